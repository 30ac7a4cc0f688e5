"""Any text file as pieces of whole lines, in an ASCII-compatible encoding with \\n line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Protocol

import numpy as np

from monitor.model.errors import MonitorError

PIECE_BYTES = 1 << 17  # the arrays that parse a piece stay in the processor's cache
HEAD_BYTES = 1 << 17  # enough to judge a layout by
MAX_LINE_BYTES = 16 << 20  # an hour at 1 kHz fits on one line
MAX_CONTROL_SHARE = 0.05  # random bytes have 10% control characters, a log next to none
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = bytes([*range(1, 9), *range(14, 27), *range(28, 32)])
_TERMINAL_CODE = re.compile(rb"\x1b\[[0-9;?]*[A-Za-z]")


class Text(Protocol):
    """Lines that can be read any number of times."""

    path: Path
    assumptions: tuple[str, ...]  # how the lines were made from the file
    progress: float  # the share of the file that the latest reading has covered

    def pieces(self) -> Iterator[bytes]:
        """Whole lines. Each piece ends with a line end, but for an unfinished last line."""


class MemoryText:
    def __init__(self, path: Path, data: bytes, *assumptions: str) -> None:
        self.path, self.assumptions = path, assumptions
        self.progress = 0.0
        self._data = data

    def pieces(self) -> Iterator[bytes]:
        done = 0
        for piece in cut(self._data):
            done += len(piece)
            self.progress = done / len(self._data)
            yield piece


class TextFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.assumptions: tuple[str, ...] = ()
        self.progress = 0.0

    def pieces(self) -> Iterator[bytes]:
        held: list[bytes] = []
        for data in self._decoded():
            if b"\r" in data:
                data = _with_line_feeds(data)
            if b"\0" in data:  # serial noise, or the padding that a power cut leaves
                data = data.translate(None, b"\0")
            end = data.rfind(b"\n") + 1
            if end:
                yield _without_marks(b"".join([*held, data[:end]]))
                held = []
            held.append(data[end:])
            if max(sum(map(len, held)), len(held) * PIECE_BYTES // 4) > MAX_LINE_BYTES:
                raise MonitorError(
                    f"{self.path} has a line longer than {MAX_LINE_BYTES >> 20} MB. "
                    "Save it with one sample a line."
                )
        if any(held):
            yield _without_marks(b"".join(held))

    def _decoded(self) -> Iterator[bytes]:
        try:
            size = max(self.path.stat().st_size, 1)
            with self.path.open("rb") as file:
                data = file.read(PIECE_BYTES)
                wide = _wide_encoding(data)
                decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
                first = True
                while data:
                    self.progress = min(file.tell() / size, 1.0)
                    data = decoder.decode(data).encode() if decoder else data
                    if first:
                        self._refuse_binary(data)
                    yield data
                    data, first = file.read(PIECE_BYTES), False
        except OSError as error:
            raise unreadable(self.path, error) from error

    def _refuse_binary(self, data: bytes) -> None:
        controls = len(data) - len(data.translate(None, _CONTROLS))
        if controls > MAX_CONTROL_SHARE * len(data) or (data and not data.strip(b"\0")):
            raise MonitorError(
                f"{self.path} is a binary file, not a recording. Export it as text or CSV. "
                "If it is a serial log, capture it again at the sketch's baud rate."
            )


def head_lines(text: Text, size: int = HEAD_BYTES) -> list[bytes]:
    pieces = []
    for piece in text.pieces():
        pieces.append(piece)
        size -= len(piece)
        if size < 0:
            break
    return list(filter(None, b"".join(pieces).split(b"\n")))


def decoded_lines(pieces: Iterable[bytes]) -> Iterator[str]:
    return (line for piece in pieces for line in decode(piece).split("\n") if line.strip())


def cut(data: bytes) -> Iterator[bytes]:
    """Pieces of whole lines."""
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + PIECE_BYTES) + 1 or len(data)
        yield data[start:end]
        start = end


def unreadable(path: Path, error: OSError) -> MonitorError:
    return MonitorError(
        f"Cannot read {path}: {(error.strerror or str(error)).lower()}. "
        "Check its name, and that you may read it."
    )


def decode(data: bytes) -> str:
    """Only names and units can be outside ASCII, so a wrong code page changes no number."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        # Boot junk can look like a mark, but digits in a wide encoding always bring zero bytes.
        if start.startswith(mark) and start.count(0) > len(start) // 8:
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _without_marks(piece: bytes) -> bytes:
    if b"\xef" in piece:
        piece = piece.replace(codecs.BOM_UTF8, b"")
    if b"\x1a" in piece:  # the end-of-file mark of DOS
        piece = piece.replace(b"\x1a", b"")
    return _TERMINAL_CODE.sub(b"", piece) if b"\x1b" in piece else piece


def _with_line_feeds(data: bytes) -> bytes:
    """A CR LF cut in two becomes a blank line, which means nothing in any layout."""
    codes = np.frombuffer(data, np.uint8)
    if data.endswith(b"\r"):
        data = data[:-1] + b"\n"
    lone = ((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any()
    return data.replace(b"\r", b"\n") if lone else data.translate(None, b"\r")
