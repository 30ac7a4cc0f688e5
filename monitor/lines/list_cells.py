"""Cells that hold a list of numbers, as when a script saves a whole serial line beside its time."""

import re

from monitor.lines.cells import number
from monitor.lines.labelled_values import NAMED_VALUE

_NUMBER = r"[-+]?\d++(?:\.\d*+)?+(?:[eE][-+]?\d++)?+"
LIST_CELL = re.compile(
    rf"(?P<open>(?:\b[bu])?[\"'\[]{{1,3}}) *+(?P<numbers>{_NUMBER}(?:[ ,;\t]++{_NUMBER})++)"
    r"[ ,;]*+(?:\\[rn])*+[\"'\]]{1,3}"
)


def list_cell(line: str) -> re.Match[str] | None:
    """The first list in a line that has other cells too. "1,5" and "1 023" are single numbers."""
    for match in LIST_CELL.finditer(line):
        is_list = match["open"] not in "\"'" or number(match["numbers"], "comma") is None
        if is_list and match[0] != line.strip(" ,;"):
            is_grouped = re.fullmatch(r"\d{1,3}(,\d{3})+", match["numbers"])
            return None if is_grouped and _could_be_count(match["numbers"]) else match
    return None


def numbers_of(match: re.Match[str]) -> list[str]:
    return re.split(r"[ ,;\t]+", match["numbers"])


def outer_separator(lines: list[str]) -> str:
    """What is between the cells, if most lines have a list in one; or else nothing."""
    rests = [
        LIST_CELL.sub("", line)
        for line in lines
        if list_cell(line) and not NAMED_VALUE.search(line)
    ]
    if len(rests) <= len(lines) / 2:
        return ""
    return next((mark for mark in "\t;|," if mark in rests[-1]), " ")


def spread(line: str, separator: str) -> str:
    """The line with a cell for each number of its lists."""
    return LIST_CELL.sub(lambda match: separator.join(numbers_of(match)), line)


def _could_be_count(text: str) -> bool:
    """Readings side by side have as many digits as each other; 1,023,500 has not."""
    return text.index(",") < 3
