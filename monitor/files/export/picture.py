"""PNG: the plots under a heading, with the figures and the markers in words."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure

from monitor.dsp.hrv import describe_hrv
from monitor.files.export import facts, panels, style
from monitor.recording import Recording
from monitor.results import Analysis

_WIDTH_IN, _ROW_IN, _LINE_IN, _MARGIN_IN = 10.0, 1.9, 0.19, 0.25
_TITLE_IN = 0.4
_LINE_LETTERS = 135
_TITLE_LETTERS = 56
_MARKER_LINES = 8


def write(recording: Recording, analysis: Analysis, path: Path) -> None:
    rows = [
        *panels.signal_rows(analysis),
        *panels.spectrum_rows(analysis),
        *panels.variability_rows(analysis),
    ]
    above = [(line, style.MUTED) for line in _lines(facts.summary(recording, analysis))]
    above += [(statement, style.ACCENT) for statement in facts.provenance(recording, analysis)]
    figures = facts.fit_rows(analysis) + (describe_hrv(analysis.hrv) if analysis.hrv else [])
    below = [(line, style.INK) for line in _lines(figures)]
    below += [(line, style.MARKER) for line in _marker_lines(recording)]
    below.append((facts.DISCLAIMER, style.MUTED))

    top_in = _MARGIN_IN + _TITLE_IN + _LINE_IN * len(above)
    bottom_in = _MARGIN_IN + _LINE_IN * len(below)
    plots_in = _ROW_IN * max(len(rows), 1.5)
    height_in = top_in + plots_in + bottom_in
    side = _MARGIN_IN / _WIDTH_IN
    with style.plot_style():
        figure = Figure((_WIDTH_IN, height_in))
        area = (side, bottom_in / height_in, 1 - 2 * side, plots_in / height_in)
        figure.set_layout_engine("constrained", rect=area)
        panels.draw(figure, rows, recording, analysis)
        title = facts.title(recording)
        if len(title) > _TITLE_LETTERS:
            title = title[: _TITLE_LETTERS - 1] + "…"
        title_y = 1 - _MARGIN_IN / height_in
        figure.text(side, title_y, title, size=15, va="top")
        headline = figure.text(1 - side, title_y, facts.headline(analysis), size=15, va="top")
        headline.set(ha="right", weight="bold", color=style.ACCENT)
        for lines, first_in in ((above, height_in - _MARGIN_IN - _TITLE_IN), (below, bottom_in)):
            for index, (line, colour) in enumerate(lines):
                y = (first_in - _LINE_IN * (index + 0.5)) / height_in
                figure.text(side, y, line, color=colour, va="center")
        figure.savefig(path, format="png", metadata={"Software": "Heart Monitor"})


def _lines(rows: list[tuple[str, str]]) -> list[str]:
    """Rows run together, and never broken within one."""
    items = (f"{label} {value}".replace(" ", "\N{NO-BREAK SPACE}") for label, value in rows)
    return textwrap.wrap("  ·  ".join(items), _LINE_LETTERS, break_on_hyphens=False)


def _marker_lines(recording: Recording) -> list[str]:
    markers = enumerate(facts.markers_in_order(recording), 1)
    lines = _lines(
        [(f"[{number}]", f"{facts.moment(mark.time_s)} {mark.text}") for number, mark in markers]
    )
    if len(lines) > _MARKER_LINES:
        return [*lines[:_MARKER_LINES], "… and more; the HTML report lists every marker."]
    return lines
