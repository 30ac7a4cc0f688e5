"""Running and scoring the methods that give a rate and no beats."""

import time
from collections.abc import Callable

import numpy as np

from corpus.hard import window_rates_bpm as window_rates_bpm
from corpus.scoring import heartless_signals
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.ledger import Update
from monitor.dsp.methods import find_method
from monitor.dsp.pipeline import Pipeline
from monitor.model.block import Floats

_HEARTLESS_RATES_HZ = (100, 125, 360, 1000)
_HEARTLESS_SEEDS, _HEARTLESS_S = 10, 120
_PULSE_S = 30


def run(
    method: str, samples: Floats, rate_hz: float, motion: Floats | None = None
) -> tuple[Update, Update]:
    """What is known live, and in hindsight."""
    pipeline = Pipeline(rate_hz, find_method(method).signal, method, hindsight=True)
    live = pipeline.push(samples, motion=motion)
    pipeline.finish()
    return live, pipeline.review()


def mean_error_bpm(bpm: Floats, truth_bpm: Floats) -> float:
    """Against the truth at 8, 10, 12... s. The latest rate counts, and zero before the first."""
    latest = np.maximum.accumulate(np.where(np.isfinite(bpm), np.arange(len(bpm)), 0))
    scored = np.minimum(7 + 2 * np.arange(len(truth_bpm)), len(bpm) - 1)
    return float(np.abs(np.nan_to_num(bpm[latest])[scored] - truth_bpm).mean())


def print_silence(method: str) -> None:
    shown, lingering_s, total_s = np.zeros(2, int), [], 0
    for rate_hz in _HEARTLESS_RATES_HZ:
        for seed in range(_HEARTLESS_SEEDS):
            heart = SimulatedHeart(find_method(method).signal, 55 + 12 * seed, rate_hz, seed)
            pulse = heart.take(_PULSE_S * rate_hz)[0]
            for _, noise in heartless_signals(rate_hz, _HEARTLESS_S, 7000 * rate_hz + seed):
                shown += [np.isfinite(update.bpm).sum() for update in run(method, noise, rate_hz)]
                total_s += _HEARTLESS_S
                updates = run(method, np.concatenate([pulse, noise]), rate_hz)
                lingering_s.append([np.isfinite(update.bpm[_PULSE_S:]).sum() for update in updates])
    print(f"{method}, no heart: a rate in {shown[0]} live and {shown[1]} offline of {total_s} s")
    print(
        "  seconds with a rate after a heart gives way to noise, live and offline:",
        f"mean {np.mean(lingering_s, axis=0).round(1)}, most {np.max(lingering_s, axis=0)}",
    )


def median_time_ms(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(100):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return 1000 * float(np.median(times_s))
