"""An analysis as text for a person."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from monitor.cli.output import printable
from monitor.dsp.rhythm.hrv import describe_hrv
from monitor.model.results import Analysis
from monitor.model.verdicts import Label
from monitor.model.wording import clock

_FILE_HEADINGS = ("File", "Signal", "Method", "Hz", "Length")
_STRETCH_HEADINGS = ("File", "Stretch", "From", "To")
_FIGURE_HEADINGS = ("bpm", "Beats", "Good %", "SDNN ms", "RMSSD ms", "Breaths/min", "Lost")
_TEXT_HEADINGS = {"File", "Signal", "Method", "Stretch"}


def summary(path: Path, result: Analysis) -> str:
    bpm = result.heart_rate_bpm
    states = (f"{label} {count} s" for label, count in result.quality_s.items() if count)
    rows = [("Heart rate", "no pulse found" if bpm is None else f"{bpm:.1f} bpm")]
    if result.has_beats:
        rows.append(("Beats", _beats(result)))
    if result.has_beats and result.has_waveform and bpm is not None:
        breaths = result.breaths_per_min
        rows.append(("Breathing", f"{breaths:.1f} a minute" if breaths else "no clear rhythm"))
    if result.pulse_arrival_ms is not None:
        rows.append(("Pulse arrival", f"{result.pulse_arrival_ms:.0f} ms (not a blood pressure)"))
    if result.is_span:
        rows.append(("Span", f"{clock(result.start_s)} to {clock(result.end_s)}"))
    if result.has_waveform:
        rows += [
            ("Signal", f"{result.signal.upper()} at {result.sample_rate_hz:.6g} Hz"),
            ("Length", f"{clock(result.duration_s)} ({result.samples:,} samples)"),
            ("Method", result.method + (", as known live" if result.live else "")),
            ("Quality", ", ".join(states) or "too short to judge"),
        ]
    else:
        rows += [("Signal", "a list of beat intervals"), ("Length", clock(result.duration_s))]
    if result.spectrum and result.spectrum.peak_hz and (fit := result.spectrum.fit):
        rows += [
            ("Dominant frequency", f"{result.spectrum.peak_hz:.4f} Hz"),
            (
                "Gaussian",
                f"A {fit.amplitude:.3f}, mu {fit.mu_hz:.4f} Hz, sigma {fit.sigma_hz:.4f} Hz",
            ),
        ]
    if result.hrv:
        rows += describe_hrv(result.hrv)
    rows += [("Marker", f"{clock(marker.time_s)} {marker.text}") for marker in result.markers]
    rows += [("Assumed", text) for text in result.assumptions]
    rows += [("Note", text) for text in result.warnings]
    width = max(len(label) for label, _ in rows)
    lines = [_name(path, result), *(f"  {label:{width}}  {text}" for label, text in rows)]
    return "\n".join(map(printable, lines))


def table(results: Sequence[tuple[Path, Analysis | str]]) -> str:
    """One row for each file, or for each stretch between markers."""
    found = [(path, result) for path, result in results if isinstance(result, Analysis)]
    by_stretch = any(result.stretch for _, result in found)
    headings = (*(_STRETCH_HEADINGS if by_stretch else _FILE_HEADINGS), *_FIGURE_HEADINGS)
    rows = [headings]
    for path, result in results:
        cells = (str(path), "not read") if isinstance(result, str) else _row(path, result)
        rows.append((*map(printable, cells), *[""] * (len(headings) - len(cells))))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if heading in _TEXT_HEADINGS else cell.rjust(width)
            for heading, cell, width in zip(headings, row, widths, strict=True)
        ).rstrip()
        for row in rows
    ]
    notes = dict.fromkeys(note for path, result in found for note in _notes(path, result))
    return "\n".join([*lines, "", *map(printable, notes)]).rstrip()


def _notes(path: Path, result: Analysis) -> list[str]:
    """A stretch's own warnings stand apart, so that its file's are given once."""
    own = result.figure_warnings if result.stretch else ()
    shared = [text for text in (*result.assumptions, *result.warnings) if text not in own]
    named = ((str(path), shared), (f"{path}, {result.stretch} ({clock(result.start_s)})", own))
    return [f"{name}: {' '.join(texts)}" for name, texts in named if texts]


def _name(path: Path, result: Analysis) -> str:
    return f"{path} (simulated)" if result.simulated else str(path)


def _beats(result: Analysis) -> str:
    counts = Counter(result.beat_labels)
    kinds = [f"{counts[label.text]:,} {label.text}" for label in Label if counts[label.text]]
    total = f"{len(result.beat_times_s):,}"
    return f"{total} ({', '.join(kinds)})" if counts.keys() - {Label.NORMAL.text} else total


def _row(path: Path, result: Analysis) -> tuple[str, ...]:
    def number(value: float | None) -> str:
        return "-" if value is None else f"{value:.1f}"

    if result.stretch:
        what = [result.stretch, clock(result.start_s), clock(result.end_s)]
    elif result.has_waveform:
        rate = f"{result.sample_rate_hz:.5g}"
        what = [result.signal.upper(), result.method, rate, clock(result.duration_s)]
    else:
        what = [result.signal, "-", "-", clock(result.duration_s)]
    seconds = len(result.second_quality)
    return (
        _name(path, result),
        *what,
        number(result.heart_rate_bpm),
        str(len(result.beat_times_s)) if result.has_beats else "-",
        number(100 * result.quality_s["good"] / seconds if seconds else None),
        number(result.hrv.sdnn_ms if result.hrv else None),
        number(result.hrv.rmssd_ms if result.hrv else None),
        number(result.breaths_per_min),
        str(result.lost_samples),
    )
