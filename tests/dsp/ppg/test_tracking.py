"""`adaptive` where the beats alone are wrong or missing. All signals here are simulated."""

from itertools import pairwise

import numpy as np
import pytest

from benchmarks.pulse_signals import running
from corpus.hard import shares_percent
from monitor import analyze, detect_beats
from monitor.dsp.findings import Setup
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.ppg.adaptive import judging
from monitor.dsp.ppg.adaptive.method import Adaptive
from monitor.model.block import Block
from monitor.model.recording import Recording
from monitor.model.verdicts import Trust
from tests.dsp.ppg.runs import labels, run, simulated


@pytest.mark.parametrize("worn", [False, True])
@pytest.mark.parametrize("rate_hz", [12.5, 25, 100])
def test_a_runner_gets_the_rate_of_the_heart_and_not_of_the_arm(rate_hz, worn):
    samples, motion, true_bpm = running(rate_hz)
    for update in run(samples, rate_hz, motion=motion if worn else None):
        right, wrong = shares_percent(update.bpm, true_bpm)
        assert right > (95 if worn else 80)  # the swing sets in on the very rate of the pulse
        assert wrong < 1


def test_a_rate_from_the_spectrum_alone_has_no_beats_and_says_so():
    samples, motion, _ = running(50)
    for update in run(samples, 50, motion=motion):
        assert not any(reading.without_beats for reading in update.readings[:28])
        assert all(reading.without_beats for reading in update.readings[50:110])
        assert not np.any((update.beat_times_s > 50) & (update.beat_times_s < 110))
        assert np.count_nonzero(update.beats.trust == Trust.TRUSTED) > 30


def test_the_whole_rate_counts_the_run_and_hrv_only_the_rest():
    samples, motion, true_bpm = running(50)
    analysis = analyze(Recording(rate_hz=50, samples=samples, motion=motion), signal="ppg")
    assert analysis.heart_rate_bpm == pytest.approx(np.nanmean(true_bpm), rel=0.05)
    assert analysis.beat_times_s[1:][analysis.interval_usable].max() < 40


def test_detect_beats_lists_the_beats_of_analyze():
    samples = np.concatenate([running(50)[0], running(50, seed=1)[0]])
    expected_s = analyze(samples, 50, signal="ppg").beat_times_s
    assert detect_beats(samples, 50, "ppg") / 50 == pytest.approx(expected_s, abs=0.011)


@pytest.mark.parametrize("beats_only", [False, True])
def test_a_run_gives_the_same_however_it_is_cut(beats_only):
    samples, motion, _ = running(25)
    found = []
    for cuts in [], np.sort(np.random.default_rng(0).integers(0, len(samples), 150)):
        method = Adaptive(Setup(25, hindsight=True, beats_only=beats_only))
        parts = [
            method.push(Block(samples[start:stop], motion=motion[start:stop]))
            for start, stop in pairwise([0, *cuts, len(samples)])
            if stop > start
        ]
        parts.append(method.review())
        rates = [part.seconds.bpm for part in parts if part.seconds.bpm is not None]
        verdicts = [part.seconds.quality for part in parts] + [part.beats.trust for part in parts]
        found.append(np.concatenate(rates + verdicts))
    np.testing.assert_allclose(*found, atol=1e-7)


def test_a_weak_rounded_pulse_is_a_pulse():
    rng, times_s = np.random.default_rng(1), np.arange(1800) / 30
    samples = np.sin(2 * np.pi * 68 / 60 * times_s) + 0.3 * np.cumsum(rng.normal(size=1800))
    samples += rng.normal(0, 0.3, 1800)
    assert shares_percent(run(samples, 30)[0].bpm[15:], np.full(45, 68)) > (90, 0)


def test_the_lost_small_beats_of_a_fast_pulse_do_not_lower_the_rate():
    times_s, beats_s = np.arange(6000) / 100, np.arange(0.3, 60, 60 / 140)
    heights = np.where(np.random.default_rng(0).random(len(beats_s)) < 0.2, 0.03, 1)
    samples = heights @ np.exp(-0.5 * ((times_s - beats_s[:, None]) / 0.07) ** 2)
    for update in run(samples):
        right, wrong = shares_percent(update.bpm[10:], np.full(50, 140))
        assert (right > 80, wrong) == (True, 0)


@pytest.mark.parametrize("steps_per_s", [-2.5, -1.2, 1.2, 2.5])
def test_drift_through_a_converters_steps_is_no_pulse(steps_per_s):
    hiss = np.random.default_rng(0).normal(0, 0.07, 6000)
    live, reviewed = run(np.round(steps_per_s * np.arange(6000) / 100) + hiss)
    assert np.isnan([live.bpm, reviewed.bpm]).all()
    assert len(live.beats) == len(reviewed.beats) == 0


def test_no_spectrum_is_worked_out_while_the_beats_are_beyond_doubt(monkeypatch):
    worked_s, features_of = [], judging.features_of

    def counted(sight, seconds, reader):
        worked_s.extend(sight.ends_s[seconds])
        return features_of(sight, seconds, reader)

    monkeypatch.setattr(judging, "features_of", counted)
    assert np.isfinite(run(simulated(duration_s=120, noise=0.003)[0])[0].bpm[3:]).all()
    assert 0 < max(worked_s) < 20


def test_an_oximeters_two_channels_point_down_and_fill_18_bits():
    pulse, beats_s = simulated()
    channels = np.round(np.column_stack([120_000 - 5 * pulse, 90_000 - 2 * pulse]))
    pipeline = Pipeline(100, "ppg", hindsight=True, full_scale=2**18 - 1)
    assert pipeline.push(channels).bpm[5:] == pytest.approx(72, rel=0.04)
    pipeline.finish()
    assert pipeline.review().beat_times_s == pytest.approx(beats_s, abs=0.03)


@pytest.mark.parametrize(
    ("level", "full_scale", "label"),
    [
        (1023, None, "clipping"),
        (1023, 4095, "no pulse"),
        (4095, 4095, "clipping"),
        (16383, 16383, "clipping"),
        (65535, 262143, "no pulse"),
        (262143, 262143, "clipping"),
    ],
)
def test_clipping_is_judged_by_the_converters_range(level, full_scale, label):
    update = Pipeline(100, "ppg", full_scale=full_scale).push(np.full(500, level))
    assert set(labels(update)) == {label}


def shown_seconds(tracked_bpm, chances, cuts, with_beats=0):
    """Where the keeper shows a rate, if the first `with_beats` seconds alone have beats."""
    beats = np.arange(len(chances)) < with_beats
    rates_bpm = np.array([np.where(beats, tracked_bpm, np.nan), tracked_bpm])
    given, keeper, shown = np.array([beats, chances]), judging._Keeper(), []
    for part in np.split(np.arange(len(chances)), cuts):
        kept = keeper.push(part + 1.0, rates_bpm[:, part], given[:, part])
        shown += (kept[1] >= judging.SURE).tolist()
    return np.flatnonzero(shown).tolist()


@pytest.mark.parametrize("cuts", [(), (3,), (2, 4, 5)])
class TestWithoutBeats:
    def test_one_sure_second_gives_no_rate(self, cuts):
        assert shown_seconds([100] * 7, [0.5, 0.99, 0.8, 0.99, 0.5, 0.9, 0.9], cuts) == [6]

    def test_a_doubted_rate_stays_only_if_it_carries_a_sure_one_on(self, cuts):
        tracked_bpm = [100, 100, 102, 130, 104, *[104] * 6, 104]
        chances = [0.9, 0.9, 0.5, 0.5, 0.5, *[0.1] * 6, 0.5]
        assert shown_seconds(tracked_bpm, chances, cuts) == [1, 2, 4]

    def test_a_pulse_that_is_gone_does_not_live_on_in_doubtful_noise(self, cuts):
        chances = [1, 1, 0.9, 0.7, 0.5, 0.7, 0.9, 0.5, 0.5]
        assert shown_seconds([80] * 9, chances, cuts, with_beats=2) == [0, 1, 2, 3]
