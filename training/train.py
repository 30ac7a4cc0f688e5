"""Trains the three networks and writes monitor/dsp/ecg/recognition/weights.npz.

python -m training.train DATA_FOLDER
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from corpus.mitdb import record_names
from corpus.scoring import TOLERANCE_S
from monitor.dsp.ecg import recognition
from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ, Conditioner
from monitor.dsp.ecg.recognition.candidates import CandidateFinder
from monitor.dsp.ecg.recognition.contenders import ContenderFinder, Contenders
from monitor.dsp.ecg.recognition.context import hindsight_features, live_features
from monitor.dsp.ecg.recognition.recogniser import Networks
from monitor.dsp.network import Network, Singles, pack, unpack
from monitor.model.block import Bools, Floats
from training.examples import Examples
from training.fitting import fit

EXAMPLES = 16_000  # of 30 s, for each of the two stages
_UNKNOWN = -1
_STRANGER_SHARE = 0.12
_STRANGER_LOG_ODDS = (0.5, 5.0)
_LABEL_SPREAD_S = 0.08  # a wide QRS's sharpest turn can lie this far from its label


def truth_of(times_s: Floats, heights: Floats, beats_s: Floats) -> Singles:
    """1 for the turn that best stands for each beat, unknown for its close rivals, else 0."""
    truth = np.zeros(len(times_s), np.float32)
    if len(beats_s):
        distances_s = np.abs(times_s - beats_s[:, None])
        claims = heights * np.exp(-((distances_s / _LABEL_SPREAD_S) ** 2))
        near = distances_s < TOLERANCE_S
        best = (claims * near).argmax(axis=1)[near.any(axis=1)]
        near = near[near.any(axis=1)]
        truth[(near & (heights > 0.6 * heights[best, None])).any(axis=0)] = _UNKNOWN
        truth[best] = 1
    return truth


def _shape_rows(examples: Examples, count: int) -> Iterator[tuple[Singles, Singles]]:
    for _ in range(count):
        example = examples.draw()
        conditioner = Conditioner(example.rate_hz)
        _, candidates = CandidateFinder().push(conditioner.push(example.samples))
        if candidates is not None:
            times_s = candidates.indices / WORKING_RATE_HZ + conditioner.offset_s
            truth = truth_of(times_s, np.abs(candidates.heights), example.beats_s)
            yield candidates.features(), truth


def _contenders(
    examples: Examples, count: int, shape: Network, rng: Generator
) -> Iterator[tuple[Contenders, Singles]]:
    for _ in range(count):
        example = examples.draw()
        found = ContenderFinder(example.rate_hz, shape).push(example.samples)
        if found is not None:
            truth = truth_of(found.times_s, np.exp(found.log_heights), example.beats_s)
            if rng.random() < _STRANGER_SHARE:
                found = replace(found, log_odds=_as_for_a_stranger(found.log_odds, truth != 0, rng))
            yield found, truth


def _as_for_a_stranger(log_odds: Singles, beats: Bools, rng: Generator) -> Singles:
    """The shape network is less sure of a new person's beats than of those it was trained on."""
    if not beats.any():
        return log_odds
    excess = max(0.0, float(np.median(log_odds[beats])) - rng.uniform(*_STRANGER_LOG_ODDS))
    return np.where(beats, np.maximum(log_odds - excess, np.minimum(log_odds, -2)), log_odds)


def train(data: Path, names: Sequence[str], count: int = EXAMPLES) -> Networks:
    """Networks that have seen no record but the named ones."""
    rng = np.random.default_rng(0)
    examples = Examples(data, names, rng)

    def fitted(rows: Iterable[tuple[Singles, Singles]], hidden: list[int], epochs: int) -> Network:
        known = [
            (features[truth != _UNKNOWN], truth[truth != _UNKNOWN]) for features, truth in rows
        ]
        features, truth = map(np.concatenate, zip(*known, strict=True))
        network = fit(features, truth, hidden, epochs, rng)
        return unpack(pack({"rounded": network}))["rounded"]

    shape = fitted(_shape_rows(examples, count), [96, 48, 16], 16)
    labelled = list(_contenders(examples, count, shape, rng))
    live = fitted(((live_features(found), truth) for found, truth in labelled), [48, 24], 12)
    both_sides = (
        (hindsight_features(found, live.log_odds(live_features(found))), truth)
        for found, truth in labelled
    )
    return Networks(shape, live, fitted(both_sides, [48, 24], 12))


def main() -> None:
    parser = argparse.ArgumentParser(description="Train the networks of the ECG method auto.")
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/ and noise/")
    data = parser.parse_args().data
    target = Path(recognition.__file__).with_name("weights.npz")
    np.savez_compressed(target, **pack(vars(train(data, record_names(data)))))
    print(f"Wrote {target}")


if __name__ == "__main__":
    main()
