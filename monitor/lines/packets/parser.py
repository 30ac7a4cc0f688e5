"""Cuts bytes into packets, and leaves room for those that their counters show to be lost."""

import numpy as np
from numpy.typing import NDArray

from monitor.lines.packets.formats import MAX_STEP, Framing
from monitor.model.block import Bools, Floats, Indices

_COUNTS = 256


class PacketParser:
    """There is no checksum, so a packet counts if the next starts where it should."""

    def __init__(self, framing: Framing) -> None:
        self.framing = framing
        self._unread = b""
        self._counter: int | None = None

    @property
    def is_between_packets(self) -> bool:
        size = self.framing.size
        return len(self._unread) >= size and self._unread[-size:].startswith(
            self.framing.format.start
        )

    def push(self, data: bytes, final: bool = False) -> Floats:
        """A row for each packet, NaN if it is lost. The latest two wait for what follows them."""
        entry, size = self.framing.format, self.framing.size
        data = self._unread + data
        undecided = size - 1 if final else 2 * size + len(entry.start)
        decided = max(0, len(data) - undecided)
        self._unread = b"" if final else data[decided:]
        octets = np.frombuffer(data + bytes(3 * size), np.uint8)
        is_start = np.ones(len(data) + 2 * size, bool)
        for place, byte in enumerate(entry.start):
            is_start &= octets[place : place + len(is_start)] == byte
        starts = np.flatnonzero(is_start[:decided])
        followed = is_start[starts + size] & (starts + size + len(entry.start) < len(data))
        at_end = starts + size + len(entry.start) >= len(data)
        whole = followed | is_start[starts + 2 * size] | at_end
        if entry.last_byte is not None:
            whole &= octets[starts + size - 1] == entry.last_byte
        return self._rows(octets, starts[whole], followed[whole])

    def _rows(self, octets: NDArray[np.uint8], starts: Indices, followed: Bools) -> Floats:
        channels, counter_at = self.framing.channels, len(self.framing.format.start)
        counters = octets[starts + counter_at].astype(int)
        onward = (octets[starts + counter_at + self.framing.size] - counters) % _COUNTS
        places, kept, place = [], [], -1
        for index, counter in enumerate(counters.tolist()):
            step = 1 if self._counter is None else (counter - self._counter) % _COUNTS
            # A leap is believed if the next counter goes on from it. Otherwise it is damage.
            if step == 1 or (step and followed[index] and 0 < onward[index] <= MAX_STEP):
                place, self._counter = place + step, counter
                places.append(place)
                kept.append(index)
        high = starts[kept, None] + counter_at + 1 + 2 * np.arange(channels)
        rows = np.full((place + 1, channels), np.nan)
        rows[places] = octets[high] * 256.0 + octets[high + 1]
        return rows
