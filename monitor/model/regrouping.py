"""Joins, cuts and stretches blocks."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import TypeVar, cast

import numpy as np

from monitor.model.block import BLOCK_SAMPLES, Block, Indices

_Other = TypeVar("_Other")


def join(blocks: list[Block]) -> Block:
    """One block from several that have the same side channels."""
    if len(blocks) <= 1:
        return blocks[0] if blocks else Block(np.empty(0))
    names = blocks[0].channels
    return Block(**{name: np.concatenate([b.channels[name] for b in blocks]) for name in names})


def without_idle_lead_off(block: Block) -> Block:
    return (
        block
        if block.lead_off is None or block.lead_off.any()
        else block.with_channels(lead_off=None)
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

    def sides(item: object) -> set[str] | None:
        return set(item.channels) if isinstance(item, Block) else None

    for key, run in groupby(items, sides):
        alike = list(run)
        yield from alike if key is None else regrouped(cast(list[Block], alike))


def repeated(block: Block, counts: Indices) -> Iterator[Block]:
    """Row i, `counts[i]` times. One row stands for a whole gap, which may not fit in memory."""
    if counts.max(initial=0) <= 1:
        rows = np.flatnonzero(counts)
        yield block.map(lambda channel: channel.take(rows, axis=0))
        return
    ends: Indices = np.cumsum(counts)
    for start in range(0, int(counts.sum()), BLOCK_SAMPLES):
        within = np.diff(np.clip(ends - start, 0, BLOCK_SAMPLES), prepend=0).astype(np.intp)
        yield block.map(partial(np.repeat, repeats=within, axis=0))
