"""Finds the saved corrections that belong to an analysis, and applies them."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.analysis.revising import revise
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker
from monitor.model.results import Analysis
from monitor.model.verdicts import Label
from monitor.storage.corrections import (
    Corrections,
    Entry,
    corrections_path,
    load_entries,
    save_entries,
)
from monitor.storage.fingerprint import Fingerprinter

SAME_BEAT_S = 0.1  # methods place one beat this differently, and no two beats are this close
_SAME_PEAK_S = 0.04  # nearer than a beat of another channel is likely to be
_HOLE = 1.5  # an interval this many times the usual one lacks a beat
_UNTIED = (
    "The saved corrections are from an older version, which did not note their channel. "
    "Check that they were made on this one."
)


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
        if not found.has_waveform:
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
        elif self._own and not self._own.fingerprint and self._own.corrections != Corrections():
            self.warnings = (_UNTIED,)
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
        nearest_beat(beats_s, time_s, _SAME_PEAK_S) is not None for time_s in removed_s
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


def apply_corrections(found: Analysis, corrections: Corrections) -> Analysis:
    """The uncorrected analysis of a whole recording with the user's changes, and a note on them."""
    if corrections == Corrections():
        return found
    rate_hz, notes = found.sample_rate_hz, []
    if not found.has_beats and (corrections.added or corrections.removed or corrections.labels):
        notes.append(f"The corrected beats are not used: the method {found.method} has no beats.")
        corrections = replace(corrections, added=(), removed=(), labels=())
    kept = np.ones(len(found.beat_times_s), bool)
    for position in corrections.removed:
        if (index := nearest_beat(found.beat_times_s, position / rate_hz)) is not None:
            kept[index] = False
    kept_s = found.beat_times_s[kept]
    added_s = [
        time_s
        for time_s in np.unique(corrections.added) / rate_hz
        if 0 <= time_s <= found.duration_s and nearest_beat(kept_s, time_s) is None
    ]
    times_s = np.sort(np.concatenate([kept_s, added_s]))
    labels = {
        float(times_s[index]): Label[label.upper()]
        for position, label in corrections.labels
        if (index := nearest_beat(times_s, position / rate_hz)) is not None
    }
    revised = revise(
        found,
        kept=kept,
        added_s=added_s,
        labels=labels,
        excluded_s=np.divide(joined(corrections.excluded), rate_hz).clip(0, found.duration_s),
        markers=_markers(found, corrections),
    )
    if made := _describe(revised, revised.markers != found.markers):
        notes.append(f"Saved corrections are applied: {made}.")
    return replace(revised, warnings=(*revised.warnings, *notes))


def joined(stretches: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """In order, with those that overlap made one."""
    result: list[tuple[float, float]] = []
    for start, end in sorted(stretches):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return tuple(result)


def _markers(found: Analysis, corrections: Corrections) -> list[Marker] | None:
    if not corrections.added_markers and not corrections.removed_markers:
        return None
    rate_hz, markers = found.sample_rate_hz, list(found.markers)
    for position, text in corrections.removed_markers:
        for marker in markers:
            if marker.text == text and abs(marker.time_s * rate_hz - position) < 0.5:
                markers.remove(marker)
                break
    markers += [Marker(position / rate_hz, text) for position, text in corrections.added_markers]
    return sorted(markers, key=lambda marker: marker.time_s)


def _describe(revised: Analysis, markers_changed: bool) -> str:
    added, removed = revised.beats_added, revised.beats_removed
    parts = (
        (f"beats added {added}, removed {removed}", added or removed),
        (f"beats relabelled {revised.beats_relabelled}", revised.beats_relabelled),
        (f"{np.diff(revised.excluded_s).sum():.1f} s excluded", len(revised.excluded_s)),
        ("markers changed", markers_changed),
    )
    return "; ".join(part for part, holds in parts if holds)
