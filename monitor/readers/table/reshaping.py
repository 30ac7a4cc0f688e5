"""Rewrites text whose lines are not rows: one long line, a line for each channel, or JSON."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from monitor.lines.fast_numbers import floats
from monitor.lines.line_layout import MAX_COLUMNS, MAX_VALUE
from monitor.lines.text_file import MAX_LINE_BYTES, PIECE_BYTES, MemoryText, Text, cut, head_lines
from monitor.model.block import Floats
from monitor.model.errors import MonitorError

MAX_CHANNEL_LINES = 16
MIN_SERIES_CELLS = 20  # a file's only line of numbers is a series if it has this many
_SERIES_BYTES = b"-+0123456789.e ,;|\t[](){}\"'"
_LABEL = re.compile(rb"[^\d,;\t=:]{1,40}\d{0,2}[,;\t=:]\s*|[\d:.]+ -> ")
_BRACKETS = b"[](){}\"'"
_EDGE = 2000  # bytes of a long line that show what it is


class Flattened:
    """Every value on a line of its own. Lines of words stay as they are."""

    def __init__(self, text: Text, separator: str) -> None:
        self._text, self._separator = text, separator.encode()
        self.path, self.progress = text.path, 0.0
        self.assumptions: tuple[str, ...] = (
            *text.assumptions,
            "The values along each line are read as consecutive samples of one signal.",
        )

    def pieces(self) -> Iterator[bytes]:
        for piece in self._text.pieces():
            self.progress = self._text.progress
            yield from cut(b"\n".join(map(self._flat, piece.split(b"\n"))))

    def _flat(self, line: bytes) -> bytes:
        label, values = _labelled(line)
        wordy = re.search(rb"[A-Za-z]{3}", values[:200].lower().replace(b"nan", b""))
        if wordy or line.startswith(b"#"):
            return line
        values = values.translate(None, _BRACKETS).rstrip(b"; ")
        return (b"# " + label + b"\n") * bool(label) + values.replace(self._separator, b"\n")


def reshaped(text: Text) -> Text:
    """The text itself, unless it needs rewriting."""
    lines = head_lines(text)
    if lines and lines[0].lstrip()[:1] in (b"{", b"[") and (rewritten := _from_json(text)):
        text = rewritten
        lines = head_lines(text)
    series = [line for line in lines[:2000] if _is_series(line)]
    if not series:
        return text
    longest = max(series, key=len)
    separator = _separator(_labelled(longest[:_EDGE])[1])
    widths = [_labelled(line)[1].strip(b" \t,;").count(separator) + 1 for line in series]
    if separator == b" ":
        widths = [len(line[: MAX_LINE_BYTES // 64].split()) for line in series]
    long = [width > MAX_COLUMNS for width in widths]
    if sum(long) > len(long) / 3 or (len(series) == 1 and widths[0] >= MIN_SERIES_CELLS):
        return _from_long_lines(text, separator)
    ragged = len(set(widths)) > 2 and Counter(widths).most_common(1)[0][1] < 0.7 * len(widths)
    if ragged and _runs_on([_values(line, separator) for line in series]):
        return Flattened(text, separator.decode())
    return text


def _labelled(line: bytes) -> tuple[bytes, bytes]:
    """Only a long line is taken to start with its own name."""
    label = _LABEL.match(line) if len(line) > MAX_COLUMNS else None
    named = label and re.search(rb"[A-Za-z>]", label[0])
    return (label[0].strip(b" ,;\t=:\"'"), line[label.end() :]) if label and named else (b"", line)


def _is_series(line: bytes) -> bool:
    start = _labelled(line[:_EDGE])[1].lower().replace(b"nan", b"0")
    return bool(re.search(rb"\d", start)) and not start.translate(None, _SERIES_BYTES)


def _separator(line: bytes) -> bytes:
    line = line.strip(b" \t,;")
    return next((s for s in (b";", b"\t", b"|", b", ", b" ") if s in line), b",")


def _values(line: bytes, separator: bytes) -> Floats:
    line = _labelled(line)[1].translate(None, _BRACKETS)
    cells = line.replace(separator, b"\n").replace(b",", b".").split()
    values = floats(cells)
    return values[np.abs(values) <= MAX_VALUE]


def _runs_on(rows: list[Floats]) -> bool:
    """Whether each row's end leads into the next row's start."""
    rows = [row for row in rows if len(row)]
    if len(rows) < 2 or max(map(len, rows)) < 2:
        return True
    along = np.abs(np.concatenate([np.diff(row) for row in rows]))
    onward = np.abs([after[0] - row[-1] for row, after in pairwise(rows)])
    if len(rows) <= MAX_CHANNEL_LINES:
        return bool(onward.max() <= along.max() and np.median(onward) <= np.quantile(along, 0.98))
    smooth = along.mean() <= np.concatenate(rows).std()
    return bool(smooth and onward.mean() <= 2 * along.mean())


def _from_long_lines(text: Text, separator: bytes) -> Text:
    lines = head_lines(text, MAX_LINE_BYTES)
    series = [line for line in lines if _is_series(line) and line.count(separator) > 1]
    # The ends of a very long line are enough to see whether it runs on.
    ends = [x if len(x) < 4 * _EDGE else _ends(x, separator) for x in series[:200]]
    labels = [_labelled(line[:_EDGE])[0] for line in series]
    if len(set(labels)) == 1 and _runs_on([_values(line, separator) for line in ends]):
        return Flattened(text, separator.decode())
    if len(series) > MAX_CHANNEL_LINES or sum(map(len, lines)) > MAX_LINE_BYTES:
        raise MonitorError(
            f"{text.path} has more than {MAX_COLUMNS} columns, and its lines do not run on as one "
            "signal. Save it with a line for each sample."
        )
    rows = (_cells(_labelled(line)[1].translate(None, _BRACKETS), separator) for line in series)
    table = bytearray(b"\n".join([*lines[: lines.index(series[0])], b"\t".join(labels), b""]))
    for row in zip_longest(*rows, fillvalue=b""):
        table += b"\t".join(row) + b"\n"
    return MemoryText(text.path, bytes(table), "Each line of the file is read as a column.")


def _ends(line: bytes, separator: bytes) -> bytes:
    return line[:_EDGE].rpartition(separator)[0] + b"".join(line[-_EDGE:].partition(separator)[1:])


def _cells(line: bytes, separator: bytes) -> Iterator[bytes]:
    for piece in cut(line.replace(separator, b"\n")):
        yield from piece.split() if separator == b" " else piece.splitlines()


def _from_json(text: Text) -> Text | None:
    """A document's longest lists become columns, and its other values a header."""
    data = bytearray()
    for piece in text.pieces():
        data += piece
        if len(data) > MAX_LINE_BYTES or re.match(rb"\s*[\[{].*[\]}]\n[^\n]", data[:PIECE_BYTES]):
            return None  # too large, or a line for each sample
    try:
        found = list(_json_items("", json.loads(data)))
    except (ValueError, RecursionError):
        return None
    lists = [(key, value) for key, value in found if isinstance(value, list)]
    length = max((len(value) for _, value in lists), default=0)
    if not length:
        return None
    names, columns = zip(
        *((key, value) for key, value in lists if len(value) == length), strict=True
    )
    lines = [f"# {key}: {json.dumps(x)}" for key, x in found if not isinstance(x, list)]
    nested = isinstance(columns[0][0], list)
    if isinstance(columns[0][0], dict) or (nested and length <= MAX_CHANNEL_LINES):
        lines += map(json.dumps, columns[0])
    else:
        rows = columns[0] if nested else zip(*columns, strict=True)
        lines.append("\t".join(names))
        lines += (json.dumps(row, separators=("\t", ":"))[1:-1] for row in rows)
    return MemoryText(text.path, "\n".join([*lines, ""]).encode(errors="replace"))


def _json_items(key: str, value: Any) -> Iterator[tuple[str, Any]]:  # noqa: ANN401
    if (
        isinstance(value, dict) and len(value) > MAX_COLUMNS
    ):  # rows under keys, as Firebase has them
        yield key, list(value.values())
    elif isinstance(value, dict):
        for inner_key, inner in value.items():
            yield from _json_items(" ".join(inner_key.split()), inner)
    else:
        yield key, value
