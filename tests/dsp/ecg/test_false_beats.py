"""What is no beat: pacing spikes, lone P waves, ripples, steps and a stray artefact."""

import numpy as np
import pytest
from scipy import signal

from corpus.hard import load_set, shares_percent
from corpus.pacing import spikes
from monitor.dsp.ecg.evidence import BeatFollower, Evidence
from monitor.model.verdicts import Trust
from tests.dsp.ecg.signals import NORMAL, P_WAVE, VENTRICULAR, drawn, run

BEATS_S = np.arange(0.6, 59.5, 0.85)
ALIVE_S = BEATS_S[BEATS_S < 12]


def paced(at_s, rate_hz, seed):
    return 2.5 * spikes(np.random.default_rng(seed), at_s, 60 * rate_hz, rate_hz, widest_s=0.003)


def assert_finds(beats_s, update, within_s=0.02):
    """From the second beat on: a recording's first wave has nothing to be compared with."""
    found_s = update.beat_times_s[update.beat_times_s > beats_s[0] + 0.1]
    assert found_s == pytest.approx(beats_s[1:], abs=within_s)


def assert_stops(samples, rate_hz):
    for update in run(samples, rate_hz):
        trusted_s = update.beat_times_s[update.beats.trust == Trust.TRUSTED]
        assert trusted_s[-1] == pytest.approx(ALIVE_S[-1], abs=0.02)
        assert len(update.beats) < 1.5 * len(ALIVE_S)
        assert np.isnan(update.bpm[15:]).all()


@pytest.mark.parametrize(("rate_hz", "lead_s"), [(250, 0.22), (360, 0.3), (1000, 0.26)])
@pytest.mark.parametrize("both_chambers", [False, True])
def test_pacing_does_not_double_the_rate(rate_hz, lead_s, both_chambers):
    samples = drawn(BEATS_S, VENTRICULAR if both_chambers else NORMAL, 60, rate_hz)
    samples += paced(BEATS_S - lead_s, rate_hz, 1) + both_chambers * paced(
        BEATS_S - 0.06, rate_hz, 2
    )
    for update in run(samples, rate_hz):
        assert_finds(BEATS_S, update, within_s=0.08)
        assert update.bpm[6:] == pytest.approx(60 / 0.85, abs=1)


@pytest.mark.parametrize("rate_hz", [125, 250, 1000])
def test_p_waves_that_go_on_alone_give_no_rate(rate_hz):
    atria = drawn(BEATS_S[len(ALIVE_S) :], P_WAVE, 60, rate_hz)
    assert_stops(drawn(ALIVE_S, NORMAL, 60, rate_hz) + atria, rate_hz)


@pytest.mark.parametrize("rate_hz", [250, 360, 1000])
def test_spikes_that_capture_nothing_give_no_rate(rate_hz):
    assert_stops(drawn(ALIVE_S, NORMAL, 60, rate_hz) + paced(BEATS_S - 0.22, rate_hz, 3), rate_hz)


def test_a_slow_wide_rhythm_is_not_taken_for_p_waves():
    beats_s = np.arange(0.6, 59, 1.8)
    for update in run(drawn(beats_s, VENTRICULAR, 60), 250):
        assert_finds(beats_s, update)


@pytest.mark.parametrize("ripple", [0.0005, 0.005, 0.02])
def test_the_smooth_baseline_of_a_watch_has_no_beats(ripple):
    beats_s = np.delete(BEATS_S, [20, 40, 41, 42, 43])
    samples = drawn(beats_s, NORMAL, 60, 512) - drawn([], (), 60, 512)
    noise = np.random.default_rng(4).normal(size=len(samples))
    noise = signal.sosfiltfilt(signal.butter(4, 15, fs=512, output="sos"), noise)
    for update in run(samples + ripple * noise / np.ptp(noise), 512):
        assert_finds(beats_s, update)


@pytest.mark.parametrize("rate_hz", [100, 250])
def test_drift_through_a_converters_steps_is_no_heart(rate_hz):
    times_s = np.arange(60 * rate_hz) / rate_hz
    steps = np.round(2.5 * times_s + 3 * np.sin(times_s / 3))
    for update in run(steps + np.random.default_rng(5).normal(0, 0.04, len(steps)), rate_hz):
        assert not len(update.beats)


def test_after_a_long_wait_four_beats_prove_no_heart():
    for update in run(drawn(BEATS_S[30:34], NORMAL, 60), 250):
        assert np.isnan(update.bpm).all()


@pytest.mark.parametrize(
    ("at_s", "belief", "doubtful_s"),
    [(12.4, 0.95, [12.4]), (12.4, 0.999, []), (13, 0.2, [14]), (13, 0.001, []), (13, 0.6, [])],
    ids=["artefact", "early beat", "missed beat", "pause", "faint beat on time"],
)
def test_only_a_sure_decision_breaks_a_steady_rhythm(at_s, belief, doubtful_s):
    times_s = np.union1d(np.arange(20.0), at_s)
    beliefs = np.where(times_s == at_s, belief, 1.0)
    beats = BeatFollower().push(Evidence(times_s, times_s, beliefs, beliefs > 0.5))
    assert beats.times_s[beats.trust == Trust.DOUBTFUL].tolist() == doubtful_s


def test_intensive_care(public_data):
    records = load_set(public_data, "icu-ecg")
    bpm = np.concatenate([run(record.samples, record.rate_hz)[0].bpm for record in records])
    right, wrong = shares_percent(bpm, np.concatenate([record.true_bpm for record in records]))
    assert right > 98
    assert wrong < 0.5


def test_real_signals_of_other_kinds(public_data):
    for record in load_set(public_data, "no-heart"):
        if record.signal == "ecg":
            assert np.isnan(run(record.samples, record.rate_hz)[0].bpm).all(), record.name


def test_a_real_watch(public_data):
    for update in run(np.loadtxt(public_data / "field/watch-ecg.csv", skiprows=7), 512):
        assert len(update.beats) == 27
        assert 60 / np.diff(update.beat_times_s).mean() == pytest.approx(61.9, abs=0.1)
