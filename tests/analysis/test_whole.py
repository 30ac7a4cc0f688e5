import json

import numpy as np
import pytest

import monitor
from monitor.dsp.methods import METHODS
from tests.samples import simulated, true_bpm, write_recording


@pytest.mark.parametrize("signal", ["ppg", "ecg"])
def test_a_file_its_samples_and_detect_beats_agree(tmp_path, signal):
    samples, true_s = simulated(signal)
    path = write_recording(tmp_path / "a.txt", samples, signal=signal)
    result = monitor.analyze(path)
    assert result.heart_rate_bpm == pytest.approx(true_bpm(true_s), abs=0.5)
    assert result.beat_times_s[-20:-2] == pytest.approx(true_s[-20:-2], abs=0.03)
    for other in (monitor.analyze(samples, 250), monitor.analyze(monitor.read(path))):
        assert other.signal == signal
        assert other.beat_times_s == pytest.approx(result.beat_times_s)
    indices = monitor.detect_beats(samples, 250, signal)
    assert indices.tolist() == np.round(result.beat_times_s * 250).tolist()


def test_an_inferred_signal_is_reported():
    assert "ECG, inferred" in monitor.analyze(simulated("ecg")[0], 250).assumptions[0]


def test_live_results_are_those_of_the_streaming_pipeline():
    samples, _ = simulated()
    pipeline = monitor.Pipeline(250, "ppg")
    updates = [*map(pipeline.push, np.split(samples, 500)), pipeline.finish()]
    result = monitor.analyze(samples, 250, live=True)
    assert result.beat_times_s == pytest.approx(np.concatenate([u.beat_times_s for u in updates]))
    streamed = [row.bpm for update in updates for row in update.readings]
    assert [row.bpm for row in result.rate_track] == pytest.approx(streamed)


@pytest.mark.parametrize("entry", METHODS, ids=lambda entry: entry.name)
@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    "samples", [[], [5.0], np.zeros(3000), np.full(3000, np.nan)], ids=["0", "1", "flat", "lost"]
)
def test_no_pulse_is_a_result_in_strict_json(entry, live, samples):
    result = monitor.analyze(samples, 250, method=entry.name, live=live).to_dict()
    assert json.loads(json.dumps(result, allow_nan=False))["heart_rate_bpm"] is None
    assert result["beat_times_s"] == []
    assert result["hrv"] is None
    assert [row["bpm"] for row in result["rate_track"]] == [None] * (len(samples) // 250)


def test_lost_samples_are_counted_and_do_not_lengthen_an_interval():
    samples, true_s = simulated(seconds=60)
    samples[5000:5400] = np.nan
    result = monitor.analyze(samples, 250)
    assert (result.samples, result.lost_samples, result.duration_s) == (14600, 400, 60)
    assert result.heart_rate_bpm == pytest.approx(true_bpm(true_s), abs=0.5)
    assert result.hrv.excluded_percent > 0


def test_an_array_needs_its_rate():
    with pytest.raises(monitor.UsageError, match="rate_hz"):
        monitor.analyze([1, 2, 3])


def test_the_authors_recording_gives_its_known_beats(public_data):
    result = monitor.analyze(public_data / "captures" / "0A-1kHz.txt", 1000)
    late_s = result.beat_times_s[result.beat_times_s > 16.8]
    assert len(late_s) == 92
    assert true_bpm(late_s) == pytest.approx(79.3, abs=0.05)
    assert result.beat_times_s[0] > 4.7
