"""Someone else's text as a table: a header, then rows of numbers."""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from monitor.lines.column_roles import Columns
from monitor.lines.header import read_header, stated_rates_hz
from monitor.lines.line_layout import MAX_COLUMNS, Rows, learn_layout
from monitor.lines.text_file import Text, decode
from monitor.model.block import Floats
from monitor.model.errors import AmbiguousFileError, MonitorError

HEAD_BYTES = 1 << 17
MAX_PREAMBLE_BYTES = 1 << 20
HEADER_LINES = 300  # of a longer preamble, this many from each end are read
JUDGED_ROWS = 20_000
PREVIEW_ROWS = 8
TAIL_BYTES = 2000
# An Empatica file opens with two bare numbers: the Unix time, and the rate.
_EMPATICA = re.compile(rb"[12]\d{9}(?:\.\d+)?\n(\d{1,4})(?:\.0+)?\n-?\d{1,6}(?!\d)")


def head_lines(text: Text, size: int = HEAD_BYTES) -> list[bytes]:
    pieces = []
    for piece in text.pieces():
        pieces.append(piece)
        size -= len(piece)
        if size < 0:
            break
    return list(filter(None, b"".join(pieces).split(b"\n")))


def _is_torn(last_line: bytes, before: bytes) -> bool:
    """Whether a last line without its end is shorter than its like, as 51 is after 512."""
    lengths = [len(line) for line in before[-TAIL_BYTES:].split(b"\n")[1:] if line]
    if b"\n" in last_line or len(lengths) < 8 or not last_line[-1:].isdigit():
        return False
    separators = [len(re.findall(rb"[,;\t ]", x)) for x in (last_line, before.split(b"\n")[-2])]
    return len(last_line) < min(lengths) and (
        b"." not in last_line or separators[0] < separators[1]
    )


class Table:
    def __init__(self, text: Text) -> None:
        self.text = text
        for size in (HEAD_BYTES, MAX_PREAMBLE_BYTES):
            raw = head_lines(text, size)
            lines = [line.decode(errors="replace") for line in raw]
            layout = learn_layout(lines)
            start = layout.first_row(lines) if layout else None
            if layout and start is not None:
                break
        else:
            raise MonitorError(
                f"{text.path} is not a recording: it has no rows of numbers. Give a file with a "
                f"line for each sample, in at most {MAX_COLUMNS} columns."
            )
        self.layout = layout
        preamble = raw[:start]
        if empatica := _EMPATICA.match(b"\n".join(raw[start : start + 3])):
            preamble, start = [b"sampling rate: " + empatica[1]], start + 2
        self._start = start
        del preamble[HEADER_LINES:-HEADER_LINES]
        self.header = read_header(list(map(decode, preamble)), layout)
        self.junk = self.messages = 0
        self.is_cut_short = False
        self.head = next(self.stretches())
        self.columns = self.columns_of(self.head)
        constants = zip(self.header.names, self.head.T, strict=True)
        settings = [f"{name}: {x[0]:g}" for name, x in constants if len(x) and (x == x[0]).all()]
        self.stated_rates_hz = self.header.rates_hz or stated_rates_hz(settings)

    def rows(self) -> Iterator[Rows]:
        self.junk = self.messages = 0
        skip = self._start
        before = b""
        for piece in self.text.pieces():
            self.is_cut_short = not piece.endswith(b"\n") and _is_torn(piece, before)
            if self.is_cut_short:
                break
            before = piece
            if skip:
                lines = list(filter(None, piece.split(b"\n")))
                piece, skip = b"\n".join(lines[skip:]), max(skip - len(lines), 0)
            rows = self.layout.parse(piece)
            self.junk += rows.junk
            self.messages += rows.messages
            if len(rows.values):
                yield rows

    def stretches(self, least: int = JUDGED_ROWS) -> Iterator[Floats]:
        """The values, enough rows at a time to judge the columns by. The last may be empty."""
        held = [np.empty((0, self.layout.width))]
        for rows in self.rows():
            held.append(rows.values)
            if sum(map(len, held)) >= least:
                yield np.vstack(held)
                held = held[:1]
        yield np.vstack(held)

    def columns_of(self, values: Floats) -> Columns:
        return Columns(self.header.names, values, self.layout.stamp_columns)

    def question(
        self, message: str, option: Literal["rate", "column", "paper-speed"]
    ) -> AmbiguousFileError:
        preview = tuple(
            tuple("" if np.isnan(value) else f"{value:.15g}" for value in row)
            for row in self.head[:PREVIEW_ROWS]
        )
        return AmbiguousFileError(
            f"{self.text.path}: {message}", option, self.columns.titles, preview
        )
