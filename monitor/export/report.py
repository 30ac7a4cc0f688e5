"""HTML: one printable page that needs no other file. All outside text goes through `escape`."""

import base64
import html
import io
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure

from monitor.dsp.methods import find_method
from monitor.dsp.rhythm.bands import SPECTRUM_WINDOW_S
from monitor.dsp.rhythm.hrv import describe_hrv
from monitor.export import facts, panels, seal, style
from monitor.export.notes import one_line
from monitor.export.stretch_table import stretch_notes, stretch_rows
from monitor.export.subject import Subject
from monitor.model.results import Analysis
from monitor.model.verdicts import Quality
from monitor.model.version import __version__
from monitor.model.wording import clock

_WIDTH_IN = 8.6
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="checksum" content="{checksum}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title} · Heart Monitor</title>
<style>
{css}</style>
</head>
<body>
<header>
<div><p class="product">Heart Monitor report</p><h1>{title}</h1></div>
<p class="rate">{headline}</p>
</header>
{summary}
{sections}
<footer>{disclaimer}</footer>
</body>
</html>
"""


def write(subject: Subject, path: Path) -> None:
    analysis = subject.analysis

    def plot(rows: panels.Rows, row_in: float, description: str) -> str:
        return _image(rows, row_in, description, subject) if rows else ""

    arrival = plot(panels.arrival_rows(analysis), 1.7, "The pulse arrival time of each beat")
    sections = {
        "Signal": plot(panels.signal_rows(analysis), 1.7, "The signal and its heart rate"),
        "Markers": _markers(analysis),
        "Between markers": _stretches(subject.stretches),
        "Pulse arrival": arrival and arrival + _paragraph(facts.ARRIVAL_NOTE),
        "Spectrum": _figures(facts.fit_rows(analysis))
        + plot(panels.spectrum_rows(analysis), 1.9, "The spectrum"),
        "Heart-rate variability": _variability(analysis)
        + plot(panels.variability_rows(analysis), 2.3, "The beat intervals"),
        "Quality": _quality(analysis),
        "Method": _method(subject),
    }
    statements = facts.provenance(subject)
    page = _PAGE.format(
        checksum=seal.BLANK,
        title=escape(facts.title(subject)),
        css=files(__package__).joinpath("report.css").read_text(encoding="utf-8"),
        headline=facts.headline(analysis),
        summary=_figures(facts.summary(subject))
        + "".join(_paragraph(f"{statement}.", "statement") for statement in statements),
        sections="\n".join(
            f"<section>\n<h2>{heading}</h2>\n{body}\n</section>"
            for heading, body in sections.items()
            if body
        ),
        disclaimer=facts.DISCLAIMER,
    )
    path.write_text(page, encoding="utf-8")


def escape(text: str) -> str:
    return html.escape(one_line(text))


def _image(rows: panels.Rows, row_in: float, description: str, subject: Subject) -> str:
    drawing = io.BytesIO()
    with style.plot_style():
        figure = Figure((_WIDTH_IN, row_in * len(rows)))
        panels.draw(figure, rows, subject)
        figure.savefig(drawing, format="svg")
    encoded = base64.b64encode(drawing.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{encoded}">'


def _paragraph(text: str, kind: str = "aside") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def _figures(rows: Iterable[tuple[str, str]], kind: str = "row") -> str:
    items = "".join(
        f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>" for label, value in rows
    )
    return items and f'<dl class="{kind}">{items}</dl>'


def _table(rows: Sequence[Sequence[str]], kind: str) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "\n".join(line(cells, "td") for cells in rows[1:])
    return body and f'<table class="{kind}"><thead>{line(rows[0], "th")}</thead>\n{body}</table>'


def _markers(analysis: Analysis) -> str:
    markers = enumerate(facts.markers_in_order(analysis), 1)
    rows = [(str(number), facts.moment(mark.time_s), mark.text) for number, mark in markers]
    return _table([("No.", "Time", "Marker"), *rows], "markers")


def _stretches(stretches: Sequence[Analysis]) -> str:
    if len(stretches) < 2:
        return ""
    dash = (
        "A dash stands where a stretch has too little good signal for a figure. "
        f"LF/HF needs {SPECTRUM_WINDOW_S:.0f} s."
    )
    remarks = "".join(_paragraph(note) for note in (*stretch_notes(stretches), dash))
    return _table(stretch_rows(stretches), "figures") + remarks


def _variability(analysis: Analysis) -> str:
    remarks = facts.hrv_remarks(analysis)
    if analysis.hrv is None:
        return _paragraph(" ".join(remarks))
    caution = _paragraph(remarks.pop(0), "statement") if analysis.hrv.caution else ""
    remarks.append("Intervals that touch a gap or a poor stretch are left out.")
    if analysis.hrv.lf_ms2 is None:
        remarks.append(f"LF and HF need {SPECTRUM_WINDOW_S:.0f} s of good signal in one stretch.")
    if analysis.signal == "ppg":
        remarks.append(
            "These are intervals between pulses, which vary a little more than an ECG's."
        )
    return caution + _figures(describe_hrv(analysis.hrv), "grid") + _paragraph(" ".join(remarks))


def _quality(analysis: Analysis) -> str:
    total_s = len(analysis.second_quality)
    bar, items = "", ""
    for state in Quality:
        if count_s := analysis.quality_s[state.label]:
            colour = f"background: {style.QUALITY_COLOURS[state]}"
            bar += f'<span style="flex: {count_s}; {colour}"></span>'
            items += (
                f'<div><dt><span class="swatch" style="{colour}"></span>{state.label.capitalize()}'
                f"</dt><dd>{clock(count_s)} ({100 * count_s / total_s:.1f}%)</dd></div>"
            )
    counts = _paragraph(
        f"Samples: {analysis.samples:,}. Lost samples: {analysis.lost_samples:,}. "
        f"Gaps and lead-off stretches: {len(analysis.gaps_s):,}."
    )
    return (
        bar and f'<div class="bar">{bar}</div><dl>{items}</dl>'
    ) + counts * analysis.has_waveform


def _method(subject: Subject) -> str:
    analysis, how = subject.analysis, "on the beats that the file lists"
    if analysis.has_waveform:
        how = f"method {analysis.method}: {find_method(analysis.method).summary}"
    sentences = [f"Heart Monitor {__version__}, {how}."]
    if analysis.has_beats:
        sentences.append("The heart rate is 60 s over the mean of the usable beat intervals.")
    if subject.info.device:
        sentences.append(f"Device: {subject.info.device}")
    said = facts.hrv_remarks(analysis)
    sentences += [*analysis.assumptions, *(text for text in analysis.warnings if text not in said)]
    return f"<ul>{''.join(f'<li>{escape(sentence)}</li>' for sentence in sentences)}</ul>"
