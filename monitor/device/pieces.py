"""What a parser hands to the timeline."""

import numpy as np

from monitor.dsp.block import BLOCK_SAMPLES, Block


class Break:
    """The stream stopped and started again. Only the computer's clock knows for how long."""


Piece = Block | Break


def lost_blocks(count: int, like: Block) -> list[Block]:
    """`count` lost samples, with the channels of `like`. A night's worth shares one array."""
    if count <= 0:
        return []
    size = min(count, BLOCK_SAMPLES)
    lost = Block(
        np.full(size, np.nan),
        None if like.second_channel is None else np.full(size, np.nan),
        None if like.motion is None else np.full((size, 3), np.nan),
        None if like.lead_off is None else np.zeros(size, bool),
    )
    return [lost[: count - start] for start in range(0, count, size)]
