"""The shares of seconds with a right and with a wrong rate on hard recordings, beside the peers.

python -m benchmarks.hard DATA_FOLDER [--records] [--held-out NETWORKS_FOLDER]
"""

import argparse
import warnings
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest import mock

import neurokit2
import numpy as np
from sleepecg.heartbeats import detect_heartbeats

from corpus.hard import Record, load_set, shares_percent, window_rates_bpm
from monitor.dsp.network import unpack
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.ppg.adaptive import tracker
from monitor.model.block import Floats
from training.pulse import train
from training.pulse.examples import FOLDS, Person, load_people

Rates = dict[str, Floats]  # for each column of a table, a rate or NaN for each second

_SETS = ("icu-pulse", "phone", "treadmill", "icu-ecg", "no-heart")
# Sets that are left out of training together. Each pair leaves a treadmill study in.
_STRANGE_SETS = (("treadmill", "phone"), ("spc2015", "icu-pulse"))
_SCORED = ("icu-pulse", "phone", "treadmill", "bidmc", "spc2015")  # the others have no reference


def _default(record: Record) -> Rates:
    pipeline = Pipeline(record.rate_hz, record.signal, hindsight=True, rhythm=None)
    live = [pipeline.push(record.samples, motion=record.motion), pipeline.finish()]
    return {"live": np.concatenate([part.bpm for part in live]), "offline": pipeline.review().bpm}


def _spectral(record: Record) -> Floats:
    pipeline = Pipeline(record.rate_hz, "ppg", "spectral")
    return pipeline.push(record.samples, motion=record.motion).bpm


def _peer(record: Record) -> Floats:
    """NeuroKit2's default for a pulse and SleepECG for an ECG, given the whole recording."""
    try:
        if record.signal == "ecg":
            peaks = detect_heartbeats(record.samples, record.rate_hz)
        else:
            clean = neurokit2.ppg_clean(record.samples, record.rate_hz)
            peaks = neurokit2.ppg_findpeaks(clean, record.rate_hz)["PPG_Peaks"]
    except (IndexError, ValueError):  # how they say that they found nothing
        peaks = np.empty(0)
    return window_rates_bpm(peaks / record.rate_hz, np.arange(1.0, len(record.true_bpm) + 1))


def _beside_others(record: Record) -> Rates:
    rates = _default(record)
    if record.signal == "ppg":
        rates["spectral"] = _spectral(record)
    if record.motion is None:
        turned = [record, replace(record, samples=-record.samples)]
        rates["peer"] = max(  # it expects an upright signal, so the better way up counts
            map(_peer, turned), key=lambda bpm: shares_percent(bpm, record.true_bpm)[0]
        )
    return rates


def _shares(results: Sequence[tuple[Record, Rates]]) -> str:
    cells = []
    for column in (name for name in results[0][1] if all(name in row for _, row in results)):
        bpm = np.concatenate([row[column][: len(record.true_bpm)] for record, row in results])
        right, wrong = shares_percent(bpm, np.concatenate([one.true_bpm for one, _ in results]))
        cells.append(f"{column} {right:5.1f} / {wrong:4.1f}")
    return "    ".join(cells)


def _print_set(
    name: str, records: Sequence[Record], rates: Callable[[int, Record], Rates], each: bool
) -> None:
    """A row for the records alone, and one with their accelerometer if they have one."""
    cases = {name: [replace(record, motion=None) for record in records]}
    if records[0].motion is not None:
        cases[f"{name}, accelerometer"] = list(records)
    for title, chosen in cases.items():
        results = [(record, rates(number, record)) for number, record in enumerate(chosen)]
        print(f"  {title:26}{_shares(results)}")
        for result in results if each else ():
            print(f"    {result[0].name[:23]:24}{_shares([result])}")


def held_out(data: Path, folder: Path, each: bool) -> None:
    """Scores everyone with networks that were trained without them. `folder` keeps those."""
    people = load_people(data)
    origins = {(person.source, person.fold) for person in people}
    runs = cache(lambda: train.training_runs(people))
    folder.mkdir(parents=True, exist_ok=True)

    @cache
    def networks(name: str, unseen: Collection[tuple[str, int]]) -> tracker.Networks:
        path = folder / f"{name}.npz"
        if not path.exists():
            train.save(train.train(runs(), unseen), path)
        with np.load(path) as arrays:
            return tracker.Networks(**unpack(arrays))

    def score(source: str, chosen: Callable[[Person], tracker.Networks]) -> None:
        members = [person for person in people if person.source == source]

        def rates(number: int, record: Record) -> Rates:
            with mock.patch.object(tracker, "trained_networks", lambda: chosen(members[number])):
                return _default(record)

        _print_set(source, [person.record for person in members], rates, each)

    def without_fold(person: Person) -> tracker.Networks:
        unseen = frozenset(origin for origin in origins if origin[1] == person.fold)
        return networks(f"fold-{person.fold}", unseen)

    def without_set(person: Person) -> tracker.Networks:
        sets = next(sets for sets in _STRANGE_SETS if person.source in sets)
        unseen = frozenset(origin for origin in origins if origin[0] in sets)
        return networks("without-" + "-and-".join(sets), unseen)

    print(f"People left out of training, in {FOLDS} folds: % of seconds right / wrong")
    for source in _SCORED:
        score(source, without_fold)
    print("Whole sets left out of training")
    for sets in _STRANGE_SETS:
        for source in sets:
            score(source, without_set)


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the default methods on hard recordings.")
    parser.add_argument("data", type=Path, help="the folder that holds the public recordings")
    parser.add_argument("--records", action="store_true", help="also list each record")
    parser.add_argument(
        "--held-out",
        type=Path,
        metavar="FOLDER",
        help="score the pulses with networks that never met them; trains those that FOLDER lacks",
    )
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # the peers' own
    if missing := [name for name in _SETS if not any(options.data.glob(f"hard/{name}/*.npz"))]:
        parser.error(f"{options.data / 'hard'} has no records in: {', '.join(missing)}.")
    if options.held_out:
        held_out(options.data, options.held_out, options.records)
        return
    print("% of seconds right / wrong. The shipped networks were trained on these pulses:")
    print("--held-out gives the figures to expect on other people.")
    for name in _SETS:
        records = load_set(options.data, name)
        _print_set(name, records, lambda _, record: _beside_others(record), options.records)


if __name__ == "__main__":
    main()
