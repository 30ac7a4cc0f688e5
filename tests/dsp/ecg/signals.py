"""Simulated ECGs with known beats, and a way to run a method over them."""

import numpy as np

from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.model.verdicts import Beats

METHODS = ("auto", "pan-tompkins", "threshold")
# (delay in s, width in s, height in mV) of each wave
P_WAVE = ((-0.17, 0.025, 0.15),)
QRS = ((-0.03, 0.009, -0.1), (0.0, 0.011, 1.0), (0.03, 0.01, -0.25))
NORMAL = (*P_WAVE, *QRS, (0.27, 0.05, 0.25))
VENTRICULAR = ((0.0, 0.03, -1.6), (0.07, 0.025, 0.3), (0.3, 0.06, 0.6))


def drawn(beats_s, waves=NORMAL, duration_s=30, rate_hz=250):
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    samples = np.random.default_rng(0).normal(0, 0.008, len(times_s))
    for delay_s, width_s, height in waves:
        for beat_s in beats_s:
            near = slice(*np.searchsorted(times_s, (beat_s - 0.5, beat_s + 0.7)))
            samples[near] += height * np.exp(
                -(((times_s[near] - beat_s - delay_s) / width_s) ** 2) / 2
            )
    return samples


def run(samples, rate_hz, method="auto", cuts=(), filters=None):
    """All live updates as one, and the review."""
    pipeline = Pipeline(rate_hz, "ecg", method, filters, hindsight=True)
    updates = [pipeline.push(piece) for piece in np.split(samples, sorted(cuts))]
    updates.append(pipeline.finish())
    live = Update(
        Beats.join([update.beats for update in updates]),
        quality=np.concatenate([update.quality for update in updates]),
        bpm=np.concatenate([update.bpm for update in updates]),
    )
    return live, pipeline.review()


def assert_finds(beats_s, update, within_s=0.02):
    np.testing.assert_allclose(update.beat_times_s, beats_s, atol=within_s, rtol=0)
