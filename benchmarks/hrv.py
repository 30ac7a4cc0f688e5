"""HRV and beat labels against their references, beside NeuroKit2.

python -m benchmarks.hrv DATA_FOLDER [--records]

The rules' constants were set on two thirds of the people. Every third record is held out.
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import neurokit2
import numpy as np
import wfdb

import monitor
from corpus.mitdb import RATE_HZ, load_record, record_names
from corpus.scoring import match_beats
from monitor.model.block import Bools, Floats
from monitor.model.results import Analysis

STRETCH_S = 300
HELD_OUT_EVERY = 3
_RHYTHMS = {"(N", "(B", "(T", "(VT", "(AB"}
_NORMAL = "NLRej"
_LEAST_NORMAL = 0.8
_KINDS = {"normal": _NORMAL, "ventricular": "VE", "supraventricular": "AaJS", "fusion": "F"}


@dataclass(frozen=True, eq=False)
class Stretch:
    """Five minutes of a mostly normal rhythm, with the cardiologists' labels."""

    name: str
    held_out: bool
    samples: Floats
    beats_s: Floats
    symbols: str

    @property
    def truth_ms(self) -> Floats:
        return rmssd_sdnn_ms(self.beats_s, np.isin(list(self.symbols), list(_NORMAL)))


def is_held_out(place: int) -> bool:
    return place % HELD_OUT_EVERY == HELD_OUT_EVERY - 1


def rmssd_sdnn_ms(beats_s: Floats, normal: Bools) -> Floats:
    intervals_ms, counted = 1000 * np.diff(beats_s), normal[1:] & normal[:-1]
    steps_ms = np.diff(intervals_ms)[counted[1:] & counted[:-1]]
    return np.array([np.sqrt(np.mean(steps_ms**2)), intervals_ms[counted].std(ddof=1)])


def stretches(data: Path) -> Iterator[Stretch]:
    for place, name in enumerate(record_names(data)):
        record, labels = load_record(data, name), wfdb.rdann(str(data / "mitdb" / name), "atr")
        notes = zip(labels.sample / RATE_HZ, labels.aux_note, strict=True)
        changes = [(time_s, note.strip("\0")) for time_s, note in notes if note.startswith("(")]
        for start_s in range(0, int(len(record.samples) / RATE_HZ) - STRETCH_S + 1, STRETCH_S):
            end_s = start_s + STRETCH_S
            rhythms = [note for time_s, note in changes if time_s <= start_s][-1:]
            rhythms += [note for time_s, note in changes if start_s < time_s < end_s]
            beats = slice(*record.beats_s.searchsorted([start_s, end_s]))
            symbols = record.symbols[beats]
            normal_share = np.mean([symbol in _NORMAL for symbol in symbols])
            if set(rhythms) <= _RHYTHMS and normal_share >= _LEAST_NORMAL:
                yield Stretch(
                    f"{name} from {start_s} s",
                    is_held_out(place),
                    record.samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)],
                    record.beats_s[beats] - start_s,
                    symbols,
                )


def is_right(found_ms: Floats, truth_ms: Floats) -> Bools:
    return np.abs(found_ms - truth_ms) <= np.maximum(3, 0.1 * truth_ms)


def figures_ms(result: Analysis) -> Floats:
    return np.array([result.hrv.rmssd_ms, result.hrv.sdnn_ms] if result.hrv else [None] * 2, float)


def _kubios_ms(stretch: Stretch) -> Floats:
    clean = neurokit2.ecg_clean(stretch.samples, RATE_HZ)
    peaks = neurokit2.ecg_peaks(clean, RATE_HZ, correct_artifacts=True)[1]["ECG_R_Peaks"]
    return rmssd_sdnn_ms(peaks / RATE_HZ, np.ones(len(peaks), bool))


def _ecg_tables(data: Path, each_record: bool) -> None:
    held_out, labelled = [], Counter[tuple[str, str]]()
    right: dict[str, list[Bools]] = {}
    for stretch in stretches(data):
        result = monitor.analyze(stretch.samples, RATE_HZ, signal="ecg")
        found_ms = {
            "ours": figures_ms(result),
            "ours, all intervals": rmssd_sdnn_ms(result.beat_clock_s, result.beat_trusted),
            "NeuroKit2, Kubios correction": _kubios_ms(stretch),
        }
        for name, values_ms in found_ms.items():
            right.setdefault(name, []).append(is_right(values_ms, stretch.truth_ms))
        held_out.append(stretch.held_out)
        if stretch.held_out:
            labels, pairs = result.beat_labels, match_beats(stretch.beats_s, result.beat_times_s)
            labelled.update((stretch.symbols[true], labels[ours]) for true, ours in pairs)
        if each_record and not right["ours"][-1].all():
            print(stretch.name, "true", stretch.truth_ms.round(1), found_ms["ours"].round(1))

    print(f"| mitdb: RMSSD, SDNN right | {sum(held_out)} held out | all {len(held_out)} |")
    print("|---|---|---|")
    for name, rows in right.items():
        sums = (np.array(rows)[held_out].sum(axis=0), np.sum(rows, axis=0))
        print(f"| {name} |", *(f"{rmssd}, {sdnn} |" for rmssd, sdnn in sums))
    print("\n| Held-out beats | normal | ectopic | doubtful |\n|---|---|---|---|")
    for kind, symbols in _KINDS.items():
        counts = (
            sum(labelled[symbol, label] for symbol in symbols)
            for label in ("normal", "ectopic", "doubtful")
        )
        print(f"| {kind} |", *(f"{count} |" for count in counts))


def _neurokit_rmssd_ms(samples: Floats, rate_hz: float) -> float:
    """It expects an upright pulse, so it is given both ways up and the steadier result counts."""
    found_ms = []
    for turned in (samples, -samples):
        peaks = neurokit2.ppg_findpeaks(neurokit2.ppg_clean(turned, rate_hz), rate_hz)["PPG_Peaks"]
        found_ms.append(rmssd_sdnn_ms(peaks / rate_hz, np.ones(len(peaks), bool))[0])
    return min(found_ms)


def _pulse_table(data: Path) -> None:
    print("\n| Median RMSSD error | held out | all | NeuroKit2, all |\n|---|---|---|---|")
    for kind in ("phone", "icu-pulse"):
        errors_ms = []
        for path in sorted((data / "hard" / kind).glob("*.npz")):
            with np.load(path) as record:
                samples, rate_hz = record["samples"], float(record["rate_hz"])
                if np.isfinite(truth_ms := record["rmssd_ms"]):
                    ours_ms = figures_ms(monitor.analyze(samples, rate_hz, signal="ppg"))[0]
                    found_ms = np.array([ours_ms, _neurokit_rmssd_ms(samples, rate_hz)])
                    errors_ms.append(np.where(np.isnan(found_ms), np.inf, abs(found_ms - truth_ms)))
        held_ms = [ours for place, (ours, _) in enumerate(errors_ms) if is_held_out(place)]
        ours_ms, theirs_ms = np.median(errors_ms, axis=0)
        print(
            f"| {kind} | {np.median(held_ms):.1f} ms ({len(held_ms)} records) "
            f"| {ours_ms:.1f} ms ({len(errors_ms)}) | {theirs_ms:.0f} ms |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--records", action="store_true", help="name the stretches that are wrong")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", module="neurokit2")
    _ecg_tables(options.data, options.records)
    _pulse_table(options.data)


if __name__ == "__main__":
    main()
