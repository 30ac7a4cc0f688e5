"""PNG: the plots under a heading, with the figures and the markers in words."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.text import Text

from monitor.dsp.rhythm.hrv import describe_hrv
from monitor.export import facts, panels, seal, style
from monitor.export.subject import Subject
from monitor.model.results import Analysis

_WIDTH_IN, _ROW_IN, _LINE_IN, _MARGIN_IN = 10.0, 2.0, 0.19, 0.25
_TITLE_IN, _SPACE_IN = 0.35, 0.1
_LINE_LETTERS = 135
_TITLE_SHARE = 0.74  # of the width; the rest is the rate's
_MARKER_LINES = 8


def write(subject: Subject, path: Path) -> None:
    analysis = subject.analysis
    rows = [
        *panels.signal_rows(analysis),
        *panels.arrival_rows(analysis),
        *panels.spectrum_rows(analysis),
        *panels.variability_rows(analysis),
    ]
    above = [(line, style.MUTED) for line in _lines(facts.summary(subject))]
    above += [(statement, style.ACCENT) for statement in facts.provenance(subject)]
    figures = facts.fit_rows(analysis) + (describe_hrv(analysis.hrv) if analysis.hrv else [])
    below = [(line, style.INK) for line in _lines(figures)]
    remarks = textwrap.wrap(" ".join(facts.hrv_remarks(analysis)), _LINE_LETTERS)
    below += [(line, style.ACCENT) for line in remarks]
    below += [(line, style.MARKER) for line in _marker_lines(analysis)]
    below.append((facts.DISCLAIMER, style.MUTED))

    top_in = _MARGIN_IN + _TITLE_IN + _LINE_IN * len(above)
    bottom_in = _MARGIN_IN + _LINE_IN * len(below)
    plots_in = _ROW_IN * max(len(rows), 1.5)
    height_in = top_in + plots_in + bottom_in + 2 * _SPACE_IN
    side = _MARGIN_IN / _WIDTH_IN
    with style.plot_style():
        figure = Figure((_WIDTH_IN, height_in))
        area = (side, (bottom_in + _SPACE_IN) / height_in, 1 - 2 * side, plots_in / height_in)
        figure.set_layout_engine("constrained", rect=area)
        panels.draw(figure, rows, subject)
        fonts = style.fonts_for_any_script()
        title_y = 1 - _MARGIN_IN / height_in
        title = figure.text(side, title_y, facts.title(subject), size=15, va="top", family=fonts)
        _shorten(title, _TITLE_SHARE * figure.bbox.width)
        headline = figure.text(1 - side, title_y, facts.headline(analysis), size=15, va="top")
        headline.set(ha="right", weight="bold", color=style.ACCENT)
        for lines, first_in in ((above, height_in - _MARGIN_IN - _TITLE_IN), (below, bottom_in)):
            for index, (line, colour) in enumerate(lines):
                y = (first_in - _LINE_IN * (index + 0.5)) / height_in
                text = figure.text(side, y, line, color=colour, va="center", family=fonts)
                _shrink(text, (1 - 2 * side) * figure.bbox.width)
        metadata = {"Software": "Heart Monitor", "Checksum": seal.BLANK}
        figure.savefig(path, format="png", metadata=metadata)


def _shorten(text: Text, width_px: float) -> None:
    while text.get_window_extent().width > width_px:
        text.set_text(text.get_text()[:-2] + "…")


def _shrink(text: Text, width_px: float) -> None:
    """Lines are wrapped by their count of letters, and some scripts are twice as wide."""
    share = width_px / max(text.get_window_extent().width, width_px)
    text.set_fontsize(share * text.get_fontproperties().get_size())


def _lines(rows: list[tuple[str, str]]) -> list[str]:
    """Rows run together, and never broken within one."""
    items = (f"{label} {value}".replace(" ", "\N{NO-BREAK SPACE}") for label, value in rows)
    return textwrap.wrap((" " * 5).join(items), _LINE_LETTERS, break_on_hyphens=False)


def _marker_lines(analysis: Analysis) -> list[str]:
    markers = enumerate(facts.markers_in_order(analysis), 1)
    lines = _lines(
        [(f"[{number}]", f"{facts.moment(mark.time_s)} {mark.text}") for number, mark in markers]
    )
    if len(lines) > _MARKER_LINES:
        return [*lines[:_MARKER_LINES], "… and more; the HTML report lists every marker."]
    return lines
