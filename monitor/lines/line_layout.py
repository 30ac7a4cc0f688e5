"""Learns how someone else's lines are laid out, and turns them into rows of numbers."""

import re
from dataclasses import dataclass

import numpy as np

from monitor.lines import timestamps
from monitor.lines.delimited_cells import Delimited, filled, find_separator, split
from monitor.lines.fast_numbers import Lines, floats
from monitor.lines.labelled_values import NAMED_VALUE, TIME_LABEL, Labelled
from monitor.lines.line_kinds import Kind, Kinds, odd_line_kind
from monitor.lines.list_cells import outer_separator, spread
from monitor.model.block import Bools, Floats

SAMPLE_LINES = 400  # enough to meet a form that one line in a hundred has
FIRST_LINES = 200  # a header line that parses as a row is looked for among these
MAX_VALUE = 1e100  # beyond any reading, and its square is still finite
MAX_COLUMNS = 256
MAX_ROW_LENGTH = 32 * MAX_COLUMNS
_DIGIT = re.compile(r"\d")
_BYTES_REPR = re.compile(r"\b[bu](?=['\"])|\\[rn]|['\"]")
_ESCAPED = re.compile(r"\b[bu]['\"]|\\n")
_BRACKETED = re.compile(r"\s*(?:[\[(<{][^:=]*[\])>}][,;\s]*|(?:[$@>]|/?\*)[^:=]*)")
_UNIT_OR_WORD = re.compile(r"\b(?!nan|na\b|null|none|inf|true|false)[a-z]{2}|^-$", re.IGNORECASE)
_WORDS = re.compile(r"\b[A-Za-z]{2,} ")
# Exponents, padding and long fractions are beyond the fast parser.
_LONG_NUMBERS = re.compile(rb"(?:(?:[-\d.]{16,40}|[-\d.]{1,40}[eE][-+]\d+| +[-\d.]+)\n){3}")
_NO_BRACKETS = str.maketrans("", "", "[]()<>{}$@*/")
_LABEL_THEN_NUMBER = re.compile(r"[^\W\d][ \[(]*[-+]?\d")


@dataclass(frozen=True, eq=False)
class Rows:
    """One row for each place on the time axis; a damaged line's row is NaN."""

    values: Floats
    lead_off: Bools
    junk: int = 0
    messages: int = 0


class Layout:
    """An optional timestamp, then cells or labelled values, perhaps inside quotes or brackets."""

    def __init__(self, lines: list[str], sample: list[str]) -> None:
        self._stamps = timestamps.StampReader()
        self._stamped = _most([bool(timestamps.PREFIX.match(line)) for line in sample])
        sample = [self._unstamped(line) for line in sample]
        self._escaped = _most([bool(_ESCAPED.search(line)) for line in sample])
        self._outer_separator = outer_separator(sample)
        self._bracketed = _most([bool(_BRACKETED.fullmatch(line)) for line in sample])
        sample = [line for line in map(self._unwrapped, sample) if _DIGIT.search(line)] or ["-"]
        self._body = self._learn_body(lines, sample)
        self.width = self._stamped + self._body.width
        self.has_numbers = self._body.has_numbers and self.width <= MAX_COLUMNS
        self.separator = self._body.separator
        self.labels = [TIME_LABEL] * self._stamped + self._body.labels
        self.is_labelled = isinstance(self._body, Labelled)
        inner = [column + self._stamped for column in self._body.stamp_columns]
        self.stamp_columns = [0] * self._stamped + inner
        self.is_wordy = _most([len(_WORDS.findall(line)) > 3 for line in sample])
        self.is_plain = self._body.is_plain and not self._stamped

    def parse(self, piece: bytes) -> Rows:
        if self.is_plain and not self._escaped:
            values, kinds = self._parse_plain(piece)
        else:
            values, kinds = self.parse_lines(text_lines(piece))
        if not kinds.any():
            return Rows(values, kinds.view(bool))
        kept = kinds < Kind.MESSAGE
        counts = np.bincount(kinds, minlength=len(Kind)).tolist()
        off = kinds[kept] == Kind.LEAD_OFF
        return Rows(values[kept], off, counts[Kind.JUNK], counts[Kind.MESSAGE])

    def parse_lines(self, lines: list[str]) -> tuple[Floats, Kinds]:
        """A row and a kind for every line."""
        if max(map(len, lines), default=0) > MAX_ROW_LENGTH:
            lines = [line if len(line) <= MAX_ROW_LENGTH else "?" for line in lines]
        times = None
        if self._stamped:
            times, lines = self._stamps.peel(lines)
        if self._escaped or self._bracketed or self._outer_separator:
            lines = list(map(self._unwrapped, lines))
        values, kinds = self._body.parse(lines)
        values[np.abs(values) > MAX_VALUE] = np.nan
        return values if times is None else np.column_stack([times, values]), kinds

    def heading(self, line: str) -> str:
        """A line from before the data, without what the logger put around it."""
        return self._unwrapped(self._unstamped(line))

    def first_row(self, lines: list[str]) -> int | None:
        """The line at which the data starts, after any banner, header and boot junk."""
        values, kinds = self.parse_lines(lines)
        if not self.is_labelled:
            self._mark_headings(lines[:FIRST_LINES], kinds[:FIRST_LINES])
        places = np.flatnonzero(kinds != Kind.BLANK)
        values, kinds = values[places], kinds[places]
        present = np.isfinite(values)
        if not present[kinds == Kind.SAMPLE].any():
            return None
        shares = present[kinds == Kind.SAMPLE].mean(axis=0)
        complete = present[:, shares >= 0.9 * shares.max()].all(axis=1)
        good = ((kinds == Kind.SAMPLE) & complete) | (kinds == Kind.LEAD_OFF)
        has_start = present[:, 0] | (self.width == 1) | self.is_labelled
        incomplete = (kinds == Kind.SAMPLE) & ~good & has_start
        odd = np.isin(kinds, (Kind.JUNK, Kind.MESSAGE))
        for row in np.flatnonzero(good).tolist():
            if odd[row + 1 : row + 7].sum() > 2 or _numbers_columns(values[row:]):
                continue
            if odd[row + 1 : row + 2].any() and not self.is_labelled:
                continue
            while row and incomplete[row - 1]:
                row -= 1
            # Where labels take turns, the first row begins on the lines before it.
            return int(places[row - 1] + 1 if row else 0) if self.is_labelled else int(places[row])
        return None

    def _mark_headings(self, lines: list[str], kinds: Kinds) -> None:
        """A line such as "Samples,2000" can parse as a row; it is none if few rows have words."""
        wordy = np.array([bool(_UNIT_OR_WORD.search(self.heading(line))) for line in lines], bool)
        wordy &= kinds == Kind.SAMPLE
        if wordy.sum() < len(lines) / 10:
            kinds[wordy] = Kind.MESSAGE

    def _parse_plain(self, piece: bytes) -> tuple[Floats, Kinds]:
        if _LONG_NUMBERS.match(piece):
            texts = piece.removesuffix(b"\n").split(b"\n")
            values = floats(texts)
            odd = np.flatnonzero(~(np.abs(values) <= MAX_VALUE))
            texts = [texts[row] for row in odd.tolist()]
        else:
            lines = Lines(piece)
            values = lines.numbers(lines.starts, lines.ends)
            odd = np.flatnonzero(np.isnan(values))
            texts = lines.texts(lines.starts[odd], lines.ends[odd])
        kinds = np.zeros(len(values), np.int8)
        if len(odd):
            kinds[odd] = Kind.BLANK
            odd = odd[np.fromiter(map(bool, texts), bool, len(texts))]
            rest, kinds[odd] = self.parse_lines(text_lines(b"\n".join(texts)))
            values[odd] = rest[:, 0]
        return values[:, None], kinds

    def _learn_body(self, lines: list[str], sample: list[str]) -> Delimited | Labelled:
        if sum(bool(NAMED_VALUE.search(line)) for line in sample) > len(sample) / 3:
            return Labelled(sample)
        headings = [line for line in lines[:50] if not _DIGIT.search(line[:1]) and line.strip()]
        named = any(_is_two_names(self.heading(line)) for line in headings[-1:])
        numeric = [line for line in sample if odd_line_kind(line) != Kind.MESSAGE]
        numeric = numeric if len(numeric) > len(sample) / 2 else sample
        first_lines = [self.heading(x) for x in lines[: min(150, len(lines) // 3)] if x[:1] != "#"]
        table = Delimited(numeric, first_lines, find_separator(numeric, named))
        prefixed = _most([bool(_LABEL_THEN_NUMBER.search(line)) for line in sample])
        return Labelled(sample) if table.has_tags or (prefixed and not table.has_numbers) else table

    def _unstamped(self, line: str) -> str:
        stamp = timestamps.PREFIX.match(line) if self._stamped else None
        return line[stamp.end() :] if stamp else line

    def _unwrapped(self, line: str) -> str:
        if self._outer_separator:
            line = spread(line, self._outer_separator)
        if self._escaped:
            line = _BYTES_REPR.sub("", line).replace("\\t", "\t").replace("\\x", "\ufffd")
        return line.translate(_NO_BRACKETS) if self._bracketed else line


def learn_layout(lines: list[str]) -> Layout | None:
    """From the later lines, since the first ones may be anything."""
    rows = [
        line
        for line in lines
        if len(line) <= MAX_ROW_LENGTH and _DIGIT.search(line) and not line.startswith("#")
    ]
    rows = rows[len(rows) // 3 :]
    run = SAMPLE_LINES // 8  # runs of lines, so that labels that take turns are all seen
    starts = range(0, len(rows), max(run, len(rows) // 8))
    sample = [line for start in starts for line in rows[start : start + run]]
    layout = Layout(lines, sample) if sample else None
    return layout if layout and layout.has_numbers else None


def text_lines(piece: bytes) -> list[str]:
    return list(filter(None, piece.decode(errors="replace").split("\n")))


def _numbers_columns(values: Floats) -> bool:
    """Whether the first row is the 0, 1, 2 that pandas writes for columns without names."""
    if values.shape[1] < 2 or len(values) < 4 or (values[0] != np.arange(values.shape[1])).any():
        return False
    steps = np.abs(np.diff(values[:20], axis=0))
    return bool(
        (steps[0] > 3 * np.fmax.reduce(steps[1:])).any() or values[1, 0] == 0 != values[2, 0]
    )


def _is_two_names(line: str) -> bool:
    cells = split(line, ",")
    return filled(cells) == 2 and all(re.match(r"\W*[^\W\d]", cell) for cell in cells[:2])


def _most(flags: list[bool]) -> bool:
    return sum(flags) > len(flags) / 2
