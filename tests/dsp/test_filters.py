import numpy as np
import pytest

from monitor import analyze, detect_beats
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.bulk_filter import BulkFilter
from monitor.dsp.filters import StreamingFilter, butterworth
from monitor.dsp.pipeline import Pipeline


@pytest.mark.parametrize(("order", "cutoff_hz"), [(6, 35.0), (4, 4.0), (2, 0.2)])
def test_few_or_many_samples_are_filtered_as_by_sosfilt(order, cutoff_hz):
    samples = 5000 + np.random.default_rng(0).normal(size=40_000).cumsum()
    sections = butterworth(order, cutoff_hz, 180.0)
    quick = BulkFilter(sections)
    parts = [quick.push(part) for part in np.split(samples, [9001, 9005, 9500, 9500 + 16_384])]
    assert np.concatenate(parts) == pytest.approx(StreamingFilter(sections).push(samples), abs=1e-7)


@pytest.mark.parametrize("signal", ["ppg", "ecg"])
@pytest.mark.parametrize("level", [0, 1023])
def test_rounding_on_a_dead_line_does_not_show_how_the_input_was_cut(signal, level):
    samples = SimulatedHeart(signal, rate_hz=200).take(24_000)[0]
    samples[4000:16_000] = level
    whole, pipeline = Pipeline(200, signal).push(samples), Pipeline(200, signal)
    parts = [pipeline.push(part) for part in np.split(samples, 24)]
    np.testing.assert_allclose(np.concatenate([part.bpm for part in parts]), whole.bpm)
    np.testing.assert_allclose(np.concatenate([x.beat_times_s for x in parts]), whole.beat_times_s)
    listed_s = analyze(samples, 200, signal=signal).beat_times_s
    assert detect_beats(samples, 200, signal) / 200 == pytest.approx(listed_s, abs=0.003)


@pytest.mark.parametrize(("offset", "first"), [(0, 0), (8e6, 8e6), (0, 1e10)])
def test_single_precision_loses_no_beat_to_an_offset_or_a_wild_first_sample(offset, first):
    samples, beats_s = SimulatedHeart("ecg", rate_hz=250).take(15_000)
    found_s = detect_beats(np.concatenate([[first], samples[1:] + offset]), 250) / 250
    assert found_s[-60:] == pytest.approx(beats_s[-60:], abs=0.005)
