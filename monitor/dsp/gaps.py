"""Turns input with holes in it into unbroken stretches that a method can take."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from monitor.model.block import Block, Bools, Floats, Indices
from monitor.model.verdicts import Quality

BRIDGE_S = 0.1  # a gap up to this long is crossed by a straight line, and the method goes on
LEAD_SETTLE_S = 0.25  # lead-off flags can toggle at mains frequency, and the amplifier recovers


@dataclass(frozen=True)
class Interruption:
    """The signal is away until sample `end`, at least."""

    end: int
    cause: Quality


class GapSplitter:
    """Yields finite blocks and interruptions, in order, and keeps the list of gaps."""

    def __init__(self, rate_hz: float, first_sample: int = 0) -> None:
        self._bridge = round(BRIDGE_S * rate_hz)
        self._settle = round(LEAD_SETTLE_S * rate_hz)
        self._off_until = 0
        self._last: Block | None = None  # the latest sample, while a bridge from it is possible
        self._missing = 0
        self._gaps: list[list[int]] = []
        self._holds: defaultdict[str, _Hold] = defaultdict(_Hold)
        self.count = first_sample

    @property
    def gaps(self) -> Indices:
        """One (first, stop) row of sample positions for each run of missing samples."""
        return np.array(self._gaps, dtype=np.intp).reshape(-1, 2)

    def forget_before(self, position: int) -> None:
        """The latest gap stays, since it may still be open."""
        self._gaps[:-1] = [gap for gap in self._gaps[:-1] if gap[1] >= position]

    def push(self, block: Block) -> Iterator[Block | Interruption]:
        if not len(block):
            return
        off = self._lead_off(block)
        present = np.isfinite(block.samples)
        sides = block.channels.keys() - {"samples", "lead_off"}
        held = {name: self._holds[name].fill(block.channels[name]) for name in sides}
        block = Block(block.samples, **held)
        if off is None and present.all():
            yield from self._present(block)
            return
        state = np.where(present, Quality.GOOD, Quality.GAP)
        if off is not None:
            state[off] = Quality.LEAD_OFF
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(state)) + 1), len(state)]):
            if state[start] == Quality.GOOD:
                yield from self._present(block[start:stop])
            else:
                yield from self._absent(int(stop - start), Quality(state[start]))

    def _lead_off(self, block: Block) -> Bools | None:
        flagged = block.lead_off is not None and block.lead_off.any()
        if not flagged and self._off_until <= self.count:
            return None
        index = np.arange(self.count, self.count + len(block))
        until = np.full(len(block), self._off_until)
        if block.lead_off is not None:
            until[block.lead_off] = index[block.lead_off] + 1 + self._settle
        until = np.maximum.accumulate(until)
        self._off_until = int(until[-1])
        return index < until

    def _present(self, block: Block) -> Iterator[Block]:
        if self._missing and self._last is not None:
            yield line_between(self._last, block, self._missing)
        self._missing = 0
        self._last = line_between(block[-1:], block[-1:], 1)  # a copy: the caller may reuse it
        self.count += len(block)
        yield block

    def _absent(self, count: int, cause: Quality) -> Iterator[Interruption]:
        if not self._missing:
            self._gaps.append([self.count, self.count])
        self._missing += count
        self.count += count
        self._gaps[-1][1] = self.count
        if self._missing > self._bridge or cause == Quality.LEAD_OFF:
            self._last = None
        if self._last is None:
            yield Interruption(self.count, cause)


def line_between(before: Block, after: Block, count: int) -> Block:
    """`count` samples on the straight line between the first samples of two blocks."""
    shares = np.arange(1, count + 1) / (count + 1)
    lines = {
        name: start[0] + np.multiply.outer(shares, after.channels[name][0] - start[0])
        for name, start in before.channels.items()
        if name in after.channels
    }
    return Block(**lines)


class _Hold:
    """Fills the holes of a side channel with its latest reading, or zero before the first."""

    def __init__(self) -> None:
        self._latest: Floats | None = None

    def fill(self, values: Floats) -> Floats:
        present = np.isfinite(values).reshape(len(values), -1).all(axis=1)
        if not present.all():
            before = np.zeros_like(values[:1]) if self._latest is None else self._latest
            rows = np.maximum.accumulate(present * np.arange(1, len(values) + 1))
            values = np.concatenate([before, values])[rows]
        self._latest = values[-1:].copy()
        return values
