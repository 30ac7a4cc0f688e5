import numpy as np
import pytest
from scipy import signal

from monitor.dsp.findings import Setup
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.ppg.chain import FilterChain
from monitor.dsp.settings import FilterSettings
from tests.dsp.ppg.runs import run, simulated


def published(samples, rate_hz, slow_order=2):
    """The paper's chain on the whole signal at once: centred, and its envelope."""

    def low_pass(values, order, cutoff_hz):
        sections = signal.butter(order, cutoff_hz, fs=rate_hz, output="sos")
        return signal.sosfilt(sections, values, zi=signal.sosfilt_zi(sections) * values[0])[0]

    centred = low_pass(samples, 4, 4) - low_pass(samples, slow_order, 0.2)
    return centred, low_pass(np.abs(centred), slow_order, 0.2)


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("block", [3, 500])
def test_the_chain_is_the_published_one(order, block):
    samples, _ = simulated(duration_s=15)
    chain = FilterChain(Setup(100, FilterSettings(baseline_order=order)))
    stages = [chain.push(part) for part in samples.reshape(-1, block)]
    centred, envelope = published(samples, 100, order)
    assert np.concatenate([part.centred for part in stages]) == pytest.approx(centred, abs=1e-6)
    assert np.concatenate([part.envelope for part in stages]) == pytest.approx(envelope, abs=1e-6)


def test_the_beats_are_the_maxima_above_the_envelope_dicrotic_waves_and_all():
    samples, beats_s = simulated(50, 1000, dicrotic=0.7, dicrotic_delay_s=0.33)
    centred, envelope = published(samples, 1000)
    expected_s = signal.find_peaks(centred, height=envelope)[0] / 1000 - 0.104
    found_s = run(samples, 1000, "envelope")[1].beat_times_s
    assert len(found_s) > 1.5 * len(beats_s)
    between = (expected_s > found_s[0] - 0.01) & (expected_s < found_s[-1] + 0.01)
    assert found_s == pytest.approx(expected_s[between], abs=0.005)


@pytest.mark.parametrize("rate_hz", [25, 100, 1000])
@pytest.mark.parametrize("method", ["adaptive", "envelope"])
def test_traces_are_contiguous_and_on_the_raw_time_axis(method, rate_hz):
    samples, beats_s = simulated(rate_hz=rate_hz, duration_s=12, dicrotic=0)
    pipeline = Pipeline(rate_hz, "ppg", method, traces=True)
    updates = [pipeline.push(block) for block in np.array_split(samples, 37)]
    names = ["smoothed", "baseline", "centred", "rectified", "envelope"]
    assert all([name for name, _ in update.traces] == names for update in updates)
    traces = [dict(update.traces)["smoothed"] for update in updates]
    times_s = np.concatenate([t.start_s + np.arange(len(t.values)) / t.rate_hz for t in traces])
    assert np.diff(times_s) == pytest.approx(1 / traces[0].rate_hz)
    peaks, _ = signal.find_peaks(np.concatenate([t.values for t in traces]), prominence=100)
    assert times_s[peaks] == pytest.approx(beats_s, abs=0.04)


def test_adaptive_draws_an_inverted_pulse_upright():
    samples, _ = simulated()
    upright, inverted = (
        dict(Pipeline(100, "ppg", traces=True).push(sign * samples).traces)["centred"].values
        for sign in (1, -1)
    )
    assert inverted[300:] == pytest.approx(upright[300:])
