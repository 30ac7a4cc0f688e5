"""Trains the three networks and writes monitor/dsp/ecg/recognition/weights.npz.

python -m training.ecg.train DATA_FOLDER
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
from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ
from monitor.dsp.ecg.recognition.candidates import CandidateFinder
from monitor.dsp.ecg.recognition.contenders import ContenderFinder, Contenders
from monitor.dsp.ecg.recognition.context import (
    hindsight_features,
    live_features,
    repeats,
    unsettled,
)
from monitor.dsp.ecg.recognition.recogniser import Networks, weigh_live
from monitor.dsp.network import Network, Singles, pack
from monitor.model.block import Bools, Floats
from training.ecg.examples import Example, Examples
from training.fitting import fit, rounded

EXAMPLES = 20_000  # of 30 s
# Added to each network's log odds: spikes and lone P waves are far rarer than in the examples.
_LEANINGS = (0.4, 0.3, 0.1)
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


def _shape_rows(examples: Iterable[Example]) -> Iterator[tuple[Singles, Singles]]:
    for example in examples:
        finder = CandidateFinder(example.rate_hz)
        candidates = finder.push(example.samples)
        if candidates is not None:
            times_s = candidates.indices / WORKING_RATE_HZ + finder.conditioner.offset_s
            truth = truth_of(times_s, candidates.heights, example.beats_s)
            yield candidates.features, truth


def _contenders(
    examples: Iterable[Example], shape: Network, rng: Generator
) -> Iterator[tuple[Contenders, Singles]]:
    for example in examples:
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


def _live_rows(found: Contenders, truth: Singles) -> tuple[Singles, Singles]:
    rows = np.flatnonzero(~repeats(found))
    return live_features(found, rows), truth[rows]


def _hindsight_rows(found: Contenders, truth: Singles, live: Network) -> tuple[Singles, Singles]:
    log_odds = weigh_live(found, 0, live)
    rows = unsettled(log_odds)
    return hindsight_features(found, log_odds, rows), truth[rows]


def _fitted(
    rows: Iterable[tuple[Singles, Singles]], hidden: list[int], epochs: int, rng: Generator
) -> Network:
    known = [(features[truth != _UNKNOWN], truth[truth != _UNKNOWN]) for features, truth in rows]
    features, truth = map(np.concatenate, zip(*known, strict=True))
    return rounded(fit(features, truth, hidden, epochs, rng))


def _context_networks(
    labelled: Sequence[tuple[Contenders, Singles]], rng: Generator
) -> tuple[Network, Network]:
    """The live network and the one for hindsight."""
    live = _fitted((_live_rows(*pair) for pair in labelled), [96, 48], 22, rng)
    hindsight = _fitted((_hindsight_rows(*pair, live) for pair in labelled), [48, 24], 12, rng)
    return live, hindsight


def train(data: Path, names: Sequence[str], count: int = EXAMPLES) -> Networks:
    """Networks that have seen no MIT-BIH record but the named ones."""
    rng = np.random.default_rng(0)
    source = Examples(data, names, rng)
    examples = [source.draw() for _ in range(count)]
    shape = _fitted(_shape_rows(examples), [96, 48, 16], 16, rng)
    networks = shape, *_context_networks(list(_contenders(examples, shape, rng)), rng)
    return Networks(*map(_leaning, networks, _LEANINGS))


def _leaning(network: Network, log_odds: float) -> Network:
    *first, (weights, biases) = network.layers
    return Network([*first, (weights, biases + np.float32(log_odds))])


def main() -> None:
    parser = argparse.ArgumentParser(description="Train the networks of the ECG method auto.")
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/, bidmc/ and noise/")
    data = parser.parse_args().data
    target = Path(recognition.__file__).with_name("weights.npz")
    np.savez_compressed(target, **pack(vars(train(data, record_names(data)))))
    print(f"Wrote {target}")


if __name__ == "__main__":
    main()
