"""Rewrites the lists of beat intervals that do not have one interval a row."""

import re

from monitor.lines import column_names as naming
from monitor.lines.cells import number
from monitor.lines.delimited_cells import commonest_separator, split
from monitor.lines.line_layout import MAX_ROW_LENGTH
from monitor.lines.text_file import MAX_LINE_BYTES, MemoryText, Text, decode, head_lines
from monitor.model.errors import MonitorError
from monitor.readers.table.interval_evidence import MIN_INTERVALS

_POLAR_DATA = "[HRData]"
_POLAR_INTERVALS = "Interval=238"  # other codes are heart rates
_KUBIOS_DATA = "RR INTERVAL DATA"
_TITLE_LINES = 20
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def interval_rows(text: Text, head: list[bytes]) -> Text:
    """The text itself, unless it is such a list. `head` has its first lines."""
    start = list(map(decode, head))
    notes = ["Kubios analysed several samples, and the first is read."] * any(
        "SAMPLE 2" in line for line in start
    )
    if any(line.startswith(_POLAR_DATA) or _KUBIOS_DATA in line for line in start):
        rows = _section(text)
    elif _spread(start):
        rows = _spread(_all_lines(text))
    else:
        return text
    return MemoryText(text.path, "\n".join([*rows, ""]).encode(), *notes)


def _all_lines(text: Text) -> list[str]:
    lines = head_lines(text, MAX_LINE_BYTES)
    if sum(map(len, lines)) + len(lines) > MAX_LINE_BYTES:
        raise MonitorError(f"{text.path} is over {MAX_LINE_BYTES >> 20} MB. Open a part of it.")
    return list(map(decode, lines))


def _section(text: Text) -> list[str]:
    """Polar's .hrm files and Kubios's results have other tables before their intervals."""
    lines = _all_lines(text)
    title = next(n for n, x in enumerate(lines) if x.startswith(_POLAR_DATA) or _KUBIOS_DATA in x)
    if _KUBIOS_DATA in lines[title]:
        return _first_sample(lines[title + 1 :])
    if _POLAR_INTERVALS not in map(str.strip, lines[:title]):
        raise MonitorError(
            f"{text.path} holds heart rates, and no beat intervals. Record in the R-R mode."
        )
    return ["RR (ms)", *lines[title + 1 :]]


def _first_sample(lines: list[str]) -> list[str]:
    """Kubios puts each analysed stretch's times, intervals and spectra side by side."""
    for place, line in enumerate(lines[:_TITLE_LINES]):
        separator, _, column = _heading(line)
        if column:
            rows = (split(row, separator)[column - 1 : column + 1] for row in lines[place + 2 :])
            return ["time\tRR", *("\t".join(row) for row in rows if "".join(row).strip())]
    return lines


def _heading(line: str) -> tuple[str, list[str], int]:
    """A line's separator and cells, and which names the intervals. 0 if none or the first does."""
    separator = commonest_separator(line)
    names = [name.strip() for name in split(line[:MAX_ROW_LENGTH].rstrip(separator), separator)]
    named = (n for n, name in enumerate(names) if naming.is_interval(name) and name != "RR Data")
    return separator, names, next(named, 0)


def _spread(lines: list[str]) -> list[str]:
    """A chest strap reports once a second, with all the intervals since. Else nothing."""
    for place, line in enumerate(lines[:_TITLE_LINES]):
        separator, names, column = _heading(line)
        if column and not any(map(naming.signal_named, names)):
            lines = lines[place:]
            break
    else:
        return []
    stop = None if column == len(names) - 1 else column + 1  # a last column may run on
    rows, crowded = [f"{names[0]}\t{names[column]}"], 0
    for cells in (split(line, separator) for line in lines[1:]):
        cell = " ".join(cells[column:stop]).strip()
        is_single = "[" not in cell and " " not in cell and number(cell, "comma") is not None
        intervals = [cell] if is_single else _NUMBER.findall(cell)
        crowded += len(intervals) > 1 or "[" in cell
        rows += [f"{cells[0]}\t{interval}" for interval in intervals]
    return rows if crowded >= MIN_INTERVALS else []
