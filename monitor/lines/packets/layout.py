"""What a kind of packet has to say about itself."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class PacketFormat:
    """`start`, an 8-bit counter, a 16-bit reading a channel with its high byte first, one byte."""

    name: str
    start: bytes
    last_byte: int | None  # None where it may be anything
    max_channels: int
    # The firmware's rate for a number of channels and the highest reading, if that settles it.
    rate_hz: Callable[[int, float], float | None]

    def size(self, channels: int) -> int:
        return len(self.start) + 1 + 2 * channels + 1
