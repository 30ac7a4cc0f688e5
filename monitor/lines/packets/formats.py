"""The table of packet formats, and how one is recognised. Loads no numpy."""

import re
from dataclasses import dataclass
from itertools import pairwise

from monitor.lines.packets.chords import CHORDS
from monitor.lines.packets.layout import PacketFormat
from monitor.lines.packets.olimex import OLIMEX

FORMATS = (OLIMEX, CHORDS)
_RUN = 4  # packets in a row, with rising counters: chance and text never make these
MAX_STEP = 4  # a board that cannot keep up leaves packets out
# For a file's first bytes: what a run of packets matches, and text or other data does not.
FILE_START = b".*?(?:%s)" % b"|".join(
    b"(?:%s.{3,%d}){%d}" % (re.escape(entry.start), 2 * entry.max_channels + 2, 2 * _RUN)
    for entry in FORMATS
)


@dataclass(frozen=True)
class Framing:
    format: PacketFormat
    channels: int

    @property
    def size(self) -> int:
        return self.format.size(self.channels)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"CH{number}" for number in range(1, self.channels + 1))


def find_framing(data: bytes) -> Framing | None:
    """The kind of packets in these bytes, if any. Their spacing gives the number of channels."""
    for entry in FORMATS:
        for found in re.finditer(re.escape(entry.start), data):
            for channels in range(1, entry.max_channels + 1):
                if _begins_run(data, found.start(), Framing(entry, channels)):
                    return Framing(entry, channels)
    return None


def _begins_run(data: bytes, first: int, framing: Framing) -> bool:
    entry, size = framing.format, framing.size
    starts = range(first, first + _RUN * size, size)
    if starts.stop > len(data) or not all(data.startswith(entry.start, at) for at in starts):
        return False
    counters = [data[at + len(entry.start)] for at in starts]
    ends_well = all(entry.last_byte in (None, data[at + size - 1]) for at in starts)
    return ends_well and all(0 < (b - a) % 256 <= MAX_STEP for a, b in pairwise(counters))
