"""What holds for `auto`, `pan-tompkins` and `threshold` alike."""

import pickle
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.scoring import heartless_signals
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.rhythm.intervals import usable_intervals
from monitor.model.verdicts import Quality, Trust
from tests.dsp.ecg.signals import METHODS, P_WAVE, QRS, assert_finds, drawn, run

pytestmark = pytest.mark.parametrize("method", METHODS)
STEADY_S = np.arange(0.5, 29.8, 0.8)


@pytest.mark.parametrize(
    ("bpm", "rate_hz"), [(30, 200), (45, 100), (72, 256.3), (72, 4000), (150, 360), (220, 1000)]
)
def test_finds_every_beat_on_its_peak(method, bpm, rate_hz):
    samples, beats_s = SimulatedHeart("ecg", bpm, rate_hz).take(round(20.5 * rate_hz))
    samples, beats_s = samples[: round((beats_s[-2] + 0.12) * rate_hz)], beats_s[:-1]
    for update in run(samples, rate_hz, method):
        # The threshold method does not interpolate, and meets the hum before it is found.
        assert_finds(beats_s, update, 0.003 + (method == "threshold") * 0.008)
        assert update.bpm[7:] == pytest.approx(bpm, rel=0.04)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-9, 0), (1e6, 8e9)])
def test_polarity_unit_and_offset_do_not_matter(method, gain, offset):
    for update in run(gain * drawn(STEADY_S) + offset, 250, method):
        assert_finds(STEADY_S, update, 0.004)


def test_an_irregular_rhythm_keeps_its_rate(method):
    beats_s = np.cumsum(np.random.default_rng(1).uniform(0.36, 1.2, 50))
    beats_s = beats_s[beats_s < 29.7]
    fibrillation = 0.06 * np.sin(2 * np.pi * 6.3 * np.arange(6000) / 200)
    samples = drawn(beats_s, (*QRS, (0.24, 0.04, 0.2)), rate_hz=200) + fibrillation
    for update in run(samples, 200, method):
        assert_finds(beats_s, update)
        assert (update.quality[4:] == Quality.GOOD).all()


def test_the_first_rate_comes_soon_and_beats_promptly(method):
    live, _ = run(drawn(STEADY_S), 250, method)
    assert live.bpm[2] == pytest.approx(75, abs=0.5)
    assert (live.beats.reported_s - live.beat_times_s)[3:].max() < 0.33


def test_a_five_second_file_is_whole(method):
    _, review = run(drawn(STEADY_S[:6], duration_s=4.6), 250, method)
    assert_finds(STEADY_S[:6], review)
    trusted = review.beats.trust == Trust.TRUSTED
    assert usable_intervals(review.beat_times_s, trusted, review.quality, np.empty(0)).all()


@pytest.mark.parametrize("rate_hz", [50, 100, 200, 360, 1000])
def test_no_heart_gives_no_rate_and_no_beats(method, rate_hz):
    for name, samples in heartless_signals(rate_hz, 30, seed=rate_hz):
        for update in run(samples, rate_hz, method):
            assert np.isnan(update.bpm).all(), name
            assert not len(update.beats), name


def test_the_rate_goes_when_the_heart_does(method):
    heart, beats_s = SimulatedHeart("ecg", rate_hz=250).take(2500)
    for name, noise in heartless_signals(250, 15, seed=3):
        for update in run(np.concatenate([heart, noise]), 250, method):
            assert np.isnan(update.bpm[13:]).all(), name
            assert update.beat_times_s[: len(beats_s)] == pytest.approx(beats_s, abs=0.02), name


def test_a_heart_is_picked_up_after_a_silence(method):
    beats_s = STEADY_S[STEADY_S > 15]
    live, _ = run(drawn(beats_s), 250, method)
    assert np.isnan(live.bpm[:15]).all()
    assert live.beat_times_s[0] > 14.5
    assert live.bpm[25:] == pytest.approx(75, abs=0.5)
    assert_finds(beats_s[4:], Update(live.beats[live.beat_times_s > beats_s[4] - 0.1]))


@settings(max_examples=8)
@given(st.sampled_from([62.5, 256.3, 1000.0]), st.integers(0, 999), st.integers(2, 150))
def test_any_cut_gives_the_same_findings(method, rate_hz, seed, pieces):
    rng = np.random.default_rng(seed)
    samples, _ = SimulatedHeart("ecg", rng.uniform(40, 160), rate_hz, seed).take(int(50 * rate_hz))
    shaken = np.sin(np.arange(len(samples)) / rate_hz / 3 + seed) > 0.5
    samples += shaken * np.cumsum(rng.normal(0, 900 / rate_hz**0.5, len(samples)) * shaken)
    cuts = rng.integers(len(samples), size=pieces)
    cut_runs = run(samples, rate_hz, method, [*cuts, *(cuts[:9] + 1), 0, 1, 2])
    for whole, cut in zip(run(samples, rate_hz, method), cut_runs, strict=True):
        assert len(whole.beats) > 10
        for name in ("times_s", "reported_s", "trust"):
            assert getattr(cut.beats, name) == pytest.approx(getattr(whole.beats, name), abs=1e-8)
        np.testing.assert_array_equal(cut.quality, whole.quality)
        np.testing.assert_allclose(cut.bpm, whole.bpm)


def test_each_second_and_beat_comes_out_when_it_says(method):
    pipeline, seconds, beats = Pipeline(256.3, "ecg", method), 0, 0
    for count, sample in enumerate(drawn(STEADY_S, duration_s=4.1, rate_hz=256.3), 1):
        update = pipeline.push([sample])
        seconds += len(update.quality)
        assert seconds == int(count / 256.3)
        assert update.beats.reported_s == pytest.approx(count / 256.3, abs=1e-9)
        beats += len(update.beats)
    assert (seconds, beats) == (4, 5)


@pytest.mark.parametrize("rate_hz", [10, 25, 117.6, 50_000])
@pytest.mark.parametrize("duration_s", [0, 0.1, 2.5])
def test_odd_input_gives_one_verdict_a_second(method, rate_hz, duration_s):
    count = round(duration_s * rate_hz)
    for samples in (np.zeros(count), np.random.default_rng(0).normal(size=count)):
        for update in run(samples, rate_hz, method, cuts=[1]):
            assert len(update.quality) == int(duration_s)


def test_memory_is_flat_without_hindsight(method):
    pipeline, sizes = Pipeline(250, "ecg", method, traces=True), []
    minute = drawn(np.arange(0.4, 60, 0.8), duration_s=60)
    for _ in range(6):
        pipeline.push(minute)
        sizes.append(len(pickle.dumps(pipeline._running)))
    assert sizes[-1] < sizes[1] + 500


def test_traces_join_up_and_lie_on_the_beats(method):
    pipeline, pieces = Pipeline(500, "ecg", method, traces=True), defaultdict(list)
    for samples in np.array_split(drawn(STEADY_S, (*P_WAVE, *QRS), 8, 500), 37):
        for name, trace in pipeline.push(samples).traces:
            pieces[name].append(trace)
    del pieces["clean"]  # the pipeline's own, for drawing
    assert list(pieces) == {
        "auto": ["low-passed", "sharpness"],
        "pan-tompkins": ["band-passed", "derivative", "squared", "integrated", "threshold"],
        "threshold": ["cleaned", "rectified", "threshold"],
    }[method]  # fmt: skip
    for name, traces in pieces.items():
        for before, after in pairwise(traces):
            end_s = before.start_s + len(before.values) / before.rate_hz
            assert after.start_s == pytest.approx(end_s), name
        energy = np.concatenate([trace.values for trace in traces]) ** 2
        since_s = traces[0].start_s + np.arange(len(energy)) / traces[0].rate_hz - STEADY_S[5]
        if name != "threshold":
            centre_s = np.average(since_s, weights=energy * (np.abs(since_s) < 0.3))
            assert abs(centre_s) < 0.012, name
