"""The actions that correct a recording: its beats, their labels, exclusions and markers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Protocol

from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.marker_dialog import MarkerDialog
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker
from monitor.model.verdicts import Label
from monitor.review.viewport import Viewport

if TYPE_CHECKING:
    from monitor.review.document import Document

_ON_A_BEAT_S = 0.12  # a double click this near a beat removes it


class Review(Protocol):
    document: Document | None
    viewport: Viewport

    def pause(self) -> None: ...
    def redraw(self) -> None: ...


class Editing:
    def __init__(self, review: Review, dashboard: Dashboard, actions: Actions) -> None:
        self._review, self._dashboard, self._actions = review, dashboard, actions
        self._complaint = ""
        for label, action in actions.relabel.items():
            action.triggered.connect(partial(self._relabel, label))
        actions.add_beat.triggered.connect(lambda: self._correct(add=True))
        actions.remove_beat.triggered.connect(lambda: self._correct(add=False))
        actions.undo.triggered.connect(lambda: self._edit(lambda document: document.undo()))
        actions.redo.triggered.connect(lambda: self._edit(lambda document: document.redo()))
        actions.exclude.triggered.connect(lambda: self._exclude(True))
        actions.include.triggered.connect(lambda: self._exclude(False))
        actions.add_marker.triggered.connect(lambda: self._ask_about_marker(new=True))
        actions.edit_marker.triggered.connect(lambda: self._ask_about_marker(new=False))

    def toggle_beat(self, time_s: float) -> None:
        from monitor.analysis.correcting import nearest_beat

        if (document := self._review.document) and document.analysis.has_beats:
            self._review.viewport.seek(time_s, centre=False)
            beats_s = document.analysis.beat_times_s
            self._correct(add=nearest_beat(beats_s, time_s, _ON_A_BEAT_S) is None)

    def _correct(self, add: bool) -> None:
        from monitor.review.edits import add_beat, remove_beat

        change = add_beat if add else remove_beat
        self._edit(lambda document: change(document, self._review.viewport.cursor_s))

    def _relabel(self, label: Label, _checked: bool = False) -> None:
        from monitor.review.edits import relabel_beat

        self._edit(lambda document: relabel_beat(document, self._review.viewport.cursor_s, label))

    def _exclude(self, out: bool) -> None:
        from monitor.review.edits import exclude, include

        def change(document: Document) -> None:
            viewport = self._review.viewport
            if out and viewport.selection_s is None:
                raise MonitorError("Nothing is selected. Shift-drag over the stretch to exclude.")
            span_s = viewport.selection_s or (viewport.cursor_s, viewport.cursor_s)
            (exclude if out else include)(document, span_s)
            viewport.select(0, 0)  # so that the figures show what the change did

        self._edit(change)

    def _ask_about_marker(self, new: bool) -> None:
        from monitor.review.edits import change_marker

        if (asked := self._review.document) is None:
            return

        def settle(old: Marker | None, changed: Marker | None) -> None:
            if self._review.document and self._review.document.path == asked.path:
                self._edit(lambda document: change_marker(document, old, changed))

        self._review.pause()
        viewport, markers = self._review.viewport, () if new else asked.analysis.markers
        dialog = MarkerDialog(self._dashboard, viewport.cursor_s, viewport.duration_s, markers)
        dialog.settled.connect(settle)
        dialog.open()

    def _edit(self, change: Callable[[Document], None]) -> None:
        if self._review.document is None:
            return
        self._review.pause()
        notes = self._review.document.notes
        try:
            change(self._review.document)
        except MonitorError as error:
            self._complaint = str(error)
            self._dashboard.banner.say(self._complaint, "caution")
        else:
            self._dashboard.banner.withdraw(self._complaint)
            if self._review.document.notes != notes:
                self._dashboard.banner.withdraw(notes)
        self._review.redraw()
