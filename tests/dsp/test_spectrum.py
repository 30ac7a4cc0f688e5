import numpy as np
import pytest

from monitor.dsp.spectrum import FREQUENCIES_HZ, heart_spectrum, vertex
from tests.samples import simulated, true_bpm

TIMES_S = np.arange(800) / 100


@pytest.mark.parametrize("signal", ["ppg", "ecg"])
@pytest.mark.parametrize(("bpm", "rate_hz"), [(30, 250), (72, 1000), (140, 117.3), (220, 4000)])
def test_the_peak_is_the_heart_rate(signal, bpm, rate_hz):
    samples, beats_s = simulated(signal, 10, rate_hz, bpm)
    spectrum = heart_spectrum(samples, rate_hz, signal)
    assert 60 * spectrum.peak_hz == pytest.approx(true_bpm(beats_s), rel=0.02)
    assert spectrum.frequencies_hz is FREQUENCIES_HZ
    assert spectrum.amplitude.max() == 1


@pytest.mark.parametrize("second_harmonic", [0, 1.6])
def test_the_peak_is_the_fundamental_and_lies_between_the_bins(second_harmonic):
    angles = 2 * np.pi * 1.308 * TIMES_S
    samples = np.sin(angles) + second_harmonic * np.sin(2 * angles)
    assert heart_spectrum(samples, 100, "ppg").peak_hz == pytest.approx(1.308, abs=0.003)


def test_an_hour_with_holes_has_a_spectrum_and_keeps_its_holes():
    samples = np.sin(2 * np.pi * 1.5 * np.arange(3600 * 25) / 25)
    samples[:100] = samples[5000:9000] = np.nan
    assert heart_spectrum(samples, 25, "ppg").peak_hz == pytest.approx(1.5, abs=0.002)
    assert np.isnan(samples).sum() == 4100


@pytest.mark.parametrize("samples", [[], np.sin(TIMES_S[:150]), [0.1] * 800, [np.nan] * 800])
def test_short_flat_or_lost_input_has_none(samples):
    assert heart_spectrum(np.array(samples), 100, "ecg") is None


def test_vertex_is_exact_on_a_parabola_and_stays_put_off_a_peak():
    values = -((np.arange(6) - 2.3) ** 2)
    assert [vertex(values, index) for index in (0, 2, 4)] == pytest.approx([0, 2.3, 4])
