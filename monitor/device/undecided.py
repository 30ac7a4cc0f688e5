"""Holds a connection's first lines until it is clear that they are not from our own sketch."""

from monitor.lines.splitter import is_text

PATIENCE_S = 3.0  # for a board to boot, and for an identity line to come round
_MIN_TEXT_LINES = 8  # fewer in a row can be chance, at a wrong baud rate
_PLAIN_LINES = 110  # our sketch would have sent three check lines among these,
_PLAIN_READS, _PLAIN_S = 10, 0.3  # or in as many reads that took as long


class Undecided:
    """Keeps the lines from the first run of text on. What comes before is boot junk."""

    def __init__(self) -> None:
        self.reads: list[tuple[list[bytes], float]] = []  # the lines of each, and its time
        self.after_junk = False

    def keep(self, lines: list[bytes], now_s: float) -> None:
        count = self._count
        kept: list[bytes] = []
        for line in lines:
            if count + len(kept) >= _MIN_TEXT_LINES or is_text(line):
                kept.append(line)
            else:
                self.reads, kept, count = [], [], 0
                self.after_junk = True
        if kept:
            self.reads.append((kept, now_s))

    def looks_foreign(self, now_s: float) -> bool:
        if self._count < _MIN_TEXT_LINES:
            return False
        waited_s = now_s - self.reads[0][1]
        flowing = len(self.reads) >= _PLAIN_READS and waited_s > _PLAIN_S
        return self._count >= _PLAIN_LINES or flowing or waited_s > PATIENCE_S

    @property
    def _count(self) -> int:
        return sum(len(lines) for lines, _ in self.reads)
