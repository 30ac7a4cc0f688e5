"""Keeps the names of markers that lie close together from being printed over each other."""

from collections.abc import Iterable
from math import inf

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics

INSET_PIXELS = 4  # between a marker's line and its name
BACKING_OPACITY = 200  # of 255: the name can be read, and the trace still followed
WIDEST_PIXELS = 220
_MOST_ROWS = 4


def shortened(name: str, metrics: QFontMetrics) -> tuple[str, int]:
    """The name as it is shown, and the pixels that it takes."""
    text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, WIDEST_PIXELS)
    return text, metrics.horizontalAdvance(text) + 2 * INSET_PIXELS


def rows_for(spans: Iterable[tuple[float, float]], fitting_rows: int) -> list[int | None]:
    """For each name's left and right edge, the first free row; None where all are taken."""
    ends = [-inf] * min(max(fitting_rows, 1), _MOST_ROWS)
    rows: list[int | None] = []
    for left, right in spans:
        row = next((row for row, end in enumerate(ends) if end <= left), None)
        if row is not None:
            ends[row] = right
        rows.append(row)
    return rows
