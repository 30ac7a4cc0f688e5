"""Examples as the networks meet them: the seconds in which the beats are not beyond doubt."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.dsp.findings import Setup
from monitor.dsp.ppg.adaptive.features import Features, Watcher, features_of
from monitor.dsp.ppg.adaptive.spectra import SpectrumReader
from monitor.dsp.ppg.beats.follower import Follower
from monitor.dsp.ppg.chain import FilterChain
from monitor.dsp.rate_tracking.presence import runs
from monitor.model.block import Block, Floats
from training.pulse.examples import Example

# Without an accelerometer, a stride can be shown for minutes, and so can half of an uneven
# pulse. With one, the wrong rates are brief and near.
_COSTS = {"treadmill": 5.0, "spc2015": 5.0, "exercising": 5.0, "icu-pulse": 2.0}
_WORN_COST = 0.3


@dataclass(frozen=True, eq=False)
class Run:
    """Consecutive seconds, through which one tracker goes."""

    features: Features  # in half precision, to fit in memory
    start_bpm: float
    true_bpm: Floats
    origins: frozenset[tuple[str, int]]  # the set and fold of each person in it
    wrong_cost: float  # of showing a wrong rate, where withholding a right one costs 1


def runs_of(example: Example) -> Iterator[Run]:
    record, setup = example.record, Setup(example.record.rate_hz)
    chain = FilterChain(setup, levels=False)
    follower = Follower(chain, setup)
    block = Block(record.samples, motion=record.motion)
    sight = Watcher(follower).push(follower.push(chain.push(record.samples), block))
    assert sight is not None
    origins = frozenset((person.source, person.fold) for person in example.people)
    for start, stop in runs(~sight.plain[: len(record.true_bpm)]):
        found = features_of(sight, slice(start, stop), SpectrumReader())
        table, summary = found.table.astype(np.float16), found.summary.astype(np.float16)
        yield Run(
            Features(table, summary, found.beats_bpm, found.alive),
            float(sight.beats_bpm[start - 1]) if start else np.nan,
            record.true_bpm[start:stop],
            origins,
            _wrong_cost(example),
        )


def _wrong_cost(example: Example) -> float:
    if example.record.motion is not None:
        return _WORN_COST
    return _COSTS.get(example.people[0].source if example.people else example.record.name, 1.0)
