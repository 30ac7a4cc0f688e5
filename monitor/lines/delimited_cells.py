"""Lines whose cells are told apart by their place: CSV and its many relatives."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from monitor.lines import timestamps
from monitor.lines.cells import QUOTES, Style, number, number_style
from monitor.lines.column_names import UNRANKED, rank
from monitor.lines.line_kinds import Kind, Kinds, odd_line_kind
from monitor.model.block import Floats

SEPARATORS = ("\t", ";", "|", ",", " ", ":", "/")  # the first that most lines have wins
NO_SEPARATOR = "\n"
_COMMA_NUMBER = re.compile(r"[-+\u2212]?([\d.]+)(?:,(\d+)([eE][-+]?\d+)?)?")
_GROUPED_NUMBER = re.compile(r"-?\d{1,3}([, ]\d{3})?(\.\d+)?")
_QUOTED = re.compile(r'"[^"]*"')


def split(line: str, separator: str) -> list[str]:
    if '"' in line and separator != NO_SEPARATOR:
        with suppress(csv.Error):
            return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
    return line.split() if separator == " " else line.split(separator)


def filled(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def commonest_separator(line: str) -> str:
    """For the exports of programs, which one line gives away."""
    return max(",;\t", key=line.count)


def find_separator(lines: list[str], header_has_comma: bool) -> str:
    bare = [_QUOTED.sub("0", line).strip(" ").rstrip(",;\t| ") for line in lines]
    for least in (len(bare) / 2, max(2, len(bare) / 200)):  # a flag may follow only some samples
        for separator in SEPARATORS:
            if sum(separator in line for line in bare) <= least:
                continue
            if separator == "," and _has_decimal_commas(bare, header_has_comma):
                continue
            if separator not in ", " or header_has_comma or not _is_grouped(bare):
                return separator
    trailing = (s for s in ",;|" if sum(x.rstrip().endswith(s) for x in lines) > len(lines) / 2)
    return next(trailing, NO_SEPARATOR)


def _is_grouped(lines: list[str]) -> bool:
    """987 next to 1,023."""
    if not all(_GROUPED_NUMBER.fullmatch(line) for line in lines):
        return False
    values = [float(re.sub("[, ]", "", line)) for line in lines]
    return any(900 <= abs(x) < 1000 for x in values) and any(1000 <= abs(x) < 1100 for x in values)


def _has_decimal_commas(lines: list[str], header_has_comma: bool) -> bool:
    """Whether 2,05 is one number. Whole numbers have no leading zeros, and some end in zero."""
    rows = [[_COMMA_NUMBER.fullmatch(cell) for cell in line.split()] for line in lines]
    rows = [row for row in rows if row and all(row)]
    if header_has_comma or len(rows) < 0.9 * len(lines):
        return False
    if sum(len(row) > 1 for row in rows) > len(rows) / 2:
        return True
    cells = [row[0] for row in rows if row[0] and row[0][2]]
    wholes, parts = [cell[1] for cell in cells], [cell[2] for cell in cells]
    if any(cell[3] or cell[0].startswith("-0,") for cell in cells):
        return True
    if sum("." in whole for whole in wholes) > len(wholes) / 2 or any(map(_is_padded, wholes)):
        return False
    if _counts_up(wholes) or (_counts_up(parts) and not any(map(_is_padded, parts))):
        return False
    trimmed = len(set(parts)) > 50 and not any(part.endswith("0") for part in parts)
    tenths = len(set(parts)) > 7 and all(len(part) == 1 for part in parts)
    return trimmed or tenths or sum(map(_is_padded, parts)) > 1


def _counts_up(numbers: list[str]) -> bool:
    """As a time or an index does."""
    order = [(len(digits), digits) for digits in numbers]
    return sum(a < b for a, b in pairwise(order)) > 0.8 * len(order)


def _is_padded(digits: str) -> bool:
    return len(digits) > 1 and digits[0] == "0"


class Delimited:
    """Learns the columns from a sample of lines. A column of text reads as NaN."""

    def __init__(self, sample: list[str], first_lines: list[str], separator: str) -> None:
        self.separator = separator
        rows = [split(line, separator) for line in sample]
        counts = Counter(map(filled, rows))
        usual = counts.most_common(1)[0][0]
        self._widths = {usual, *(n for n in counts if counts[n] > max(2, len(rows) / 200))}
        self.width = max(*self._widths, 1)
        self._cells_a_line = Counter(map(len, rows)).most_common(1)[0][0]
        self._readers: dict[int, Callable[[str], float | None]] = {}
        self._styles: set[Style] = set()
        self.stamp_columns: list[int] = []
        self.labels = [""] * self.width
        self.has_tags = False
        rows = [row for row in rows if filled(row) in self._widths]
        # Only a time's first values, which are under 1000, show that 1,020 is grouped.
        first_rows = [row for x in first_lines if len(row := split(x, separator)) >= self.width]
        for column in range(self.width):
            cells = [row[column] for row in rows if column < len(row) and row[column].strip()]
            if cells:
                first_cells = [row[column] for row in first_rows if row[column][:1].isdecimal()]
                following = [row[column + 1] for row in rows if row[column + 1 :] and row[column]]
                self._learn_column(column, cells, number_style(first_cells + cells), following)

    @property
    def is_plain(self) -> bool:
        return self.width == 1 and self._styles <= {"point"} and not self.stamp_columns

    @property
    def has_numbers(self) -> bool:
        return bool(self._styles)

    def parse(self, lines: list[str]) -> tuple[Floats, Kinds]:
        """One row for each line."""
        values = np.full((len(lines), self.width), np.nan)
        kinds = np.zeros(len(lines), np.int8)
        columns = list(self._readers)
        if (regular := self._parse_regular(lines)) is not None:
            values[:, columns] = regular
            return values, kinds
        rows = [self._parse_line(line) for line in lines]
        good = [n for n, row in enumerate(rows) if isinstance(row, list)]
        if good:
            values[np.ix_(good, columns)] = [rows[n] for n in good]
        kinds[:] = [Kind.SAMPLE if isinstance(row, list) else row for row in rows]
        return values, kinds

    def _learn_column(
        self, column: int, cells: list[str], style: Style, following: list[str]
    ) -> None:
        values = [number(cell, style) for cell in cells]
        if sum(timestamps.match_cell(cell) is not None for cell in cells) > len(cells) / 2:
            self.stamp_columns.append(column)
            self._readers[column] = timestamps.StampReader().cell
        elif sum(value is not None for value in values) > len(cells) / 2:
            self._styles.add(style)
            self._readers[column] = partial(number, style=style)
        elif column + 1 < self.width:  # "ECG,436" names its value, and may take turns with "PPG,"
            tags = [cell.strip(QUOTES) for cell in cells]
            changes = sum(a != b for a, b in pairwise(tags))
            others = len(tags) - Counter(tags).most_common(1)[0][1]
            if not changes:
                self.labels[column + 1] = tags[0]
                self.has_tags |= column == 0 and rank(tags[0]) < UNRANKED
            elif all(tag[:1].isalpha() for tag in tags) and len(set(tags)) < len(tags) / 3:
                in_turns = changes > max(0.4 * len(tags), 1)
                # A remark such as "beat" also comes and goes, but the next cell runs on.
                interjects = changes > max(others / 2, 1)
                self.has_tags |= in_turns or (interjects and _jumps_with(tags, following))

    def _parse_regular(self, lines: list[str]) -> Floats | None:
        """numpy's parser is several times faster than ours, but takes only faultless lines."""
        text = "\n".join(lines)
        if "False" in text or "True" in text:
            text = text.replace("False", "0").replace("True", "1")
            lines = text.split("\n")
        if self._styles == {"comma"} and self.separator != ",":
            text = text.replace(",", ".")
            lines = text.split("\n")
        elif self._styles != {"point"}:
            return None
        spaced = self.separator in (" ", NO_SEPARATOR)
        if spaced and len(self._readers) < self.width:
            return None
        if not spaced and text.count(self.separator) != len(lines) * (self._cells_a_line - 1):
            return None
        if self.stamp_columns or not text.strip():
            return None
        try:
            values = np.loadtxt(
                lines,
                delimiter=None if spaced else self.separator,
                usecols=None if spaced else list(self._readers),
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        return values if values.shape == (len(lines), len(self._readers)) else None

    def _parse_line(self, line: str) -> list[float] | Kind:
        cells = split(line, self.separator)
        count = filled(cells)
        if not count:
            return Kind.JUNK if line.strip() == '""' else Kind.BLANK  # how pandas writes a NaN
        if count > self.width:  # a remark may follow the numbers; more numbers are a lost line end
            fits = odd_line_kind(cells[self.width]) >= Kind.MESSAGE
        else:
            fits = count in self._widths or len(cells) >= self.width
        cells += [""] * (self.width - len(cells))
        row = [read(cells[column]) for column, read in self._readers.items()] if fits else [None]
        if None not in row:
            return row  # type: ignore[return-value]
        if any(cell.strip(QUOTES) == "!" for cell in cells):
            return Kind.LEAD_OFF
        if row[0] is not None and not math.isnan(row[0]):  # one bad cell spoils no other
            return [math.nan if value is None else value for value in row]
        return odd_line_kind(line)


def _jumps_with(tags: list[str], cells: list[str]) -> bool:
    """Whether the values jump where their tag changes, as those of different quantities do."""
    values = np.array([number(cell, "comma") for cell in cells], float)
    if len(values) != len(tags) or not np.isfinite(values).any():
        return False
    steps = np.nan_to_num(np.abs(np.diff(values)))
    changed = np.array([a != b for a, b in pairwise(tags)])
    return bool(np.median(steps[changed]) > 1.5 * np.quantile(steps[~changed], 0.95))
