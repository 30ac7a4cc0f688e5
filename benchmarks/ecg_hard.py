"""The default ECG method on pacing, standstill and short strips, and the inference of the signal.

python -m benchmarks.ecg_hard DATA_FOLDER

Every record here is from a person whom the networks were not trained on.
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from corpus.hard import Record, load_set, shares_percent, window_rates_bpm
from corpus.pacing import spikes, without_ventricles
from monitor import analyze, detect_beats
from monitor.dsp.inference import infer_signal
from monitor.dsp.pipeline import Pipeline
from monitor.model.block import Floats
from training.inference import PULSE_SETS, UNSEEN

_DURATION_S = 60
_STANDSTILL_S = 15  # when it begins; the rate has three seconds to go
_INFERENCE_S = 10
_WIDE = ("a653l", "f196s", "v197l", "v674s", "v833l")  # a cut made for a narrow QRS leaves part


def _cases(record: Record, seed: int) -> Iterator[tuple[str, Floats, Floats]]:
    """Faults laid over the first minute, if its rhythm is regular, each with the true rates."""
    rng, rate_hz = np.random.default_rng(seed), record.rate_hz
    samples = record.samples[: round(_DURATION_S * rate_hz)]
    peaks = detect_beats(samples, rate_hz)
    beats_s = peaks / rate_hz
    intervals_s = np.diff(beats_s)
    if record.name in _WIDE or not 0.55 < intervals_s.min() > intervals_s.max() / 1.3:
        return
    around = peaks[:, None] + np.arange(-rate_hz // 16, rate_hz // 16, dtype=int)
    height = np.median(np.ptp(samples.take(around, mode="clip"), axis=1))

    def paced(at_s: Floats) -> Floats:
        gain = height * rng.choice([-1, 1]) * rng.uniform(0.5, 3)
        return gain * spikes(rng, at_s, len(samples), rate_hz, widest_s=0.004)

    ends_s = np.arange(1.0, _DURATION_S + 1)
    beating = np.where(ends_s > 8, window_rates_bpm(beats_s, ends_s), np.nan)
    yield (
        "an atrial spike before each beat",
        samples + paced(beats_s - rng.uniform(0.2, 0.3)),
        beating,
    )
    lost = slice(beats_s.searchsorted(_STANDSTILL_S), None)
    atria = without_ventricles(samples, rate_hz, beats_s, lost)
    atria += rng.normal(0, height / 250, len(samples))
    still = np.where(ends_s > _STANDSTILL_S + 3, 0, np.nan)
    yield "P waves go on alone", atria, still
    yield "spikes go on alone", atria + paced(np.arange(_STANDSTILL_S, _DURATION_S, 0.85)), still
    late = _STANDSTILL_S + 2
    yield (
        "P waves alone from the start",
        atria[round(late * rate_hz) :],
        np.zeros(_DURATION_S - late),
    )


def faults(records: Sequence[Record]) -> Iterator[str]:
    rates: dict[str, list[tuple[Floats, Floats]]] = {}
    for seed, record in enumerate(records):
        for name, samples, true_bpm in _cases(record, seed):
            bpm = Pipeline(record.rate_hz, "ecg").push(samples).bpm
            rates.setdefault(name, []).append((bpm, true_bpm))
    for name, pairs in rates.items():
        right, wrong = shares_percent(*map(np.concatenate, zip(*pairs, strict=True)))
        yield f"| {name} | {len(pairs)} | {right:.1f} | {wrong:.1f} |"


def strips(records: Sequence[Record]) -> str:
    """Three beats with a quarter of a second at each end, and no word on the kind of signal."""
    outcomes: Counter[str] = Counter()
    for record in records:
        assert record.beats_s is not None
        for second in np.flatnonzero(np.isfinite(record.true_bpm))[::30]:
            first_s, _, last_s = record.beats_s[record.beats_s < second][-3:]
            start, stop = (round(t * record.rate_hz) for t in (first_s - 0.25, last_s + 0.25))
            bpm = analyze(record.samples[start:stop], record.rate_hz).heart_rate_bpm
            off = None if bpm is None else abs(bpm * (last_s - first_s) / 120 - 1)
            outcomes["no rate" if off is None else "within 5%" if off < 0.05 else "wrong"] += 1
    return ", ".join(f"{name}: {count}" for name, count in outcomes.most_common())


def inferred(records: Sequence[Record]) -> str:
    votes: Counter[str | None] = Counter()
    for record in records:
        length = round(_INFERENCE_S * record.rate_hz)
        for start in np.linspace(0, len(record.samples) - length, 8).astype(int):
            votes[infer_signal(record.samples[start : start + length], record.rate_hz)] += 1
    return f"{votes['ecg']} | {votes['ppg']} | {votes[None]}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the default ECG method on hard cases.")
    parser.add_argument("data", type=Path, help="the folder that holds hard/")
    data = parser.parse_args().data
    ecgs = load_set(data, "icu-ecg")
    print("| Simulated fault | Records | Right, % | Wrong, % |", "|---|---|---|---|", sep="\n")
    print(*faults(ecgs), sep="\n")
    print(f"\nStrips of three beats: {strips(ecgs)}")
    print("\n| Stretches of 10 s | ECG | Pulse wave | No vote |", "|---|---|---|---|", sep="\n")
    print(f"| icu-ecg | {inferred(ecgs)} |")
    for name in PULSE_SETS:
        print(f"| {name} | {inferred(load_set(data, name)[UNSEEN])} |")


if __name__ == "__main__":
    main()
