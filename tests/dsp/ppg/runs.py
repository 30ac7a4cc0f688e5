"""Runs the pulse methods as a user would: through the pipeline."""

import numpy as np

from benchmarks.pulse_signals import beat_times_s, pulse_wave
from corpus.scoring import score_beats
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.rhythm.intervals import mean_rate_bpm, usable_intervals
from monitor.model.verdicts import Trust


def run(samples, rate_hz=100, method="adaptive", filters=None, motion=None):
    """What was known live, and in hindsight."""
    pipeline = Pipeline(rate_hz, "ppg", method, filters, hindsight=True)
    live = pipeline.push(samples, motion=motion)
    pipeline.finish()
    return live, pipeline.review()


def overall_bpm(update):
    times_s, trusted = update.beat_times_s, update.beats.trust == Trust.TRUSTED
    return mean_rate_bpm(times_s, usable_intervals(times_s, trusted, update.quality, np.empty(0)))


def simulated(bpm=72, rate_hz=100, duration_s=40, rhythm="sinus", seed=1, **shape):
    """A pulse in ADC counts, and its beats."""
    beats_s = beat_times_s(rhythm, bpm, duration_s, seed)
    return 400 + 200 * pulse_wave(beats_s, rate_hz, duration_s, seed=seed, **shape), beats_s


def errors(beats_s, update):
    return score_beats(beats_s, update.beat_times_s).errors


def labels(update):
    return [reading.quality for reading in update.readings]
