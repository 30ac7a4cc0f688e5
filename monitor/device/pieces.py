"""What a parser hands to the timeline."""

from monitor.model.block import BLOCK_SAMPLES, Block


class Break:
    """The stream stopped and started again. Only the computer's clock knows for how long."""


Piece = Block | Break


def lost_blocks(count: int, like: Block) -> list[Block]:
    """`count` lost samples, with the channels of `like`. A night's worth shares one array."""
    if count <= 0:
        return []
    size = min(count, BLOCK_SAMPLES)
    lost = like.lost(size)
    return [lost[: count - start] for start in range(0, count, size)]
