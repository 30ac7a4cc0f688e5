"""A recording with its analysis, and the user's corrections with their history."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.analysis.correcting import (
    SAME_BEAT_S,
    SavedCorrections,
    apply_corrections,
    nearest_beat,
)
from monitor.analysis.whole import Progress, analyze_uncorrected
from monitor.dsp.choices import Choices
from monitor.dsp.methods import find_method
from monitor.dsp.rhythm.hrv import measure_hrv
from monitor.dsp.rhythm.intervals import mean_rate_bpm
from monitor.dsp.spectrum import heart_spectrum
from monitor.model.block import Bools, Floats
from monitor.model.curves import Spectrum
from monitor.model.errors import MonitorError
from monitor.model.hrv import Hrv
from monitor.model.recording import ReadOptions, Recording
from monitor.model.verdicts import Codes, Quality
from monitor.readers.formats import read_recording
from monitor.review.detail import Detail
from monitor.storage.corrections import Corrections, position_of

_PICK_S = 0.25  # how near a beat the cursor must be to mean that beat
_SPECTROGRAM_COLUMNS = 300
_SPECTROGRAM_WINDOW_S = 8.0


@dataclass(frozen=True, eq=False)
class SpanSummary:
    bpm: float | None
    beat_times_s: Floats
    usable: Bools
    hrv: Hrv | None
    spectrum: Spectrum | None


def open_document(
    path: Path, options: ReadOptions, choices: Choices, progress: Progress
) -> "Document":
    options = replace(options, signal=choices.signal)
    recording = read_recording(path, options, lambda share: progress(0.5 * share))
    return Document(path, options, recording, choices, lambda share: progress(0.5 + 0.5 * share))


class Document:
    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        recording: Recording,
        choices: Choices,
        progress: Progress,
    ) -> None:
        self.options = options
        self.path, self.recording, self.filters = path, recording, choices.filters
        self._found = analyze_uncorrected(recording, choices, progress=progress)
        self.detail = Detail(recording, choices.filters)
        self.corrections_problem: str | None = None
        try:
            self._saved = SavedCorrections(path, editing=True)
            self._saved.see(recording.samples)
            self._history = [self._saved.choose(self._found)]
        except MonitorError as error:  # the recording still opens; the damaged file is left alone
            self._saved = SavedCorrections(None)
            self._history, self.corrections_problem = [Corrections()], str(error)
        self._step = 0
        self.analysis = apply_corrections(self._found, self._history[0])
        self._whole_spectrum = self._found.spectrum or self._spectrum(0, recording.duration_s)

    def analysed_with(self, choices: Choices, progress: Progress) -> "Document":
        if choices.signal == self.options.signal:
            document = Document(self.path, self.options, self.recording, choices, progress)
        else:  # the other signal may be another column
            document = open_document(self.path, self.options, choices, progress)
        if document._history[0] == self._history[self._step]:
            document._history, document._step = self._history, self._step
        return document

    @property
    def notes(self) -> str:
        """What to tell the user on opening."""
        said = (*self.analysis.assumptions, *self.analysis.warnings, *self._saved.warnings)
        return " ".join((*said, self.corrections_problem or "")).strip()

    @property
    def has_beats(self) -> bool:
        return find_method(self.analysis.method).finds_beats

    @property
    def can_undo(self) -> bool:
        return self._step > 0

    @property
    def can_redo(self) -> bool:
        return self._step < len(self._history) - 1

    @property
    def shading(self) -> Codes:
        """Each second's quality, with every second that a gap touches counted as one."""
        quality = np.append(self.analysis.second_quality, np.int8(Quality.GOOD))
        for start_s, end_s in self.analysis.gaps_s:
            touched = quality[int(start_s) : int(np.ceil(end_s))]
            touched[touched != Quality.LEAD_OFF] = Quality.GAP
        return quality

    def beat_near(self, time_s: float, within_s: float = _PICK_S) -> float | None:
        index = nearest_beat(self.analysis.beat_times_s, time_s, within_s)
        return None if index is None else float(self.analysis.beat_times_s[index])

    def remove_beat(self, time_s: float) -> bool:
        """Remove the beat near this time; False if there is none."""
        beat_s = self.beat_near(time_s)
        if beat_s is None:
            return False
        now = self._history[self._step]
        at = position_of(beat_s, self.recording.rate_hz)
        added = tuple(other for other in now.added if other != at)
        own = len(added) < len(now.added)
        self._change(Corrections(added, now.removed if own else (*now.removed, at)))
        return True

    def add_beat(self, time_s: float) -> bool:
        """Add a beat on the peak near this time; False if there is a beat already."""
        beat_s = self._peak_near(time_s)
        if self.beat_near(beat_s, SAME_BEAT_S) is not None:
            return False
        now = self._history[self._step]
        self._change(
            Corrections((*now.added, position_of(beat_s, self.recording.rate_hz)), now.removed)
        )
        return True

    def undo(self) -> None:
        if self.can_undo:
            self._go(self._history, self._step - 1)

    def redo(self) -> None:
        if self.can_redo:
            self._go(self._history, self._step + 1)

    def summary(self, span_s: tuple[float, float] | None = None) -> SpanSummary:
        """Rate, HRV and spectrum of a span, or of the whole recording."""
        whole = self.analysis
        if span_s is None:
            return SpanSummary(
                whole.heart_rate_bpm, whole.beat_times_s, whole.interval_usable, whole.hrv,
                _with_peak_if(whole.heart_rate_bpm, self._whole_spectrum),
            )  # fmt: skip
        first, stop = whole.beat_times_s.searchsorted(span_s)
        times_s = whole.beat_times_s[first:stop]
        usable = whole.interval_usable[first : max(first, stop - 1)]
        if self.has_beats:
            bpm = mean_rate_bpm(times_s, usable)
        else:
            rates_bpm = whole.second_bpm[int(span_s[0]) : int(np.ceil(span_s[1]))]
            bpm = float(np.nanmean(rates_bpm)) if np.isfinite(rates_bpm).any() else None
        spectrum = _with_peak_if(bpm, self._spectrum(*span_s))
        return SpanSummary(bpm, times_s, usable, measure_hrv(times_s, usable), spectrum)

    def spectra(self, start_s: float, end_s: float) -> list[tuple[float, Spectrum]]:
        """Evenly spaced spectra over a span, each of the seconds before its time."""
        step_s = max(1.0, (end_s - start_s) / _SPECTROGRAM_COLUMNS)
        times_s = np.arange(start_s + step_s, end_s + 1e-6, step_s).tolist()
        away = self.shading >= Quality.LEAD_OFF
        columns = [
            (at_s, self._spectrum(at_s - _SPECTROGRAM_WINDOW_S, at_s))
            for at_s in times_s
            if not away[max(0, int(at_s - _SPECTROGRAM_WINDOW_S / 2)) : int(at_s)].all()
        ]
        return [(at_s, spectrum) for at_s, spectrum in columns if spectrum is not None]

    def _spectrum(self, start_s: float, end_s: float) -> Spectrum | None:
        rate_hz = self.recording.rate_hz
        samples = self.recording.samples[max(0, round(start_s * rate_hz)) : round(end_s * rate_hz)]
        return heart_spectrum(samples, rate_hz, self.analysis.signal)

    def _peak_near(self, time_s: float) -> float:
        """The time of the nearby extreme, up or down, that stands out most; else `time_s`."""
        rate_hz = self.recording.rate_hz
        first = max(0, round((time_s - SAME_BEAT_S) * rate_hz))
        near = self.recording.samples[first : round((time_s + SAME_BEAT_S) * rate_hz) + 1]
        if len(near) < 3 or not np.isfinite(near).all():
            return time_s
        height = np.abs(near - np.linspace(near[0], near[-1], len(near)))
        upward = near[height.argmax()] >= (near[0] + near[-1]) / 2
        peak = int(near.argmax() if upward else near.argmin())
        return (first + peak) / rate_hz if 0 < peak < len(near) - 1 else time_s

    def _change(self, corrections: Corrections) -> None:
        self._go([*self._history[: self._step + 1], corrections], self._step + 1)

    def _go(self, history: list[Corrections], step: int) -> None:
        if self.corrections_problem:
            raise MonitorError(self.corrections_problem)
        # Saved first: what the window shows is never ahead of the disk.
        self._saved.save(history[step])
        self._history, self._step = history, step
        self.analysis = apply_corrections(self._found, history[step])


def _with_peak_if(bpm: float | None, spectrum: Spectrum | None) -> Spectrum | None:
    return spectrum if spectrum is None or bpm else spectrum.without_peak()
