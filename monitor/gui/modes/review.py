"""The window while a recording is open: seeking, playing and selecting."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer

from monitor.dsp.methods import find_method
from monitor.gui.actions import Actions
from monitor.gui.dashboard import SPEEDS, Dashboard
from monitor.gui.modes.review_editing import Editing
from monitor.gui.modes.review_figures import ReviewFigures, rates
from monitor.gui.modes.review_marks import ReviewMarks
from monitor.gui.modes.scope_view import WIDEST_RUNNING_S, ScopeView
from monitor.gui.plots.base import Gestures
from monitor.gui.widgets import button
from monitor.live.frame import RAW_ONLY
from monitor.model.verdicts import Label, Quality
from monitor.model.wording import clock
from monitor.review.viewport import Viewport

if TYPE_CHECKING:
    from monitor.review.document import Document
    from monitor.review.player import Player

_FRAME_MS = 33
_LONGEST_STEP_S = 0.25  # after a stall, playing goes on from where it was
_RAW_BELOW_S = 1.0  # zoomed in this far, the samples themselves are what is wanted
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
        self.next_odd = actions.add("Next ectopic or doubtful beat", "Shift+Right")
        self.previous_odd = actions.add("Previous ectopic or doubtful beat", "Shift+Left")
        place = actions.review_menu.index(actions.page_back)
        actions.review_menu[place:place] = [self.previous_odd, self.next_odd]
        self.editing = editing = Editing(self, dashboard, actions)
        self.figures = ReviewFigures(
            dashboard, actions, view, editing.add_marker, editing.edit_marker
        )
        self.marks = ReviewMarks(dashboard, actions)
        actions.review_menu.append(self.marks.measure)
        dashboard.review_tools.addWidget(button(self.marks.measure))
        self._shading = np.empty(0, np.int8)
        self._ticked_s = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._connect()
        self.set_speed(1.0)
        self.close()

    def _connect(self) -> None:
        actions, dashboard = self._actions, self._dashboard
        handlers: dict[object, Callable[[], None]] = {
            actions.previous_beat: lambda: self.step(-1),
            actions.next_beat: lambda: self.step(1),
            self.previous_odd: lambda: self.step(-1, odd=True),
            self.next_odd: lambda: self.step(1, odd=True),
            actions.page_back: lambda: self._page(-1),
            actions.page_on: lambda: self._page(1),
            actions.to_start: lambda: self.seek(0),
            actions.to_end: lambda: self.seek(self.viewport.duration_s),
            actions.slower: lambda: self.set_speed(self.speed / 2),
            actions.faster: lambda: self.set_speed(self.speed * 2),
            actions.zoom_all: lambda: self.zoom(np.inf),
            actions.select_view: lambda: self.select(*self.viewport.shown_s),
            actions.select_none: lambda: self.select(0, 0),
            self.marks.measure: lambda: self._stop_and_draw(),
        }
        for action in actions.all:
            if action in handlers:
                action.triggered.connect(handlers[action])
        dashboard.speed.activated.connect(lambda index: self.set_speed(SPEEDS[index]))
        dashboard.waveform.lane_added.connect(self._connect_lane)
        self.figures.picked.connect(self.go_to_beat)
        self.figures.selecting.connect(self.select)
        overview = dashboard.overview.gestures
        overview.clicked.connect(self.seek)
        overview.dragged.connect(lambda _, to_s: self.seek(to_s))
        overview.selecting.connect(self.select)
        overview.zoomed.connect(lambda _, factor: self.zoom(factor))

    def _connect_lane(self, lane: Gestures) -> None:
        lane.clicked.connect(lambda time_s: self.seek(time_s, centre=False))
        lane.double_clicked.connect(self.editing.toggle_beat)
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
        self.marks.hide()
        self._view.forget_history()
        self._enable()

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
        self.marks.hide()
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
            self._draw_place()

    def redraw(self) -> None:
        if self.document is None:
            return
        dashboard, analysis = self._dashboard, self.document.analysis
        dashboard.show_instrument(reviewing=True, stages=self._actions.stages.isChecked())
        if analysis.has_waveform:
            dashboard.filters.show_method(find_method(analysis.method), self.document.filters)
        self._shading = self.document.shading
        dashboard.overview.draw_recording(
            rates(analysis), analysis.duration_s, self._shading, analysis.markers
        )
        self.figures.show(self.document, self.viewport.selection_s)
        self.figures.draw_rate()
        self._draw_view()

    def _draw_view(self) -> None:
        if self.document is None:
            return
        if self.player is None:
            self._draw_still(self.document)
        else:
            scope, markers = self.player.scope, self.document.analysis.markers
            self._view.play(scope, self.viewport.span_s, markers, afresh=True)
            self._view.draw_rate(scope)
            self._dashboard.caption.setText("Playing, as the live monitor sees it")
        self._draw_place()
        self._actions.pause.setIconText("Play" if self.player is None else "Pause")
        self._enable()

    def _draw_still(self, document: Document) -> None:
        analysis, viewport, waveform = document.analysis, self.viewport, self._dashboard.waveform
        stages = self._view.stages_for(analysis.signal) if analysis.has_waveform else None
        if stages and (viewport.span_s < _RAW_BELOW_S or document.recording.digitized):
            stages = RAW_ONLY
        frame = document.detail.frame(analysis, viewport.shown_s, waveform.points, stages)
        self._view.draw_frame(frame, analysis.markers)
        waveform.show_review_marks(self._shading, viewport.cursor_s, viewport.selection_s)
        self.marks.draw(document, frame, viewport.cursor_s)
        self.figures.show_pointer(viewport.cursor_s, viewport.selection_s)
        self._dashboard.caption.setText("Scroll to zoom  ·  drag to move  ·  Shift-drag to select")

    def _draw_place(self) -> None:
        viewport, overview = self.viewport, self._dashboard.overview
        overview.overlay.show_pointer(viewport.cursor_s, viewport.selection_s)
        overview.show_view(viewport.shown_s)
        words = [f"{clock(viewport.cursor_s)} / {clock(viewport.duration_s)}"]
        if self.document is not None and self.player is None:
            words += self.document.words_for(viewport.cursor_s)
        quality = Quality(self._shading[min(int(viewport.cursor_s), len(self._shading) - 1)])
        words += [quality.label] * (quality != Quality.GOOD)  # names the shading
        self._dashboard.position.setText("  ·  ".join(words))

    def _enable(self) -> None:
        document, actions = self.document, self._actions
        for action in actions.navigation:
            action.setEnabled(document is not None)
        for action in (self.previous_odd, self.next_odd):
            action.setEnabled(document is not None and document.analysis.has_beats)
        waveform = document is None or document.analysis.has_waveform
        for action in (actions.pause, actions.raw, actions.stages):
            action.setEnabled(waveform)
        self.marks.measure.setEnabled(document is not None and waveform)
        self.editing.enable()
