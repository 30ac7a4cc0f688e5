"""A recording with its analysis, and the user's corrections with their history."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.analysis.correcting import SavedCorrections, apply_corrections, nearest_beat
from monitor.analysis.spans import span_of
from monitor.analysis.whole import Progress, analyze_uncorrected
from monitor.dsp.choices import Choices
from monitor.dsp.spectrum import heart_spectrum
from monitor.export.facts import hrv_remarks
from monitor.model.curves import Spectrum
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions, Recording
from monitor.model.results import Analysis
from monitor.model.verdicts import Codes, Label, Quality
from monitor.readers.formats import read_recording
from monitor.review.detail import Detail
from monitor.review.words import beatless_seconds
from monitor.storage.corrections import Corrections

_SPECTROGRAM_COLUMNS = 300
_SPECTROGRAM_WINDOW_S = 8.0


@dataclass(frozen=True, eq=False)
class SpanSummary:
    analysis: Analysis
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
        self.path, self.options = path, options
        self.recording, self.filters = recording, choices.filters
        self.found = analyze_uncorrected(recording, choices, progress=progress)
        self.detail = Detail(recording, choices.filters)
        self._whole_spectrum = self.found.spectrum or self._spectrum(0, recording.duration_s)
        self._problem = ""
        try:
            self._saved = SavedCorrections(path, editing=True)
        except MonitorError as error:  # the recording still opens; the damaged file is left alone
            self._saved, self._problem = SavedCorrections(None), str(error)
        self._saved.see(recording.samples)
        self._history, self._step = [self._saved.choose(self.found)], 0
        self.analysis = apply_corrections(self.found, self.corrections)

    def analysed_with(self, choices: Choices, progress: Progress) -> "Document":
        if choices.signal != self.options.signal:  # the other signal may be another column
            return open_document(self.path, self.options, choices, progress)
        document = Document(self.path, self.options, self.recording, choices, progress)
        if document.corrections == self.corrections:
            document._history, document._step = self._history, self._step
        return document

    @property
    def notes(self) -> str:
        """What to tell the user on opening."""
        said = (*self.analysis.assumptions, *self.analysis.warnings, *self._saved.warnings)
        beside_hrv = hrv_remarks(self.analysis)
        return " ".join(text for text in (*said, self._problem) if text not in beside_hrv).strip()

    @property
    def corrections(self) -> Corrections:
        return self._history[self._step]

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

    def words_for(self, time_s: float) -> list[str]:
        """What marks this moment: a beat's label, an exclusion, and a rate without beats."""
        index = nearest_beat(self.analysis.beat_times_s, time_s)
        labels = [] if index is None else [Label(self.analysis.beat_label_codes[index])]
        excluded = any(start_s <= time_s <= end_s for start_s, end_s in self.analysis.excluded_s)
        words = [f"{label.text} beat" for label in labels] + ["excluded"] * excluded
        if beatless_seconds(self.analysis)[int(time_s) :][:1].any():
            words.append("rate from the spectrum alone")
        return words

    def change(self, corrections: Corrections) -> None:
        self._go([*self._history[: self._step + 1], corrections], self._step + 1)

    def undo(self) -> None:
        if self.can_undo:
            self._go(self._history, self._step - 1)

    def redo(self) -> None:
        if self.can_redo:
            self._go(self._history, self._step + 1)

    def summary(self, span_s: tuple[float, float] | None = None) -> SpanSummary:
        """The figures and the spectrum of a span, or of the whole recording."""
        analysis = span_of(self.analysis, *span_s) if span_s else self.analysis
        spectrum = self._spectrum(*span_s) if span_s else self._whole_spectrum
        if spectrum is not None and analysis.heart_rate_bpm is None:
            spectrum = spectrum.without_peak()
        return SpanSummary(analysis, spectrum)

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
        if not self.found.has_waveform:
            return None
        rate_hz = self.recording.rate_hz
        samples = self.recording.samples[max(0, round(start_s * rate_hz)) : round(end_s * rate_hz)]
        return heart_spectrum(samples, rate_hz, self.found.signal)

    def _go(self, history: list[Corrections], step: int) -> None:
        if self._problem:
            raise MonitorError(self._problem)
        analysis = apply_corrections(self.found, history[step])
        # Saved first: what the window shows is never ahead of the disk.
        self._saved.save(history[step], column=next(iter(self.recording.chosen), ""))
        self._history, self._step, self.analysis = history, step, analysis
