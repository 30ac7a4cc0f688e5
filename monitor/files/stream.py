"""An opened recording, whose samples are read as they are needed."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from itertools import groupby
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from monitor.dsp.block import BLOCK_SAMPLES, Block, Indices
from monitor.recording import Recording, RecordingInfo

_Other = TypeVar("_Other")


class RecordingStream(Protocol):
    """`info` has its markers and warnings once the blocks are exhausted, and the rest at once."""

    info: RecordingInfo

    @property
    def progress(self) -> float:
        """The share of the file that has been read, from 0 to 1."""

    def blocks(self) -> Iterator[Block]:
        """The samples from the start, with the same side channels in every block."""


class MemoryStream:
    """A recording that had to be read whole."""

    def __init__(self, recording: Recording) -> None:
        self.info = RecordingInfo(**info_fields(recording))
        self.progress = 0.0
        self._block = recording.block

    def blocks(self) -> Iterator[Block]:
        for start in range(0, len(self._block), BLOCK_SAMPLES):
            self.progress = min((start + BLOCK_SAMPLES) / len(self._block), 1.0)
            yield self._block[start : start + BLOCK_SAMPLES]


def info_fields(info: RecordingInfo) -> dict[str, Any]:
    return {field.name: getattr(info, field.name) for field in fields(RecordingInfo)}


def join(blocks: list[Block]) -> Block:
    """One block from several that have the same side channels."""
    if len(blocks) <= 1:
        return blocks[0] if blocks else Block(np.empty(0))
    channels: list[Any] = [[getattr(b, field.name) for b in blocks] for field in fields(Block)]
    return _block([None if parts[0] is None else np.concatenate(parts) for parts in channels])


def without_idle_lead_off(block: Block) -> Block:
    return (
        block if block.lead_off is None or block.lead_off.any() else replace(block, lead_off=None)
    )


def regrouped(blocks: Iterable[Block]) -> Iterator[Block]:
    """The same samples in blocks of nearly BLOCK_SAMPLES, the size at which analysis is fastest."""
    held: list[Block] = []
    count = 0
    for block in blocks:
        for start in range(0, len(block), BLOCK_SAMPLES):
            part = block[start : start + BLOCK_SAMPLES]
            if count + len(part) > BLOCK_SAMPLES:
                yield join(held)
                held, count = [], 0
            held.append(part)
            count += len(part)
    if held:
        yield join(held)


def merged(items: Iterable[Block | _Other]) -> Iterator[Block | _Other]:
    """The same items in order, with neighbouring blocks joined where their side channels match."""

    def sides(item: object) -> list[bool] | None:
        return [side is None for side in vars(item).values()] if isinstance(item, Block) else None

    for key, run in groupby(items, sides):
        alike = list(run)
        yield from alike if key is None else regrouped(cast(list[Block], alike))


def repeated(block: Block, counts: Indices) -> Iterator[Block]:
    """Row i, `counts[i]` times. One row stands for a whole gap, which may not fit in memory."""
    if counts.max(initial=0) <= 1:
        rows = np.flatnonzero(counts)
        yield _block([c if c is None else c.take(rows, axis=0) for c in vars(block).values()])
        return
    ends: Indices = np.cumsum(counts)
    for start in range(0, int(counts.sum()), BLOCK_SAMPLES):
        within = np.diff(np.clip(ends - start, 0, BLOCK_SAMPLES), prepend=0).astype(np.intp)
        yield _block(
            [c if c is None else np.repeat(c, within, axis=0) for c in vars(block).values()]
        )


def _block(channels: list[Any]) -> Block:
    return Block(*channels)
