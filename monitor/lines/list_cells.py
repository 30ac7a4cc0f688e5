"""Cells that hold a list of numbers, as when a script saves a whole serial line beside its time."""

import re

from monitor.lines.cells import number
from monitor.lines.labelled_values import NAMED_VALUE

_NUMBER = r"[-+]?\d++(?:\.\d*+)?+(?:[eE][-+]?\d++)?+"
LIST_CELL = re.compile(
    rf"(?P<open>(?:\b[bu])?[\"'\[]{{1,3}}) *+(?P<numbers>{_NUMBER}(?:[ ,;\t]++{_NUMBER})++)"
    r"[ ,;]*+(?:\\[rn])*+[\"'\]]{1,3}"
)
# Between semicolons or tabs, a list with commas needs no quotes.
_BARE_LIST = re.compile(rf"(?<=[;\t])(?P<numbers>{_NUMBER}(?:,{_NUMBER}){{20,}}+)(?=[;\t]|$)")


def list_cell(line: str) -> re.Match[str] | None:
    """The first list in a line that has other cells too. "1,5" and "1 023" are single numbers."""
    for match in LIST_CELL.finditer(line):
        is_list = match["open"] not in "\"'" or number(match["numbers"], "comma") is None
        if is_list and match[0] != line.strip(" ,;"):
            # Readings side by side have as many digits as each other; 1,023,500 has not.
            is_grouped = re.fullmatch(r"\d\d?(,\d{3})+", match["numbers"])
            return None if is_grouped else match
    return _BARE_LIST.search(line)


def numbers_of(match: re.Match[str]) -> list[str]:
    return re.split(r"[ ,;\t]+", match["numbers"])


def outer_separator(lines: list[str]) -> str:
    """What is between the cells, if most lines have a list in one; or else nothing."""
    found = [(line, list_cell(line)) for line in lines if not NAMED_VALUE.search(line[:200])]
    rests = [line[: match.start()] + line[match.end() :] for line, match in found if match]
    if len(rests) <= len(lines) / 2:
        return ""
    return next((mark for mark in "\t;|," if mark in rests[-1]), " ")


def spread(line: str, separator: str) -> str:
    """The line with a cell for each number of its lists."""
    return LIST_CELL.sub(lambda match: separator.join(numbers_of(match)), line)
