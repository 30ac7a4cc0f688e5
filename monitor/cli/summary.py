"""An analysis as text for a person."""

from collections.abc import Sequence
from pathlib import Path

from monitor.cli.output import printable
from monitor.dsp.rhythm.hrv import describe_hrv
from monitor.model.results import Analysis
from monitor.model.wording import clock

_HEADINGS = (
    "File", "Signal", "Method", "Hz", "Length", "bpm", "Beats", "Good %", "SDNN ms", "RMSSD ms",
    "Lost",
)  # fmt: skip
_TEXT_COLUMNS = 3


def summary(path: Path, result: Analysis) -> str:
    bpm = result.heart_rate_bpm
    states = (f"{label} {count} s" for label, count in result.quality_s.items() if count)
    rows = [
        ("Heart rate", "no pulse found" if bpm is None else f"{bpm:.1f} bpm"),
        ("Signal", f"{result.signal.upper()} at {result.sample_rate_hz:.6g} Hz"),
        ("Length", f"{clock(result.duration_s)} ({result.samples:,} samples)"),
        ("Method", result.method + (", as known live" if result.live else "")),
        ("Quality", ", ".join(states) or "too short to judge"),
    ]
    if result.has_beats:
        rows.insert(1, ("Beats", f"{len(result.beat_times_s):,}"))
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
    rows = [_HEADINGS, *(_row(path, result) for path, result in results)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if column < _TEXT_COLUMNS else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
    notes = [
        f"{path}: {' '.join((*result.assumptions, *result.warnings))}"
        for path, result in results
        if isinstance(result, Analysis) and (result.assumptions or result.warnings)
    ]
    return "\n".join(map(printable, [*lines, "", *notes])).rstrip()


def _name(path: Path, result: Analysis) -> str:
    return f"{path} (simulated)" if result.simulated else str(path)


def _row(path: Path, result: Analysis | str) -> tuple[str, ...]:
    def number(value: float | None) -> str:
        return "-" if value is None else f"{value:.1f}"

    if isinstance(result, str):
        return (str(path), "not read", *[""] * (len(_HEADINGS) - 2))
    seconds = len(result.second_quality)
    return (
        _name(path, result),
        result.signal.upper(),
        result.method,
        f"{result.sample_rate_hz:.5g}",
        clock(result.duration_s),
        number(result.heart_rate_bpm),
        str(len(result.beat_times_s)) if result.has_beats else "-",
        number(100 * result.quality_s["good"] / seconds if seconds else None),
        number(result.hrv.sdnn_ms if result.hrv else None),
        number(result.hrv.rmssd_ms if result.hrv else None),
        str(result.lost_samples),
    )
