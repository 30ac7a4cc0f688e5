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
        self.relabel = {
            Label.NORMAL: actions.add("Label the beat nor&mal", "N"),
            Label.ECTOPIC: actions.add("Label the beat &ectopic", "E"),
            Label.DOUBTFUL: actions.add("Label the beat dou&btful", "D"),
        }
        self.exclude = actions.add("E&xclude the selection", "X", short="Exclude")
        self.include = actions.add("&Include it again", "Shift+X")
        self.add_marker = actions.add("Add a mar&ker…", "Shift+M", short="Add marker")
        self.edit_marker = actions.add(
            "Rename, move or delete a marker…", "F2", short="Change marker"
        )
        place = actions.review_menu.index(actions.undo)
        actions.review_menu[place:place] = [
            *self.relabel.values(), None, self.exclude, self.include, self.add_marker,
            self.edit_marker, None,
        ]  # fmt: skip
        for label, action in self.relabel.items():
            action.triggered.connect(partial(self._relabel, label))
        actions.add_beat.triggered.connect(lambda: self._correct(add=True))
        actions.remove_beat.triggered.connect(lambda: self._correct(add=False))
        actions.undo.triggered.connect(lambda: self._edit(lambda document: document.undo()))
        actions.redo.triggered.connect(lambda: self._edit(lambda document: document.redo()))
        self.exclude.triggered.connect(lambda: self._exclude(True))
        self.include.triggered.connect(lambda: self._exclude(False))
        self.add_marker.triggered.connect(lambda: self._ask_about_marker(new=True))
        self.edit_marker.triggered.connect(lambda: self._ask_about_marker(new=False))

    def enable(self) -> None:
        document, actions = self._review.document, self._actions
        analysis = document.analysis if document else None
        for action in (*actions.beat_work, *self.relabel.values()):
            action.setEnabled(bool(analysis and analysis.has_beats))
        self.exclude.setEnabled(bool(document))
        self.include.setEnabled(bool(analysis and len(analysis.excluded_s)))
        self.add_marker.setEnabled(bool(document))
        self.edit_marker.setEnabled(bool(analysis and analysis.markers))
        actions.undo.setEnabled(bool(document and document.can_undo))
        actions.redo.setEnabled(bool(document and document.can_redo))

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
            for outdated in (self._complaint, notes):
                self._dashboard.banner.withdraw(outdated)
        self._review.redraw()
