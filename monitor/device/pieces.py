"""What a parser hands to the time axis."""

from dataclasses import dataclass

import numpy as np

from monitor.device.source import StreamInfo
from monitor.model.block import BLOCK_SAMPLES, Block, Bools, Signal


class Break:
    """The stream stopped and started again. Only the computer's clock knows for how long."""


Piece = Block | Break


@dataclass(frozen=True)
class Description:
    """What a stream says of itself."""

    device: str
    rate_hz: float | None = None
    signal: Signal | None = None
    assumptions: tuple[str, ...] = ()
    full_scale: float | None = None
    with_pulse: bool = False
    columns: tuple[str, ...] = ()
    timed: bool = False  # a foreign sketch's own clock gave the rate, so it is no mere claim

    def info(
        self, rate_hz: float, true_rate_hz: float | None, notes: tuple[str, ...] = ()
    ) -> StreamInfo:
        return StreamInfo(
            rate_hz,
            true_rate_hz,
            self.signal,
            self.device,
            assumptions=(*self.assumptions, *notes),
            full_scale=self.full_scale,
            with_pulse=self.with_pulse,
            columns=self.columns,
        )


def lost_blocks(count: int, like: Block) -> list[Block]:
    """`count` lost samples, with the channels of `like`. A night's worth shares one array."""
    if count <= 0:
        return []
    size = min(count, BLOCK_SAMPLES)
    lost = like.lost(size)
    return [lost[: count - start] for start in range(0, count, size)]


def lead_off_marks(block: Block) -> Bools:
    """Where a sketch printed a mark, such as `!`, in place of a sample."""
    if block.lead_off is None:
        return np.zeros(len(block), bool)
    return block.lead_off & np.isnan(block.samples)
