"""Cuts the bytes from a port into lines."""

import re

MAX_LINE_BYTES = 4096
JUNK = b"?"  # stands for a line that cannot be a sample

_ENDLESS_BYTES = 512  # numbers that run on for this long have no line ends between them
_NUMBERS = re.compile(rb"[-+.\d ,;\t]+")
_UNENDED_MARKS = re.compile(rb"(?<![^\r\n])!{8,}+(?=\Z|\d)")  # lead-off, printed with print()
_SEPARATORS = bytes.maketrans(b" ,;\t", b"\n\n\n\n")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1a\x1c-\x1f\x7f\ufffd]")


class LineSplitter:
    """Any line end counts, blank lines are dropped, and no line grows without limit."""

    def __init__(self) -> None:
        self.unfinished = b""
        self._endless = False

    def push(self, data: bytes) -> list[bytes]:
        data = self.unfinished + data
        if b"!!" in data:
            data = _UNENDED_MARKS.sub(lambda marks: b"!\n" * len(marks[0]), data)
        if self._endless:
            data = data.translate(_SEPARATORS)
        *lines, self.unfinished = data.replace(b"\r", b"\n").split(b"\n")
        lines = [line if len(line) <= MAX_LINE_BYTES else JUNK for line in lines if line]
        if len(self.unfinished) > _ENDLESS_BYTES:
            if not self._endless and _NUMBERS.fullmatch(self.unfinished):
                self._endless = True
                return lines + self.push(b"")
            self.unfinished = self.unfinished[: MAX_LINE_BYTES + 1]
        return lines


def is_text(line: bytes) -> bool:
    """False for what a boot loader or a wrong baud rate makes."""
    return not _CONTROL.search(line.decode(errors="replace"))
