import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor import Pipeline, UsageError
from monitor.dsp.methods import METHODS
from monitor.dsp.rhythm.intervals import usable_intervals
from monitor.model.block import Block
from tests.samples import simulated

EACH_METHOD = pytest.mark.parametrize("entry", METHODS, ids=lambda entry: entry.name)
RATE_HZ = 250.3


def run(pipeline, pieces):
    updates = [*map(pipeline.push, pieces), pipeline.finish()]
    beats_s = np.concatenate([update.beat_times_s for update in updates])
    return beats_s, [reading for update in updates for reading in update.readings]


def with_gaps(signal):
    samples, _ = simulated(signal, 40, RATE_HZ)
    samples[3000:3008] = samples[5100:5900] = samples[-20:] = np.nan
    return samples


@EACH_METHOD
@settings(max_examples=5)
@given(cuts=st.lists(st.integers(0, 10_000) | st.integers(2995, 3010), max_size=30))
def test_cutting_a_stream_with_gaps_changes_nothing(entry, cuts):
    samples = with_gaps(entry.signal)
    whole = run(Pipeline(RATE_HZ, entry.signal, entry.name), [samples])
    cut = run(Pipeline(RATE_HZ, entry.signal, entry.name), np.split(samples, sorted(cuts)))
    assert cut[0] == pytest.approx(whole[0], abs=1e-6)
    assert [row.quality for row in cut[1]] == [row.quality for row in whole[1]]
    assert [row.bpm for row in cut[1]] == pytest.approx([row.bpm for row in whole[1]], abs=1e-4)


@EACH_METHOD
def test_a_gap_keeps_its_place_and_the_rate_comes_back(entry):
    beats_s, readings = run(Pipeline(RATE_HZ, entry.signal, entry.name), [with_gaps(entry.signal)])
    assert [row.time_s for row in readings] == list(range(1, 41))
    assert [(row.quality, row.bpm) for row in readings[20:23]] == [("gap", None)] * 3
    assert readings[-2].bpm == pytest.approx(72, abs=3)
    true_s = simulated(entry.signal, 40, RATE_HZ)[1]
    assert all(np.abs(true_s - beat_s).min() < 0.05 for beat_s in beats_s[beats_s > 30])


def test_a_lead_off_flag_that_toggles_with_the_mains_gives_no_beats():
    samples, _ = simulated("ecg", 30, 250)
    off = np.zeros(len(samples), bool)
    off[2500:5000:5] = True
    beats_s, readings = run(Pipeline(250, "ecg"), [Block(samples, lead_off=off)])
    assert not ((beats_s > 10) & (beats_s < 20)).any()
    assert {row.quality for row in readings[10:20]} == {"lead off"}
    assert readings[-1].bpm == pytest.approx(72, abs=3)


def test_an_interval_counts_only_between_trusted_beats_clear_of_gaps_and_poor_seconds():
    times_s = np.array([0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 12.5])
    trusted = np.arange(10) != 0
    quality = np.zeros(13, np.int8)
    quality[6] = 2
    usable = usable_intervals(times_s, trusted, quality, np.array([[3.0, 3.01]]))
    assert usable.tolist() == [False, True, False, True, True, False, False, True, False]


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        ((0, "ppg"), "from 10 to"),
        ((float("nan"), "ppg"), "from 10 to"),
        ((100, "eeg"), "ppg or ecg"),
        ((100, "ppg", "pan-tompkins"), "adaptive, envelope, spectral"),
    ],
)
def test_nonsense_is_refused_with_the_cure(arguments, cure):
    with pytest.raises(UsageError, match=cure):
        Pipeline(*arguments)


def test_samples_of_the_wrong_shape_are_refused():
    with pytest.raises(UsageError, match="one row a sample"):
        Pipeline(100, "ppg").push(np.zeros((2, 500)))
