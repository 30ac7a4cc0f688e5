"""Figures as text with tabs, which a spreadsheet pastes into cells."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from monitor.dsp.rhythm.hrv import describe_hrv
from monitor.export import facts
from monitor.export.notes import SIMULATED_NOTE, spreadsheet_text
from monitor.export.stretch_table import MISSING, stretch_notes, stretch_rows
from monitor.model.results import Analysis

_NUMBER_AND_UNIT = re.compile(r"([\d,.]+) ?(.*)")


def figures_text(name: str, analysis: Analysis) -> str:
    """A row for each figure: its name, its number and its unit."""
    bpm = analysis.heart_rate_bpm
    figures = [
        ("From", f"{analysis.start_s:.1f} s"),
        ("To", f"{analysis.end_s:.1f} s"),
        *([("Heart rate", f"{bpm:.1f} bpm")] if bpm else []),
        *facts.other_figures(analysis),
        *(describe_hrv(analysis.hrv) if analysis.hrv else []),
    ]
    rows = [["Recording", name]]
    for label, value in figures:
        found = _NUMBER_AND_UNIT.fullmatch(value)
        rows.append([label, found[1].replace(",", ""), found[2]] if found else [label, value])
    return _text([*rows, *_remarks(analysis, facts.hrv_remarks(analysis))])


def stretches_text(stretches: Sequence[Analysis]) -> str:
    rows = [["" if cell == MISSING else cell for cell in row] for row in stretch_rows(stretches)]
    return _text([*rows, *_remarks(stretches[0], stretch_notes(stretches))])


def _remarks(analysis: Analysis, sentences: list[str]) -> list[list[str]]:
    return [[sentence] for sentence in sentences + [SIMULATED_NOTE] * analysis.simulated]


def _text(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    table = csv.writer(text, delimiter="\t", lineterminator="\n")
    table.writerows(map(spreadsheet_text, row) for row in rows)
    return text.getvalue()
