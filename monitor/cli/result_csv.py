"""`analyze --csv`: a header, then one row for each result."""

import csv
import sys
from dataclasses import asdict, fields
from pathlib import Path

from monitor.export.notes import spreadsheet_text
from monitor.model.hrv import Hrv
from monitor.model.results import Analysis

_FIGURES = (
    "stretch", "start_s", "end_s", "duration_s", "signal", "method", "sample_rate_hz", "samples",
    "lost_samples", "heart_rate_bpm", "breaths_per_min", "pulse_arrival_ms",
)  # fmt: skip
_HRV = tuple(field.name for field in fields(Hrv))
COLUMNS = ("file", *_FIGURES, "beats", *_HRV, "simulated", "assumptions", "warnings", "error")
_DECIMALS = 6


def print_heading() -> None:
    _print(COLUMNS)


def print_row(path: Path, result: Analysis | str) -> None:
    values = {"error": result} if isinstance(result, str) else _values(result)
    _print(tuple(_cell({"file": str(path), **values}.get(name)) for name in COLUMNS))


def _values(result: Analysis) -> dict[str, object]:
    return {
        **{name: getattr(result, name) for name in _FIGURES},
        **(asdict(result.hrv) if result.hrv else {}),
        "beats": len(result.beat_times_s) if result.has_beats else None,
        "simulated": str(result.simulated).lower(),
        "assumptions": " ".join(result.assumptions),
        "warnings": " ".join(result.warnings),
    }


def _cell(value: object) -> str:
    if isinstance(value, str):
        return spreadsheet_text(value)
    if isinstance(value, float):
        return f"{value:.{_DECIMALS}f}".rstrip("0").removesuffix(".")
    return "" if value is None else str(value)


def _print(cells: tuple[str, ...]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerow(cells)  # the stream adds Windows' CR
    sys.stdout.flush()
