"""The pulse beat methods beside their peers.

python -m benchmarks.pulse DATA_FOLDER [--records] [--leave-out]
"""

import argparse
import pkgutil
import time
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest import mock

import heartpy
import neurokit2
import numpy as np
from scipy import io

from benchmarks.pulse_signals import other_heartless_signals
from corpus.bidmc import RATE_HZ, Record, load_records
from corpus.scoring import Score, heartless_signals
from monitor import detect_beats
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.settings import FilterSettings
from monitor.model.block import Floats

Detector = Callable[[Floats], Floats]  # from samples at RATE_HZ to beats in seconds

_SETTLING_S = 5
_HEARTLESS_RATES_HZ = (25, 50, 100, 125, 300, 1000, 4000)
_HEARTLESS_SEEDS, _HEARTLESS_S = 10, 120
_PEAK_REACH = 12  # samples on either side of a beat in which the raw peak is sought
# The constants that decide which waves are beats, for the leave-one-out check.
_TUNED = {
    "waves": ("_CLEAR", "_UNLIKE_COST", "_REBOUND_COST", "_SHADOW_S"),
    "picking": ("_DICROTIC_OVER_S", "_DICROTIC_SCORE", "_EARLY_SCORE", "_LEAST_SCORE"),
    "hindsight": ("_CROWDED", "_LONG", "_SOONEST", "_PAUSE", "_FAINTEST_SCORE", "BRIDGE_S"),
    "confidence": ("_PLAIN_TOLL", "_UPKEEP", "_UPKEEP_SHARE"),
}
_FACTORS = (1.0, 0.8, 1.25)


def _live(samples: Floats, rate_hz: float = RATE_HZ) -> Update:
    return Pipeline(rate_hz, "ppg", rhythm=None).push(samples)


def _offline(samples: Floats, method: str = "adaptive", baseline_order: int = 2) -> Floats:
    filters = FilterSettings(baseline_order=baseline_order)
    pipeline = Pipeline(RATE_HZ, "ppg", method, filters, hindsight=True, rhythm=None)
    pipeline.push(samples)
    pipeline.finish()
    return pipeline.review().beat_times_s


def _neurokit(samples: Floats, method: str = "elgendi") -> Floats:
    clean = neurokit2.ppg_clean(samples, RATE_HZ)
    return neurokit2.ppg_findpeaks(clean, RATE_HZ, method=method)["PPG_Peaks"] / RATE_HZ


def _heartpy(samples: Floats) -> Floats:
    clean = heartpy.filter_signal(samples, [0.67, 8], RATE_HZ, filtertype="bandpass")
    return np.array(heartpy.process(clean, RATE_HZ)[0]["peaklist"]) / RATE_HZ


DETECTORS: dict[str, Detector] = {
    "adaptive": _offline,
    "adaptive, upside down": lambda samples: _offline(-samples),
    "adaptive, live": lambda samples: _live(samples).beat_times_s,
    "envelope": partial(_offline, method="envelope"),
    "envelope, 4-pole 0.2 Hz": partial(_offline, method="envelope", baseline_order=4),
    "NeuroKit2 default": _neurokit,
    "NeuroKit2 default, upside down": lambda samples: _neurokit(-samples),
    "NeuroKit2 MSPTDfast": partial(_neurokit, method="charlton"),
    "HeartPy": _heartpy,
}


def accuracy(records: list[Record], each: bool) -> None:
    beats = sum(len(record.scored(record.r_peaks_s)) for record in records)
    print(f"bidmc: {len(records)} records, {beats} beats")
    for name, detect in DETECTORS.items():
        scores = {record.name: record.score(detect(record.samples)) for record in records}
        total = sum(scores.values(), Score())
        print(f"  {name:32}{total.false:5} false + {total.missed:4} missed = {total.errors:5}")
        if each:
            print("   ", *(f"{name}:{score.errors}" for name, score in scores.items()))


def responsiveness(records: list[Record]) -> None:
    shown, delays_s, offsets_s, firsts_s = [], [], [], []
    for record in records:
        update = _live(record.samples)
        shown.append(np.isfinite(update.bpm[_SETTLING_S:]))
        near = np.round(update.beat_times_s * RATE_HZ).astype(int)[:, None]
        near = (near + np.arange(-_PEAK_REACH, _PEAK_REACH + 1)).clip(0, len(record.samples) - 1)
        peaks_s = near[np.arange(len(near)), record.samples[near].argmax(axis=1)] / RATE_HZ
        delays_s.append(update.beats.reported_s - peaks_s)
        offsets_s.append(np.abs(update.beat_times_s - peaks_s))
        pieces = record.samples[:-1].reshape(-1, 30 * RATE_HZ)
        firsts_s += [_first_rate_s(_live(piece).bpm) for piece in pieces]
    print(f"Live seconds with a rate, after {_SETTLING_S} s: {100 * np.mean(shown):.2f}%")
    for name, values_s in ("Reported after", delays_s), ("Placed away from", offsets_s):
        median, most, worst = 1000 * np.percentile(np.concatenate(values_s), (50, 99, 100))
        print(f"{name} the raw peak: median {median:.0f} ms, 99% {most:.0f}, at most {worst:.0f}")
    print(
        f"  fed one sample at a time, report times differ by {_report_error_ms(records[0]):.1f} ms"
    )
    within = ", ".join(f"{100 * np.mean(np.array(firsts_s) <= s):.0f}% by {s} s" for s in (3, 5))
    print(f"First rate, from {len(firsts_s)} starts anywhere in bidmc: {within}")
    for bpm in 30, 45, 60, 72, 100, 150, 220:
        idle = np.round(np.random.default_rng(bpm).normal(512, 2, 10_000))
        pulses = [SimulatedHeart("ppg", bpm, seed=seed).take(15_000)[0] for seed in range(10)]
        rates = [_live(np.concatenate([idle, pulse]), 1000).bpm[10:] for pulse in pulses]
        print(f"  simulated {bpm} bpm after an idle sensor: {max(map(_first_rate_s, rates))} s")


def _first_rate_s(bpm: Floats) -> int:
    return int(np.argmax([*np.isfinite(bpm), True])) + 1


def _report_error_ms(record: Record) -> float:
    """How far `reported_s` is from the moments at which beats really come out."""
    samples, pipeline = record.samples[: 60 * RATE_HZ], Pipeline(RATE_HZ, "ppg")
    seen_s = [
        count / RATE_HZ
        for count, sample in enumerate(samples, 1)
        for _ in pipeline.push([sample]).beat_times_s
    ]
    return 1000 * float(np.abs(seen_s - _live(samples).beats.reported_s).max())


def silence(records: list[Record]) -> None:
    for title, signals in ("No heart", heartless_signals), ("Variants", other_heartless_signals):
        shown: Counter[str] = Counter()
        total_s = 0
        for rate_hz in _HEARTLESS_RATES_HZ:
            for seed in range(_HEARTLESS_SEEDS):
                for name, samples in signals(rate_hz, _HEARTLESS_S, 1000 * rate_hz + seed):
                    shown[name] += int(np.isfinite(_live(samples, rate_hz).bpm).sum())
                    total_s += _HEARTLESS_S
        print(f"{title}, simulated: a rate in {shown.total()} of {total_s} s", dict(+shown) or "")
    lingering_s = []
    for seed, record in enumerate(records):
        pulse = record.samples[: 30 * RATE_HZ]
        pulse = 512 + 50 * (pulse - pulse.mean()) / pulse.std()
        for _, noise in heartless_signals(RATE_HZ, 30, seed):
            lingering_s.append(np.isfinite(_live(np.concatenate([pulse, noise])).bpm[30:]).sum())
    median, most, worst = np.percentile(lingering_s, (50, 95, 100))
    print(
        f"Seconds with a rate after a pulse ends: median {median:g}, 95% {most:g}, worst {worst:g}"
    )


def running(data: Path) -> None:
    """On runs that `adaptive` was trained on. benchmarks/hard.py has the held-out figures."""
    for title, moving in ("without", False), ("with", True):
        errors = []
        for path in sorted((data / "spc2015").glob("*_BPMtrace.mat")):
            truth = io.loadmat(path)["BPM0"].ravel()
            rows = io.loadmat(str(path).replace("_BPMtrace", ""))["sig"]
            update = Pipeline(RATE_HZ, "ppg").push(rows[1], motion=rows[3:].T if moving else None)
            errors += [
                abs(ours - true) for ours, true in zip(update.bpm[7::2], truth, strict=False)
            ]
        shown, wrong = 100 * np.mean([np.isfinite(errors), np.greater(errors, 10)], axis=1)
        print(f"spc2015 {title} motion: a rate in {shown:.0f}%, over 10 bpm off in {wrong:.0f}%")


def speed(records: list[Record]) -> None:
    timed: dict[str, Callable[[Floats], object]] = {
        "detect_beats": lambda samples: detect_beats(samples, RATE_HZ, "ppg"),
        "NeuroKit2": _neurokit,
    }
    times_ms: dict[str, list[float]] = {name: [] for name in timed}
    for _ in range(9):
        for name, detect in timed.items():
            start = time.process_time()
            for record in records:
                detect(record.samples)
            times_ms[name].append(1000 * (time.process_time() - start) / len(records))
    ours, theirs = (np.median(values) for values in times_ms.values())
    print(f"CPU time a record: {ours:.1f} ms, NeuroKit2 {theirs:.1f} ms: {theirs / ours:.1f}x")
    blocks = SimulatedHeart().take(64_000)[0].reshape(-1, 32)
    pipeline, start = Pipeline(1000, "ppg", traces=True), time.process_time()
    for block in blocks:
        pipeline.push(block)
    print(f"A live push of 32 samples: {1000 * (time.process_time() - start) / len(blocks):.2f} ms")


def leave_out(records: list[Record]) -> None:
    """Scores each record with the constants that are best on all the others."""
    names = [
        f"monitor.dsp.ppg.beats.{module}.{name}" for module in _TUNED for name in _TUNED[module]
    ]

    def errors(factors: dict[str, float], chosen: list[Record]) -> list[int]:
        with ExitStack() as stack:
            for name, factor in factors.items():
                stack.enter_context(mock.patch(name, factor * pkgutil.resolve_name(name)))
            return [record.score(_offline(record.samples)).errors for record in chosen]

    usual = errors({}, records)
    table = np.array(
        [[usual, *(errors({name: f}, records) for f in _FACTORS[1:])] for name in names]
    )
    totals, held_out = table.sum(axis=2), 0
    for index, record in enumerate(records):
        best = (totals - table[:, :, index]).argmin(axis=1)
        held_out += errors({n: _FACTORS[b] for n, b in zip(names, best, strict=True)}, [record])[0]
    changed = np.sort(totals[:, 1:], axis=None)
    print(f"With one constant changed by a fifth: median {np.median(changed):g},", *changed[-4:])
    print(f"With the constants chosen without the record that is scored: {held_out}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the pulse beat methods and their peers.")
    parser.add_argument("data", type=Path, help="the folder that holds bidmc/ and spc2015/")
    parser.add_argument("--records", action="store_true", help="list each record's errors")
    parser.add_argument("--leave-out", action="store_true", help="also leave each record out")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # the peers' own
    records = load_records(options.data)
    if not records:
        parser.error(f"{options.data / 'bidmc'} holds no *_Signals.csv files.")
    accuracy(records, options.records)
    responsiveness(records)
    silence(records)
    running(options.data)
    speed(records)
    if options.leave_out:
        leave_out(records)


if __name__ == "__main__":
    main()
