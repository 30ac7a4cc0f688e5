"""The changes that a user can make to a document. Each is one step to undo.

One that would change nothing raises MonitorError, with what to do instead.
"""

from dataclasses import replace

import numpy as np

from monitor.analysis.correcting import SAME_BEAT_S, joined, nearest_beat
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker, Recording
from monitor.model.verdicts import Label
from monitor.review.document import Document
from monitor.storage.corrections import Corrections, Placed, position_of

_PICK_S = 0.25  # how near a beat the cursor must be to mean that beat


def add_beat(document: Document, time_s: float) -> None:
    """On the peak near this time."""
    beat_s = _peak_near(document.recording, time_s)
    if nearest_beat(document.analysis.beat_times_s, beat_s) is not None:
        raise MonitorError("There is a beat here already. Click where one is missing.")
    now = document.corrections
    document.change(replace(now, added=(*now.added, _position(document, beat_s))))


def remove_beat(document: Document, time_s: float) -> None:
    beat_s = document.analysis.beat_times_s[_beat_at(document, time_s)]
    now, found_s = document.corrections, document.found.beat_times_s
    gone = {nearest_beat(found_s, at / document.recording.rate_hz) for at in now.removed}
    is_found = beat_s in found_s and nearest_beat(found_s, beat_s) not in gone
    document.change(
        replace(
            now,
            added=tuple(at for at in now.added if not _is_near(document, at, beat_s)),
            removed=(*now.removed, _position(document, beat_s)) if is_found else now.removed,
            labels=_other_labels(document, beat_s),
        )
    )


def relabel_beat(document: Document, time_s: float, label: Label) -> None:
    index = _beat_at(document, time_s)
    if document.analysis.beat_label_codes[index] == label:
        raise MonitorError(f"This beat is labelled {label.text} already.")
    beat_s = document.analysis.beat_times_s[index]
    labels = (*_other_labels(document, beat_s), (_position(document, beat_s), label.text))
    document.change(replace(document.corrections, labels=labels))


def exclude(document: Document, span_s: tuple[float, float]) -> None:
    now = document.corrections
    start, end = (_position(document, time_s) for time_s in span_s)
    excluded = joined([*now.excluded, (start, end)])
    if start >= end or excluded == now.excluded:
        raise MonitorError("There is nothing more to exclude here. Select another span.")
    document.change(replace(now, excluded=excluded))


def include(document: Document, span_s: tuple[float, float]) -> None:
    """Undo the exclusion within a span; or, for a single moment, of the stretch that holds it."""
    now = document.corrections
    start, end = (_position(document, time_s) for time_s in span_s)
    if start == end:
        parts = [(first, last) for first, last in now.excluded if not first <= start <= last]
    else:
        parts = [(first, min(last, start)) for first, last in now.excluded]
        parts += [(max(first, end), last) for first, last in now.excluded]
    excluded = joined((first, last) for first, last in parts if first < last)
    if excluded == now.excluded:
        raise MonitorError("Nothing is excluded here. Click in a hatched stretch first.")
    document.change(replace(now, excluded=excluded))


def change_marker(document: Document, old: Marker | None, new: Marker | None) -> None:
    """Add, delete, or rename and move a marker."""
    if old is not None and old not in document.analysis.markers:
        raise MonitorError("That marker is no longer there. Choose another.")
    changed = document.corrections
    if old is not None:
        changed = _toggled(changed, _placed(document, old), "added_markers", "removed_markers")
    if new is not None:
        changed = _toggled(changed, _placed(document, new), "removed_markers", "added_markers")
    if old != new:
        document.change(changed)


def _toggled(corrections: Corrections, marker: Placed, out_of: str, into: str) -> Corrections:
    """Take back the opposite change if there is one, so that the two do not pile up."""
    lists = {name: list(getattr(corrections, name)) for name in (out_of, into)}
    if marker in lists[out_of]:
        lists[out_of].remove(marker)
    else:
        lists[into].append(marker)
    return replace(corrections, **{name: tuple(items) for name, items in lists.items()})


def _position(document: Document, time_s: float) -> float:
    return position_of(time_s, document.recording.rate_hz)


def _placed(document: Document, marker: Marker) -> Placed:
    return _position(document, marker.time_s), marker.text


def _is_near(document: Document, position: float, beat_s: float) -> bool:
    return abs(position / document.recording.rate_hz - beat_s) <= SAME_BEAT_S


def _other_labels(document: Document, beat_s: float) -> tuple[Placed, ...]:
    labels = document.corrections.labels
    return tuple((at, label) for at, label in labels if not _is_near(document, at, beat_s))


def _beat_at(document: Document, time_s: float) -> int:
    index = nearest_beat(document.analysis.beat_times_s, time_s, _PICK_S)
    if index is None:
        raise MonitorError("There is no beat at the cursor. Click on one first.")
    return index


def _peak_near(recording: Recording, time_s: float) -> float:
    """The time of the nearby extreme, up or down, that stands out most; else `time_s`."""
    rate_hz = recording.rate_hz
    first = max(0, round((time_s - SAME_BEAT_S) * rate_hz))
    near = recording.samples[first : round((time_s + SAME_BEAT_S) * rate_hz) + 1]
    if len(near) < 3 or not np.isfinite(near).all():
        return time_s
    height = np.abs(near - np.linspace(near[0], near[-1], len(near)))
    upward = near[height.argmax()] >= (near[0] + near[-1]) / 2
    peak = int(near.argmax() if upward else near.argmin())
    return (first + peak) / rate_hz if 0 < peak < len(near) - 1 else time_s
