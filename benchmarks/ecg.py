"""The ECG beat methods beside their peers.

python -m benchmarks.ecg DATA_FOLDER [--cross-validate] [--records]
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import neurokit2
import numpy as np
import sleepecg
from wfdb import processing

from corpus.mitdb import Record, in_noise, load_noise, load_record, record_names
from corpus.scoring import Score, heartless_signals, match_beats
from monitor import detect_beats
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.ecg.auto.method import Auto
from monitor.dsp.ecg.recognition.recogniser import Networks
from monitor.dsp.findings import Setup
from monitor.dsp.pipeline import Pipeline
from monitor.model.block import Block, Floats
from monitor.model.verdicts import Beats
from training.ecg.train import EXAMPLES, train

METHODS = ("auto", "pan-tompkins", "threshold")
_HEARTLESS_RATES_HZ = (100, 200, 360, 1000)
_SETTLING_S = 5

Detector = Callable[[Record], Floats]  # gives the beats in seconds


def _neurokit(record: Record, method: str) -> Floats:
    clean = neurokit2.ecg_clean(record.samples, record.rate_hz, method=method)
    _, found = neurokit2.ecg_peaks(clean, record.rate_hz, method=method)
    return found["ECG_R_Peaks"] / record.rate_hz


def _sleepecg(record: Record) -> Floats:
    return sleepecg.detect_heartbeats(record.samples, record.rate_hz) / record.rate_hz


def _xqrs(record: Record) -> Floats:
    return processing.xqrs_detect(record.samples, record.rate_hz, verbose=False) / record.rate_hz


def _ours(record: Record, method: str, hindsight: bool) -> Floats:
    pipeline = Pipeline(record.rate_hz, "ecg", method, hindsight=hindsight)
    live = Beats.join([pipeline.push(record.samples).beats, pipeline.finish().beats])
    return pipeline.review().beat_times_s if hindsight else live.times_s


def _default(record: Record) -> Floats:
    return detect_beats(record.samples, record.rate_hz, signal="ecg") / record.rate_hz


def _held_out(record: Record, networks: dict[str, Networks], hindsight: bool) -> Floats:
    method = Auto(Setup(record.rate_hz, hindsight=hindsight), networks[record.name])
    live = Beats.join([method.push(Block(record.samples)).beats, method.finish().beats])
    return method.review().beats.times_s if hindsight else live.times_s


def detectors(data: Path, cross_validate: bool) -> Iterator[tuple[str, Detector]]:
    yield "auto, offline (detect_beats)", _default
    yield "auto, live", partial(_ours, method="auto", hindsight=False)
    for method in METHODS[1:]:
        yield f"{method}, offline", partial(_ours, method=method, hindsight=True)
        yield f"{method}, live", partial(_ours, method=method, hindsight=False)
    yield "SleepECG", _sleepecg
    yield "NeuroKit2 default", partial(_neurokit, method="neurokit")
    yield "NeuroKit2 Pan-Tompkins", partial(_neurokit, method="pantompkins1985")
    yield "wfdb XQRS", _xqrs
    if cross_validate:
        names, networks = record_names(data), {}
        for unseen, seen in ((names[::2], names[1::2]), (names[1::2], names[::2])):
            networks |= dict.fromkeys(unseen, train(data, seen, EXAMPLES // 2))
        yield "auto held out, offline", partial(_held_out, networks=networks, hindsight=True)
        yield "auto held out, live", partial(_held_out, networks=networks, hindsight=False)


@dataclass(frozen=True)
class Outcome:
    scores: dict[str, Score]
    distance_ms: float  # the median, from the labels

    @property
    def total(self) -> Score:
        return sum(self.scores.values(), Score())


def measure(detector: Detector, records: Sequence[Record]) -> Outcome:
    scores, distances_s = {}, []
    for record in records:
        found_s = detector(record)
        scores[record.name] = record.score(found_s)
        pairs = match_beats(record.beats_s, found_s)
        distances_s += [abs(record.beats_s[label] - found_s[beat]) for label, beat in pairs]
    return Outcome(scores, 1000 * float(np.median(distances_s)))


def speed(records: Sequence[Record]) -> Iterator[str]:
    """Each record goes to the detectors in turn, so that they meet the same load."""
    rivals: dict[str, Detector] = {
        "detect_beats": _default,
        "SleepECG": _sleepecg,
        "NeuroKit2 default": partial(_neurokit, method="neurokit"),
    }
    times_s: dict[str, list[float]] = {name: [] for name in rivals}
    for record in [*records] * 3:
        for name, detector in rivals.items():
            started_s = time.process_time()
            detector(record)
            times_s[name].append(time.process_time() - started_s)
    for name, taken_s in times_s.items():
        yield f"| {name} | {1000 * np.median(taken_s):.0f} ms |"


def _share_with_rate(samples: Floats, rate_hz: float, method: str, skipped_s: int = 0) -> float:
    return float(np.isfinite(Pipeline(rate_hz, "ecg", method).push(samples).bpm[skipped_s:]).mean())


def live_behaviour(method: str, records: Sequence[Record], noisy: Sequence[Record]) -> str:
    heartless = [
        _share_with_rate(samples, rate_hz, method)
        for rate_hz in _HEARTLESS_RATES_HZ
        for seed in range(3)
        for _, samples in heartless_signals(rate_hz, 120, seed)
    ]
    shares = [
        np.mean([_share_with_rate(r.samples, r.rate_hz, method, _SETTLING_S) for r in chosen])
        for chosen in (records, noisy)
    ]
    updates = [Pipeline(r.rate_hz, "ecg", method).push(r.samples) for r in records]
    beats = Beats.join([update.beats for update in updates])
    delay_ms = 1000 * np.median(beats.reported_s - beats.times_s)
    first_s = np.median([np.isfinite(update.bpm).argmax() + 1 for update in updates])

    pushes = np.split(SimulatedHeart("ecg").take(64_000)[0], 2000)
    pipeline, started_s = Pipeline(1000, "ecg", method), time.process_time()
    for samples in pushes:
        pipeline.push(samples)
    push_ms = 1000 * (time.process_time() - started_s) / len(pushes)
    return (
        f"| {method} | {np.mean(heartless):.3%} | {shares[0]:.1%} | {shares[1]:.1%} "
        f"| {first_s:g} s | {delay_ms:.0f} ms | {push_ms:.2f} ms |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the ECG beat methods and their peers.")
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/ and noise/")
    parser.add_argument("--records", action="store_true", help="list each record's errors")
    parser.add_argument(
        "--cross-validate",
        action="store_true",
        help="also train auto on each half of the records and score it on the other (slow)",
    )
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # the peers' own
    records = [load_record(options.data, name) for name in record_names(options.data)]
    noise = load_noise(options.data)
    noisy = [in_noise(record, noise) for record in records]

    print("| Detector | False | Missed | Errors | F1 in noise | Distance |")
    print("|---|---|---|---|---|---|")
    for name, detector in detectors(options.data, options.cross_validate):
        clean, f1_percent = measure(detector, records), measure(detector, noisy).total.f1_percent
        print(
            f"| {name} | {clean.total.false} | {clean.total.missed} | {clean.total.errors} "
            f"| {f1_percent:.2f} | {clean.distance_ms:.1f} ms |",
            flush=True,
        )
        if options.records:
            print(*(f"{name}: {score.errors}" for name, score in clean.scores.items()), sep=", ")

    print("\n| Detector | Processor time a record |", "|---|---|", *speed(records), sep="\n")
    print("\n| Live | Rate, no heart | Rate, mitdb | Rate, in noise | First rate | Delay | Push |")
    print("|---|---|---|---|---|---|---|")
    for method in METHODS:
        print(live_behaviour(method, records, noisy), flush=True)


if __name__ == "__main__":
    main()
