"""CSV: a header, then one row a beat, or one a second from a method that finds no beats."""

import csv
import io
import math
import re
from pathlib import Path

import numpy as np

from monitor.dsp.methods import find_method
from monitor.export import facts
from monitor.export.notes import one_line
from monitor.model.block import Floats
from monitor.model.recording import Recording
from monitor.model.results import Analysis
from monitor.model.verdicts import Quality

# Where a formula could begin: at a cell's start, or where another locale would split the cell.
_FORMULA_START = re.compile(r"""(^|[;,])(?=[\s"]*[=+\-@])""")
_SEPARATOR = " | "


def write(recording: Recording, analysis: Analysis, path: Path) -> None:
    if find_method(analysis.method).finds_beats:
        times_s = analysis.beat_times_s
        intervals_ms = facts.usable_intervals_ms(analysis)
        columns = {
            "interval_ms": _numbers(intervals_ms, 2),
            "rate_bpm": _numbers(60_000 / intervals_ms, 2),
            "quality": ["good" if trusted else "doubtful" for trusted in analysis.beat_trusted],
        }
    else:
        times_s = np.arange(1.0, len(analysis.second_bpm) + 1)
        columns = {
            "rate_bpm": _numbers(analysis.second_bpm, 2),
            "quality": [Quality(code).label for code in analysis.second_quality],
        }
    columns = {
        "time_s": _numbers(times_s, 5),
        **columns,
        "marker": _marker_cells(recording, times_s),
        # On every row, so that it survives sorting, filtering and pasting.
        "note": [_SEPARATOR.join(facts.provenance(recording, analysis))] * len(times_s),
    }
    table = io.StringIO()
    csv.writer(table).writerows([list(columns), *zip(*columns.values(), strict=True)])
    text = table.getvalue()
    # Excel needs the byte-order mark to read UTF-8; scripts are spared it where they can be.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _numbers(values: Floats, decimals: int) -> list[str]:
    return ["" if math.isnan(value) else f"{value:.{decimals}f}" for value in values.tolist()]


def _marker_cells(recording: Recording, times_s: Floats) -> list[str]:
    """Each marker, with its own time, on the row nearest to it."""
    cells = [""] * len(times_s)
    for marker in recording.markers if cells else ():
        row = int(np.abs(times_s - marker.time_s).argmin())
        text = _FORMULA_START.sub(r"\1'", one_line(marker.text))
        cells[row] += f"{_SEPARATOR if cells[row] else ''}{text} ({marker.time_s:.2f} s)"
    return cells
