"""The figures of each stretch between markers, as the report and the window show them."""

from collections.abc import Sequence
from dataclasses import asdict

from monitor.export.facts import moment
from monitor.export.notes import one_line
from monitor.model.results import Analysis

MISSING = "\N{EN DASH}"
CAUTION = "*"


def stretch_rows(stretches: Sequence[Analysis]) -> list[list[str]]:
    """The headings, then a row for each stretch."""
    cells = [_cells(part) for part in stretches]
    return [list(row) for row in cells[:1]] + [list(row.values()) for row in cells]


def stretch_notes(stretches: Sequence[Analysis]) -> list[str]:
    """Why a figure is starred."""
    names: dict[str, list[str]] = {}
    for part in stretches:
        if part.hrv and part.hrv.caution:
            names.setdefault(part.hrv.caution, []).append(one_line(part.stretch))
    return [f"{CAUTION} {', '.join(parts)}: {caution}" for caution, parts in names.items()]


def _cells(part: Analysis) -> dict[str, str]:
    hrv = asdict(part.hrv) if part.hrv else {}
    mark = CAUTION if hrv.get("caution") else ""
    return {
        "Stretch": one_line(part.stretch),
        "From": moment(part.start_s),
        "To": moment(part.end_s),
        "Rate (bpm)": _number(part.heart_rate_bpm),
        "RMSSD (ms)": _number(hrv.get("rmssd_ms"), mark),
        "SDNN (ms)": _number(hrv.get("sdnn_ms"), mark),
        "LF/HF": _number(hrv.get("lf_hf_ratio"), mark, decimals=2),
        "Left out (%)": _number(hrv.get("excluded_percent")),
        "Breaths/min": _number(part.breaths_per_min),
    } | ({} if part.beat_arrival_ms is None else {"Arrival (ms)": _number(part.pulse_arrival_ms)})


def _number(value: float | None, mark: str = "", decimals: int = 1) -> str:
    return MISSING if value is None else f"{value:.{decimals}f}{mark}"
