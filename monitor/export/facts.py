"""What the exports say about a recording, worded once."""

import numpy as np

from monitor.dsp.methods import find_method
from monitor.export import notes
from monitor.model.block import Floats
from monitor.model.recording import Marker, Recording
from monitor.model.results import Analysis
from monitor.model.wording import clock

DISCLAIMER = "Heart Monitor is not a medical device. Do not use it for diagnosis or treatment."


def provenance(recording: Recording, analysis: Analysis) -> list[str]:
    """What a reader must know before trusting the data."""
    corrected = (
        f"Corrections applied: {analysis.beats_added} added, {analysis.beats_removed} removed"
    )
    statements = (
        (notes.SIMULATED_NOTE, recording.simulated or analysis.simulated),
        (notes.DIGITIZED_NOTE, recording.digitized),
        (corrected, analysis.beats_added or analysis.beats_removed),
    )
    return [statement for statement, holds in statements if holds]


def title(recording: Recording) -> str:
    return notes.one_line(recording.path.name) if recording.path else "Recording"


def headline(analysis: Analysis) -> str:
    bpm = analysis.heart_rate_bpm
    return "No pulse found" if bpm is None else f"{bpm:.1f} bpm"


def summary(recording: Recording, analysis: Analysis) -> list[tuple[str, str]]:
    """(label, value) rows."""
    rows = [
        ("Signal", f"{analysis.signal.upper()} at {analysis.sample_rate_hz:.6g} Hz"),
        ("Length", clock(round(analysis.duration_s))),
        ("Method", analysis.method + (", as known live" if analysis.live else "")),
    ]
    if find_method(analysis.method).finds_beats:
        rows.append(("Beats", f"{len(analysis.beat_times_s):,}"))
    if recording.started:
        rows.append(("Started", f"{recording.started:%Y-%m-%d %H:%M:%S %Z}".strip()))
    return rows


def moment(time_s: float) -> str:
    """A time to the tenth of a second."""
    seconds, tenths = divmod(round(10 * max(time_s, 0)), 10)
    return f"{clock(seconds)}.{tenths}"


def usable_intervals_ms(analysis: Analysis) -> Floats:
    """For each beat, the interval that it ends; NaN where there is none that counts."""
    intervals_ms = np.full(len(analysis.beat_times_s), np.nan)
    intervals_ms[1:] = np.where(analysis.interval_usable, 1000 * analysis.intervals_s, np.nan)
    return intervals_ms


def markers_in_order(recording: Recording) -> list[Marker]:
    """As plots number them, and with their text made fit to print."""
    markers = sorted(recording.markers, key=lambda marker: marker.time_s)
    return [Marker(marker.time_s, notes.one_line(marker.text)) for marker in markers]


def fit_rows(analysis: Analysis) -> list[tuple[str, str]]:
    """The dominant frequency and the Gaussian, from the method that fits one."""
    spectrum = analysis.spectrum
    if not (spectrum and spectrum.peak_hz and spectrum.fit):
        return []
    return [
        ("Dominant frequency", f"{spectrum.peak_hz:.4f} Hz"),
        ("Gaussian A", f"{spectrum.fit.amplitude:.3f}"),
        ("Gaussian mu", f"{spectrum.fit.mu_hz:.4f} Hz"),
        ("Gaussian sigma", f"{spectrum.fit.sigma_hz:.4f} Hz"),
    ]
