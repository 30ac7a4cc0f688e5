"""Applies a user's corrections to the beats of an analysis."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.dsp.methods import find_method
from monitor.dsp.rhythm.hrv import measure_hrv
from monitor.dsp.rhythm.intervals import mean_rate_bpm, running_rate_bpm, usable_intervals
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.model.results import Analysis
from monitor.model.verdicts import Beats, Trust
from monitor.storage.corrections import (
    Corrections,
    Entry,
    corrections_path,
    load_entries,
    save_entries,
)
from monitor.storage.fingerprint import Fingerprinter

SAME_BEAT_S = 0.1  # methods place one beat this differently, and no two beats are this close
_HOLE = 1.5  # an interval this many times the usual one lacks a beat


class SavedCorrections:
    """The corrections beside a recording, and which of them were made on the samples seen."""

    def __init__(self, path: Path | None, editing: bool = False) -> None:
        self._path = path
        self._entries = load_entries(path) if path else []
        counts = [entry.fingerprint.samples for entry in self._entries if entry.fingerprint]
        self._fingerprinter = Fingerprinter(counts)
        self._wants_samples = editing or bool(counts)
        self._first: Entry | None = None  # as it was found
        self._own: Entry | None = None  # as it is now
        self._signal = ""
        self.warnings: tuple[str, ...] = ()

    def see(self, samples: Floats) -> None:
        if self._wants_samples:
            self._fingerprinter.see(samples)

    def apply(self, found: Analysis) -> Analysis:
        corrections = self.choose(found)
        return apply_corrections(
            replace(found, warnings=found.warnings + self.warnings), corrections
        )

    def choose(self, found: Analysis) -> Corrections:
        """Once every sample has been seen: the corrections that belong to them."""
        self._signal = found.signal
        if str(self._signal) == "intervals":
            self.see(np.round(1000 * found.beat_times_s, 3))
        tied = [entry for entry in self._entries if self._is_tied(entry)]
        untied = [
            entry
            for entry in self._entries
            if not entry.fingerprint and _may_belong(entry.corrections, found)
        ]
        self._first = self._own = next(iter(tied + untied), None)
        if self._path and self._entries and self._own is None:
            self.warnings = (_mismatch(self._path, self._entries),)
        return self._own.corrections if self._own else Corrections()

    def save(self, corrections: Corrections, column: str = "") -> None:
        """In place of those chosen. What was made on other samples stays in the file."""
        assert self._path is not None
        entries = load_entries(self._path)
        others = [entry for entry in entries if entry != self._own]
        if (self._own and self._own not in entries) or any(
            self._is_tied(entry) and entry not in self._entries for entry in others
        ):
            raise MonitorError(
                f"{corrections_path(self._path)} has changed since this recording was opened. "
                "Open the recording again."
            )
        own: Entry | None = Entry(corrections, self._fingerprinter.whole, self._signal, column)
        if self._first and corrections == self._first.corrections:
            own = self._first
        elif corrections == Corrections():
            own = None
        save_entries(self._path, [own, *others] if own else others)
        self._own = own

    def _is_tied(self, entry: Entry) -> bool:
        seen = {*self._fingerprinter.passed, self._fingerprinter.whole}
        return entry.signal == self._signal and entry.fingerprint in seen


def _may_belong(corrections: Corrections, found: Analysis) -> bool:
    """Version 1 has no fingerprint, so it is believed unless the beats speak against it."""
    added_s, removed_s = (
        np.array(positions) / found.sample_rate_hz
        for positions in (corrections.added, corrections.removed)
    )
    if np.any(np.concatenate([added_s, removed_s]) > found.duration_s + SAME_BEAT_S):
        return False
    beats_s = found.beat_times_s
    if not len(removed_s) or len(beats_s) < 2:
        return True
    lengths_s = np.concatenate([[np.inf], np.diff(beats_s), [np.inf]])
    fill_holes = lengths_s[beats_s.searchsorted(added_s)] > _HOLE * np.median(lengths_s[1:-1])
    return bool(fill_holes.any()) or any(
        nearest_beat(beats_s, time_s) is not None for time_s in removed_s
    )


def _mismatch(path: Path, entries: list[Entry]) -> str:
    names = dict.fromkeys(entry.column or entry.signal.upper() for entry in entries)
    made_on = ", ".join(filter(None, names))
    return (
        f"The corrections in {corrections_path(path).name} are not applied: they were made on "
        f"another channel or recording{made_on and f' ({made_on})'}. They stay in that file."
    )


def nearest_beat(times_s: Floats, time_s: float, within_s: float = SAME_BEAT_S) -> int | None:
    """The index of the beat nearest to `time_s`, if it is near enough."""
    after = int(np.searchsorted(times_s, time_s))
    neighbours = [index for index in (after - 1, after) if 0 <= index < len(times_s)]
    near = [index for index in neighbours if abs(times_s[index] - time_s) <= within_s]
    return min(near, key=lambda index: abs(times_s[index] - time_s), default=None)


def apply_corrections(analysis: Analysis, corrections: Corrections) -> Analysis:
    """The analysis with beats removed and added, and all that follows from them worked out."""
    if corrections == Corrections():
        return analysis
    rate_hz = analysis.sample_rate_hz
    if not find_method(analysis.method).finds_beats:
        unused = f"The saved corrections are not used: the method {analysis.method} has no beats."
        return replace(analysis, warnings=(*analysis.warnings, unused))

    kept = np.ones(len(analysis.beat_times_s), bool)
    for time_s in np.divide(corrections.removed, rate_hz):
        if (index := nearest_beat(analysis.beat_times_s, time_s)) is not None:
            kept[index] = False
    kept_s = analysis.beat_times_s[kept]
    added_s = [
        time_s
        for time_s in np.unique(corrections.added) / rate_hz
        if 0 <= time_s <= analysis.duration_s and nearest_beat(kept_s, time_s) is None
    ]
    times_s = np.concatenate([kept_s, added_s])
    order = np.argsort(times_s)
    times_s = times_s[order]
    trusted = np.concatenate([analysis.beat_trusted[kept], np.ones(len(added_s), bool)])[order]
    usable = usable_intervals(times_s, trusted, analysis.second_quality, analysis.gaps_s)

    trust = np.where(trusted, Trust.TRUSTED, Trust.DOUBTFUL).astype(np.int8)
    at_s = np.arange(1.0, len(analysis.second_bpm) + 1)
    bpm = running_rate_bpm(Beats(times_s, times_s, trust), analysis.gaps_s, at_s, at_s)
    bpm[np.isnan(analysis.second_bpm)] = np.nan
    removed = int(np.count_nonzero(~kept))
    note = f"Saved corrections are applied: beats added {len(added_s)}, removed {removed}."
    return replace(
        analysis,
        beat_times_s=times_s,
        beat_trusted=trusted,
        interval_usable=usable,
        second_bpm=bpm,
        heart_rate_bpm=mean_rate_bpm(times_s, usable),
        hrv=measure_hrv(times_s, usable),
        beats_added=len(added_s),
        beats_removed=removed,
        warnings=(*analysis.warnings, note),
    )
