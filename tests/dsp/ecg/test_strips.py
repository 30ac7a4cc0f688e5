import numpy as np
import pytest
from scipy import signal

import monitor
from benchmarks.rates import run
from benchmarks.strip_signals import PAPER_RATES_BPM, digitized_strip
from monitor.dsp.ecg.fft.method import fit_gaussian
from monitor.dsp.spectrum import FREQUENCIES_HZ
from tests.dsp.ecg.signals import drawn
from tests.samples import simulated, true_bpm

BOTH = pytest.mark.parametrize("method", ["spectrogram", "fft"])


@pytest.mark.parametrize(("duration_s", "within"), [(3, 0.002), (10, 0.0005)])
def test_digitized_strips_at_the_papers_rates(duration_s, within):
    for seed, bpm in enumerate(PAPER_RATES_BPM):
        found = run("fft", digitized_strip(bpm, duration_s, seed), 1000)[1]
        assert found.overall_bpm == pytest.approx(bpm, rel=within)
        assert found.bpm == pytest.approx(np.full(duration_s, bpm), rel=0.03)
        assert 60 * found.spectrum.peak_hz == pytest.approx(found.overall_bpm)
        assert found.spectrum.fit.mu_hz == pytest.approx(bpm / 60, rel=0.04)


@BOTH
@pytest.mark.parametrize("bpm", [40, 60, 118, 150, 200])
def test_a_strip_in_motion_noise(method, bpm):
    samples, beats_s = simulated("ecg", 10, 500, bpm)
    sway = signal.sosfilt(
        signal.butter(3, 5, fs=500, output="sos"), np.random.default_rng(bpm).normal(size=5000)
    )
    found = run(method, samples + 200 * sway / sway.std(), 500)[1]
    assert found.overall_bpm == pytest.approx(true_bpm(beats_s), abs=0.5)


@BOTH
def test_the_rate_is_the_mean_even_where_the_middle_is_faster(method):
    beats_s = 0.3 + np.cumsum([0, 0.85, 0.85, *[0.77] * 8, 0.85, 0.85])
    found = run(method, drawn(beats_s, duration_s=10), 250)[1]
    assert found.overall_bpm == pytest.approx(true_bpm(beats_s), rel=0.001)


@BOTH
def test_an_artefact_at_the_edge_is_not_timed(method):
    beats_s = np.array([0.3, *(0.9 + 0.8 * np.arange(12))])
    assert run(method, drawn(beats_s, duration_s=10), 250)[1].overall_bpm == pytest.approx(
        75, abs=0.05
    )


@BOTH
def test_noise_has_a_spectrum_but_no_peak(method):
    found = run(method, np.random.default_rng(0).normal(size=2500), 250)[1]
    assert (found.overall_bpm, found.spectrum.peak_hz, found.spectrum.fit) == (None, None, None)


def test_hum_folded_into_the_rows_is_no_heart():
    for seed in range(10):
        hum = np.sin(2 * np.pi * (60 + seed / 200) * np.arange(1200) / 100)
        samples = hum + np.random.default_rng(seed).normal(0, 0.02, 1200)
        assert np.isnan(run("spectrogram", samples, 100)[0].bpm).all()


def test_a_long_recording_has_a_fitted_spectrum():
    found = run("fft", simulated("ecg", 60, 250, 90)[0], 250)[1]
    assert 60 * np.array([found.spectrum.peak_hz, found.spectrum.fit.mu_hz]) == pytest.approx(
        [90, 90], abs=0.5
    )


def test_the_fit_recovers_a_gaussian_beside_a_higher_peak():
    def bell(mu_hz):
        return np.exp(-0.5 * ((FREQUENCIES_HZ - mu_hz) / 0.07) ** 2)

    fit = fit_gaussian(0.8 * bell(1.234) + bell(2.468), near_hz=1.3)
    assert (fit.amplitude, fit.mu_hz, fit.sigma_hz) == pytest.approx((0.8, 1.234, 0.07))
    assert fit_gaussian(FREQUENCIES_HZ / 4, near_hz=1.3) is None


@BOTH
@pytest.mark.parametrize(
    ("name", "bpm"),
    [("layouts/digitized-strip.csv", 86.3), ("captures/ehealth_micros_volts.csv", 82.5)],
)
def test_real_strips(public_data, method, name, bpm):
    found = monitor.analyze(public_data / name, method=method)
    assert found.heart_rate_bpm == pytest.approx(bpm, abs=0.06)
