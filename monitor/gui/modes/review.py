"""The window while a recording is open: seeking, playing and selecting."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QAction

from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.modes.review_editing import Editing
from monitor.gui.modes.review_figures import ReviewFigures
from monitor.gui.modes.review_picture import ReviewPicture
from monitor.gui.modes.scope_view import WIDEST_RUNNING_S, ScopeView
from monitor.gui.panels.transport import SPEEDS
from monitor.gui.plots.base import Gestures
from monitor.model.verdicts import Label
from monitor.review.viewport import Viewport

if TYPE_CHECKING:
    from monitor.review.document import Document
    from monitor.review.player import Player

_FRAME_MS = 33
_LONGEST_STEP_S = 0.25  # after a stall, playing goes on from where it was
_BEAT_SPAN_S = 10.0  # a beat that is gone to is shown at least this close
_LIST_SPAN_S = 60.0  # the first view of a list of intervals


class ReviewMode(QObject):
    def __init__(self, dashboard: Dashboard, actions: Actions, view: ScopeView) -> None:
        super().__init__(dashboard)
        self._dashboard, self._actions, self._view = dashboard, actions, view
        self.document: Document | None = None
        self.player: Player | None = None
        self.viewport = Viewport(1.0, 1.0, 1.0)
        self.speed = 1.0
        self._editing = Editing(self, dashboard, actions)
        self.figures = ReviewFigures(dashboard, actions, view)
        self.picture = ReviewPicture(dashboard, actions, view)
        self._ticked_s = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._connect()
        self.set_speed(1.0)
        self.close()

    def _connect(self) -> None:
        actions, dashboard = self._actions, self._dashboard
        handlers: dict[QAction, Callable[[], None]] = {
            actions.previous_beat: lambda: self.step(-1),
            actions.next_beat: lambda: self.step(1),
            actions.previous_odd: lambda: self.step(-1, odd=True),
            actions.next_odd: lambda: self.step(1, odd=True),
            actions.page_back: lambda: self._page(-1),
            actions.page_on: lambda: self._page(1),
            actions.to_start: lambda: self.seek(0),
            actions.to_end: lambda: self.seek(self.viewport.duration_s),
            actions.slower: lambda: self.set_speed(self.speed / 2),
            actions.faster: lambda: self.set_speed(self.speed * 2),
            actions.zoom_all: lambda: self.zoom(np.inf),
            actions.select_view: lambda: self.select(*self.viewport.shown_s),
            actions.select_none: lambda: self.select(0, 0),
            actions.calipers: lambda: self._stop_and_draw(),
        }
        for action, handler in handlers.items():
            action.triggered.connect(handler)
        dashboard.speed.activated.connect(lambda index: self.set_speed(SPEEDS[index]))
        dashboard.waveform.lane_added.connect(self._connect_lane)
        dashboard.stretches.chosen.connect(self.go_to_stretch)
        self.figures.picked.connect(self.go_to_beat)
        self.figures.selecting.connect(self.select)
        overview = dashboard.overview.gestures
        overview.clicked.connect(self.seek)
        overview.dragged.connect(lambda _, to_s: self.seek(to_s))
        overview.selecting.connect(self.select)
        overview.zoomed.connect(lambda _, factor: self.zoom(factor))

    def _connect_lane(self, lane: Gestures) -> None:
        lane.clicked.connect(lambda time_s: self.seek(time_s, centre=False))
        lane.double_clicked.connect(self._editing.toggle_beat)
        lane.dragged.connect(self._pan)
        lane.selecting.connect(self.select)
        lane.zoomed.connect(lambda about_s, factor: self.zoom(factor, about_s))

    def open(self, document: Document, keep_place: bool) -> None:
        playing = self.player is not None and keep_place
        self._timer.stop()
        self.document, self.player = document, None
        if not keep_place:
            span_s = _BEAT_SPAN_S if document.analysis.has_waveform else _LIST_SPAN_S
            self.viewport = Viewport(
                document.analysis.duration_s, document.recording.rate_hz, span_s
            )
        if not document.analysis.has_waveform:
            self._actions.stages.setChecked(False)
        self.redraw()
        if playing:
            self.play()

    def close(self) -> None:
        self._timer.stop()
        self.document = self.player = None
        self.figures.show(None)
        self.picture.marks.hide()
        self._view.forget_history()
        self._actions.enable_for(None)

    def set_speed(self, speed: float) -> None:
        self.speed = min(max(speed, SPEEDS[0]), SPEEDS[-1])
        box = self._dashboard.speed
        box.setPlaceholderText(f"{self.speed:g}\N{MULTIPLICATION SIGN}")
        box.setCurrentIndex(SPEEDS.index(self.speed) if self.speed in SPEEDS else -1)

    def toggle_pause(self) -> None:
        if self.player is None:
            self.play()
        else:
            self.pause()

    def play(self) -> None:
        from monitor.review.player import Player

        if self.document is None or not self.document.analysis.has_waveform:
            return
        if self.viewport.cursor_s >= self.viewport.duration_s:
            self.viewport.cursor_s = 0.0
        self.player = Player(self.document, self.viewport.cursor_s)
        self.viewport.follow(self.player.position_s, WIDEST_RUNNING_S)
        self._dashboard.waveform.hide_review_marks()  # the running strip covers them
        self.picture.marks.hide()
        self._ticked_s = time.monotonic()
        self._timer.start()
        self._draw_view()

    def pause(self) -> None:
        if self.player is not None:
            self._stop_and_draw()

    def _stop_and_draw(self) -> None:
        self._timer.stop()
        was_playing, self.player = self.player is not None, None
        self._draw_view()
        if was_playing:
            self.figures.draw_rate()

    def seek(self, time_s: float, centre: bool = True) -> None:
        self.viewport.seek(time_s, centre)
        if self.player is not None and self.viewport.cursor_s < self.viewport.duration_s:
            self.play()
        else:
            self._stop_and_draw()

    def go_to_beat(self, time_s: float) -> None:
        if self.document is not None and self.document.analysis.has_waveform:
            self.viewport.span_s = min(self.viewport.span_s, _BEAT_SPAN_S)
        self.viewport.seek(time_s)
        self._stop_and_draw()
        self._dashboard.scroll_to(bottom=False)

    def go_to_stretch(self, start_s: float, end_s: float) -> None:
        self.viewport.seek(start_s)
        self.viewport.pan(start_s - self.viewport.start_s)
        self.select(start_s, end_s)

    def step(self, direction: int, odd: bool = False) -> None:
        if self.document is not None:
            analysis = self.document.analysis
            chosen = analysis.beat_label_codes != Label.NORMAL if odd else slice(None)
            self.viewport.step(analysis.beat_times_s[chosen], direction)
            self._stop_and_draw()

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        self.viewport.zoom(factor, about_s)
        if self.viewport.span_s > WIDEST_RUNNING_S:
            self.pause()
        self._draw_view()

    def select(self, from_s: float, to_s: float, finished: bool = True) -> None:
        self.viewport.select(from_s, to_s)
        if finished and self.document is not None:
            self.figures.show(self.document, self.viewport.selection_s)
            self.figures.draw_rate()
        self._stop_and_draw()

    def _page(self, direction: int) -> None:
        self.seek(self.viewport.cursor_s + direction * self.viewport.span_s)

    def _pan(self, from_s: float, to_s: float) -> None:
        self.viewport.pan(from_s - to_s)
        self._stop_and_draw()

    def _tick(self) -> None:
        if self.player is None or self.document is None:
            return
        before_s, self._ticked_s = self._ticked_s, time.monotonic()
        self.player.advance(min(self._ticked_s - before_s, _LONGEST_STEP_S) * self.speed)
        self.viewport.follow(self.player.position_s, WIDEST_RUNNING_S)
        scope = self.player.scope
        self._view.listen(scope)
        self._view.play(scope, self.viewport.span_s, self.document.analysis.markers)
        if self.player.ended:
            self.pause()
        elif self._view.panels_due(scope):
            self._view.draw_rate(scope)
            self.picture.draw_place(self.viewport, [])

    def redraw(self) -> None:
        if self.document is None:
            return
        self.picture.draw_whole(self.document)
        self._actions.enable_for(self.document)
        self.figures.show(self.document, self.viewport.selection_s)
        self.figures.draw_rate()
        self._draw_view()

    def _draw_view(self) -> None:
        document, viewport = self.document, self.viewport
        if document is None:
            return
        if self.player is None:
            self.picture.draw_still(document, viewport)
            self.picture.draw_place(viewport, document.words_for(viewport.cursor_s))
            self.figures.show_pointer(viewport.cursor_s, viewport.selection_s)
        else:
            scope = self.player.scope
            self._view.play(scope, viewport.span_s, document.analysis.markers, afresh=True)
            self._view.draw_rate(scope)
            self._dashboard.caption.setText("Playing, as the live monitor sees it")
            self.picture.draw_place(viewport, [])
        self._actions.pause.setIconText("Play" if self.player is None else "Pause")
