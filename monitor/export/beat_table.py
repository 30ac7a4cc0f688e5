"""CSV: a header, then one row a beat, or one a second from a method that finds no beats."""

import csv
import io
import math
from pathlib import Path

import numpy as np

from monitor.export import facts, seal
from monitor.export.notes import spreadsheet_text
from monitor.export.subject import Subject
from monitor.model.block import Floats
from monitor.model.results import Analysis
from monitor.model.verdicts import Quality

_SEPARATOR = " | "


def write(subject: Subject, path: Path) -> None:
    analysis = subject.analysis
    newer: dict[str, list[str]] = {}  # last, so that older scripts find their columns in place
    if analysis.has_beats:
        times_s = analysis.beat_times_s
        intervals_ms = facts.intervals_ms(analysis, analysis.interval_usable)
        columns = {
            "interval_ms": _numbers(intervals_ms, 2),
            "rate_bpm": _numbers(60_000 / intervals_ms, 2),
            "quality": ["good" if trusted else "doubtful" for trusted in analysis.beat_trusted],
        }
        newer["label"] = list(analysis.beat_labels)
        if analysis.beat_arrival_ms is not None:
            newer["pulse_arrival_ms"] = _numbers(analysis.beat_arrival_ms, 2)
    else:
        times_s = facts.second_ends_s(analysis)
        columns = {
            "rate_bpm": _numbers(analysis.second_bpm, 2),
            "quality": [Quality(code).label for code in analysis.second_quality],
        }
    columns = {
        "time_s": _numbers(times_s, 5),
        **columns,
        "marker": _marker_cells(analysis, times_s),
        # On every row, so that it survives sorting, filtering and pasting.
        "note": [_SEPARATOR.join(facts.provenance(subject))] * len(times_s),
        **newer,
        "checksum": ["" if row else seal.BLANK for row in range(len(times_s))],
    }
    table = io.StringIO()
    csv.writer(table).writerows([list(columns), *zip(*columns.values(), strict=True)])
    text = table.getvalue()
    # Excel needs the byte-order mark to read UTF-8; scripts are spared it where they can be.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _numbers(values: Floats, decimals: int) -> list[str]:
    return ["" if math.isnan(value) else f"{value:.{decimals}f}" for value in values.tolist()]


def _marker_cells(analysis: Analysis, times_s: Floats) -> list[str]:
    """Each marker, with its own time, on the row nearest to it."""
    cells = [""] * len(times_s)
    for marker in analysis.markers if cells else ():
        row = int(np.abs(times_s - marker.time_s).argmin())
        text = spreadsheet_text(marker.text)
        cells[row] += f"{_SEPARATOR if cells[row] else ''}{text} ({marker.time_s:.2f} s)"
    return cells
