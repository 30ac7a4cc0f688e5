"""What the exports say about a recording, worded once."""

import numpy as np

from monitor.dsp.rhythm.hrv import describe_left_out
from monitor.export import notes
from monitor.export.subject import Subject
from monitor.model.block import Bools, Floats
from monitor.model.recording import Marker
from monitor.model.results import Analysis
from monitor.model.wording import clock

DISCLAIMER = "Heart Monitor is not a medical device. Do not use it for diagnosis or treatment."
ARRIVAL_NOTE = (
    "Pulse arrival is the time from an R peak to the steepest rise of its pulse. "
    "It is not a blood pressure."
)


def provenance(subject: Subject) -> list[str]:
    """What a reader must know before trusting the data."""
    analysis, made = subject.analysis, corrections_made(subject.analysis)
    statements = (
        (notes.SIMULATED_NOTE, subject.info.simulated or analysis.simulated),
        (notes.DIGITIZED_NOTE, subject.info.digitized),
        (f"Corrections applied: {made}", made),
        (f"Starts {subject.origin_s:.3f} s into the recording", subject.origin_s),
    )
    return [statement for statement, holds in statements if holds]


def corrections_made(analysis: Analysis) -> str:
    added, removed = analysis.beats_added, analysis.beats_removed
    parts = (
        (f"{added} added, {removed} removed", added or removed),
        (f"{analysis.beats_relabelled} relabelled", analysis.beats_relabelled),
        (f"{np.diff(analysis.excluded_s).sum():.1f} s excluded", len(analysis.excluded_s)),
    )
    return ", ".join(part for part, holds in parts if holds)


def title(subject: Subject) -> str:
    return notes.one_line(subject.info.path.name) if subject.info.path else "Recording"


def headline(analysis: Analysis) -> str:
    bpm = analysis.heart_rate_bpm
    return "No pulse found" if bpm is None else f"{bpm:.1f} bpm"


def summary(subject: Subject) -> list[tuple[str, str]]:
    """(label, value) rows."""
    analysis, started = subject.analysis, subject.started
    rows = [("Signal", "A list of beat intervals")]
    if analysis.has_waveform:
        rows = [
            ("Signal", f"{analysis.signal.upper()} at {analysis.sample_rate_hz:.6g} Hz"),
            ("Method", analysis.method + (", as known live" if analysis.live else "")),
        ]
    rows.insert(1, ("Length", clock(round(analysis.duration_s))))
    if analysis.has_beats:
        rows.append(("Beats", f"{len(analysis.beat_times_s):,}"))
    rows += other_figures(analysis)
    if started:
        rows.append(("Started", f"{started:%Y-%m-%d %H:%M:%S %Z}".strip()))
    return rows


def other_figures(analysis: Analysis) -> list[tuple[str, str]]:
    """Those beside the heart rate and HRV, where there are any."""
    rows = (
        ("Breathing", analysis.breaths_per_min, "{:.1f} a minute"),
        ("Pulse arrival", analysis.pulse_arrival_ms, "{:.0f} ms"),
    )
    return [(label, form.format(value)) for label, value, form in rows if value is not None]


def hrv_remarks(analysis: Analysis) -> list[str]:
    """Sentences that belong wherever the HRV figures are shown, or would be."""
    if not analysis.has_beats:
        return [f"No HRV: the method {analysis.method} gives a rate, but no beats."]
    if analysis.hrv is None:
        reasons = [text for text in analysis.figure_warnings if "HRV" in text]
        return reasons or ["No HRV: there are too few trustworthy beats."]
    everything = "Ectopic and doubtful beats count too." * (analysis.intervals == "all")
    return list(filter(None, [analysis.hrv.caution, everything, describe_left_out(analysis.hrv)]))


def moment(time_s: float) -> str:
    """A time to the tenth of a second."""
    seconds, tenths = divmod(round(10 * max(time_s, 0)), 10)
    return f"{clock(seconds)}.{tenths}"


def second_ends_s(analysis: Analysis) -> Floats:
    return analysis.first_second + np.arange(1.0, len(analysis.second_bpm) + 1)


def intervals_ms(analysis: Analysis, chosen: Bools) -> Floats:
    """For each beat, the interval that it ends, as HRV times it; NaN unless it is chosen."""
    lengths_ms = np.full(len(analysis.beat_times_s), np.nan)
    lengths_ms[1:] = np.where(chosen, 1000 * np.diff(analysis.beat_clock_s), np.nan)
    return lengths_ms


def markers_in_order(analysis: Analysis) -> list[Marker]:
    """As plots number them, and with their text made fit to print."""
    markers = sorted(analysis.markers, key=lambda marker: marker.time_s)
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
