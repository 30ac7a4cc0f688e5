"""Someone else's text as a table: a header, then rows of numbers."""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from monitor.lines.cells import is_missing
from monitor.lines.column_roles import Columns
from monitor.lines.delimited_cells import split
from monitor.lines.header import read_header, stated_rates_hz
from monitor.lines.line_kinds import Kind
from monitor.lines.line_layout import MAX_COLUMNS, Layout, Rows, learn_layout
from monitor.lines.text_file import HEAD_BYTES, Text, decode, head_lines
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.readers.best_heart import EXCERPTS
from monitor.readers.table.base import JUDGED_ROWS, MIN_SAMPLES, Table

MAX_PREAMBLE_BYTES = 1 << 20
HEADER_LINES = 300  # of a longer preamble, this many from each end are read
TAIL_BYTES = 2000
# An Empatica file opens with two bare numbers: the Unix time, and the rate.
_EMPATICA = re.compile(rb"[12]\d{9}(?:\.\d+)?\n(\d{1,4})(?:\.0+)?\n-?\d{1,6}(?!\d)")
_HEADING = re.compile(r"""^(?:[#%/]|['"(][\d.]+ [a-z]|\W*(?!True|False|[bu]')[A-Za-z])|IBI$""")
_COUNTS_HEADING = re.compile(rb"CH\d")  # Biopac puts each channel's length under its name


def _is_torn(last_line: bytes, before: bytes) -> bool:
    """Whether a last line without its end is shorter than its like, as 51 is after 512."""
    lengths = [len(line) for line in before[-TAIL_BYTES:].split(b"\n")[1:] if line]
    if b"\n" in last_line or len(lengths) < 8 or not last_line[-1:].isdigit():
        return False
    separators = [len(re.findall(rb"[,;\t ]", x)) for x in (last_line, before.split(b"\n")[-2])]
    return len(last_line) < min(lengths) and (
        b"." not in last_line or separators[0] < separators[1]
    )


def _damaged_first_rows(preamble: list[bytes], layout: Layout) -> int:
    """How many of the lines before the data look like rows, and not like a header."""

    def is_row(line: str) -> bool:
        numbers = re.findall(r"\d+", line)
        first, *others = split(line, layout.separator) or [""]
        if re.search("[A-Za-z]", first) and is_missing(first) and len(others) < layout.width:
            return True
        is_numbering = numbers == list(map(str, range(len(numbers))))  # pandas's names: 0, 1, 2
        if is_numbering or _HEADING.search(line) or stated_rates_hz([line]):
            return False
        parses = not layout.is_labelled and layout.parse_lines([line])[1][0] == Kind.SAMPLE
        return parses or not re.search(r"[A-Za-z]{3}", line)

    if any(map(_COUNTS_HEADING.search, preamble[-2:-1])):
        return 0
    return len(list(takewhile(is_row, map(decode, reversed(preamble[-HEADER_LINES:])))))


class TextTable(Table):
    def __init__(self, text: Text) -> None:
        self.text, self.path, self.assumptions = text, text.path, text.assumptions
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
        self._left_out = _damaged_first_rows(preamble, layout)
        del preamble[HEADER_LINES:-HEADER_LINES]
        self.header = read_header(list(map(decode, preamble)), layout)
        self._last_heading = decode(preamble[-1]) if preamble else ""
        self._junk = self._messages = 0
        self._is_cut_short = False
        self.head = self.first_rows(JUDGED_ROWS)
        self.columns = Columns(self.header.names, self.head, layout.stamp_columns)
        constants = zip(self.header.names, self.head.T, strict=True)
        settings = [f"{name}: {x[0]:g}" for name, x in constants if len(x) and (x == x[0]).all()]
        settings = [x for x in settings if not x.lower().startswith("rate")]  # an oximeter's pulse
        self.stated_rates_hz = self.header.rates_hz or stated_rates_hz(settings)

    @property
    def empty_columns(self) -> dict[int, str]:
        """Also those at the end of the line, which leave no trace but their names."""
        names = split(self._last_heading, self.layout.separator)
        beyond = list(enumerate(names))[self.layout.width :] if self.layout.separator != " " else []
        return super().empty_columns | {n: name.strip() for n, name in beyond if name.strip()}

    def rows(self) -> Iterator[Rows]:
        self._junk = self._messages = 0
        for piece in self._pieces():
            rows = self.layout.parse(piece)
            self._junk += rows.junk
            self._messages += rows.messages
            if len(rows.values):
                yield rows

    def excerpts(self, length: int) -> Iterator[Floats]:
        """The lines between the excerpts are read, which is quick, but not parsed."""
        held = np.empty((0, self.layout.width))
        done, before = 0, 0.0
        for piece in self._pieces():
            start, before = before, self.progress
            if not len(held) and self.progress < done / EXCERPTS:
                continue
            values = self.layout.parse(piece).values
            shares = np.linspace(start, self.progress, len(values))
            row = 0
            while row < len(values):
                row = row if len(held) else max(row, int(np.searchsorted(shares, done / EXCERPTS)))
                taken = values[row : row + length - len(held)]
                held, row = np.vstack([held, taken]), row + len(taken)
                if len(held) == length:
                    yield held
                    held, done = held[:0], done + 1
        if len(held):
            yield held

    def warnings(self) -> list[str]:
        counts = {
            "Damaged rows at the start were left out": self._left_out,
            "Unreadable lines count as lost samples": self._junk,
            # Among labelled values, other labels are a part of the layout.
            "Lines of text between the samples were skipped": (
                0 if self.layout.is_labelled else self._messages
            ),
        }
        found = [f"{what} ({count})." for what, count in counts.items() if count]
        return found + ["The last line is cut short, and was left out."] * self._is_cut_short

    def check_rows(self, signals: tuple[int, ...]) -> None:
        present = int(np.isfinite(self.head[:, signals]).sum())
        is_prose = self.layout.is_wordy and not self.columns.is_alive(signals[0])
        if is_prose or present < MIN_SAMPLES or max(self._junk, self._messages / 3) > present:
            raise MonitorError(
                f"{self.path} is not a recording: too few of its lines are samples. "
                "Give a file with a line for each sample."
            )

    def _pieces(self) -> Iterator[bytes]:
        """The lines after the header."""
        skip = self._start
        before = b""
        for piece in self.text.pieces():
            self._is_cut_short = not piece.endswith(b"\n") and _is_torn(piece, before)
            if self._is_cut_short:
                break
            before, self.progress = piece, self.text.progress
            if skip:
                lines = list(filter(None, piece.split(b"\n")))
                piece, skip = b"\n".join(lines[skip:]), max(skip - len(lines), 0)
            yield piece
