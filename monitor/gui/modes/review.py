"""The window while a recording is open: seeking, playing, selecting and correcting."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer

from monitor.dsp.methods import find_method
from monitor.gui.actions import Actions
from monitor.gui.dashboard import SPECTROGRAM_TAB, SPEEDS, Dashboard
from monitor.gui.modes.scope_view import WIDEST_RUNNING_S, ScopeView
from monitor.gui.plots.base import Gestures
from monitor.live.frame import RAW_ONLY
from monitor.live.traces import Curve, thin
from monitor.model.curves import Trace
from monitor.model.errors import MonitorError
from monitor.model.verdicts import Quality
from monitor.model.wording import clock
from monitor.review.viewport import Viewport

if TYPE_CHECKING:
    from monitor.review.document import Document, SpanSummary
    from monitor.review.player import Player

_FRAME_MS = 33
_LONGEST_STEP_S = 0.25  # after a stall, playing goes on from where it was
_RAW_BELOW_S = 1.0  # zoomed in this far, the samples themselves are what is wanted
_RATE_POINTS = 2000


class ReviewMode(QObject):
    def __init__(self, dashboard: Dashboard, actions: Actions, view: ScopeView) -> None:
        super().__init__(dashboard)
        self._dashboard, self._actions, self._view = dashboard, actions, view
        self.document: Document | None = None
        self.player: Player | None = None
        self.viewport = Viewport(1.0, 1.0)
        self.summary: SpanSummary | None = None
        self.speed = 1.0
        self._shading = np.empty(0, np.int8)
        self._ticked_s = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._connect()
        self.set_speed(1.0)
        self._enable()

    def _connect(self) -> None:
        actions, dashboard = self._actions, self._dashboard
        handlers: dict[object, Callable[[], None]] = {
            actions.previous_beat: lambda: self.step(-1),
            actions.next_beat: lambda: self.step(1),
            actions.page_back: lambda: self._page(-1),
            actions.page_on: lambda: self._page(1),
            actions.to_start: lambda: self.seek(0),
            actions.to_end: lambda: self.seek(self.viewport.duration_s),
            actions.slower: lambda: self.set_speed(self.speed / 2),
            actions.faster: lambda: self.set_speed(self.speed * 2),
            actions.zoom_all: lambda: self.zoom(np.inf),
            actions.select_view: lambda: self.select(*self.viewport.shown_s),
            actions.select_none: lambda: self.select(0, 0),
            actions.add_beat: lambda: self.correct(add=True),
            actions.remove_beat: lambda: self.correct(add=False),
            actions.undo: lambda: self._edit(lambda document: document.undo()),
            actions.redo: lambda: self._edit(lambda document: document.redo()),
        }
        for action in actions.all:
            if action in handlers:
                action.triggered.connect(handlers[action])
        dashboard.speed.activated.connect(lambda index: self.set_speed(SPEEDS[index]))
        dashboard.tabs.currentChanged.connect(self._draw_spectrogram)
        dashboard.waveform.lane_added.connect(self._connect_lane)
        overview = dashboard.overview.gestures
        overview.clicked.connect(self.seek)
        overview.dragged.connect(lambda _, to_s: self.seek(to_s))
        overview.selecting.connect(self.select)
        overview.zoomed.connect(lambda _, factor: self.zoom(factor))

    def _connect_lane(self, lane: Gestures) -> None:
        lane.clicked.connect(lambda time_s: self.seek(time_s, centre=False))
        lane.double_clicked.connect(self._toggle_beat)
        lane.dragged.connect(self._pan)
        lane.selecting.connect(self.select)
        lane.zoomed.connect(lambda about_s, factor: self.zoom(factor, about_s))

    def open(self, document: Document, keep_place: bool) -> None:
        playing = self.player is not None and keep_place
        self.pause()
        self.document = document
        if not keep_place:
            self.viewport = Viewport(document.recording.duration_s, document.recording.rate_hz)
        self.redraw()
        if playing:
            self.play()

    def close(self) -> None:
        self._timer.stop()
        self.document = self.player = self.summary = None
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

        if self.document is None:
            return
        if self.viewport.cursor_s >= self.viewport.duration_s:
            self.viewport.cursor_s = 0.0
        self.player = Player(self.document, self.viewport.cursor_s)
        self._ticked_s = time.monotonic()
        self._timer.start()
        self._draw_view()

    def pause(self) -> None:
        if self.player is not None:
            self._timer.stop()
            self.player = None
            self._draw_view()
            self._draw_summary()

    def seek(self, time_s: float, centre: bool = True) -> None:
        self.viewport.seek(time_s, centre)
        if self.player is not None and self.viewport.cursor_s < self.viewport.duration_s:
            self.play()
        else:
            self.pause()
            self._draw_view()

    def step(self, direction: int) -> None:
        if self.document is not None:
            self.pause()
            self.viewport.step(self.document.analysis.beat_times_s, direction)
            self._draw_view()

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        self.viewport.zoom(factor, about_s)
        if self.viewport.span_s > WIDEST_RUNNING_S:
            self.pause()
        self._draw_view()

    def select(self, from_s: float, to_s: float, finished: bool = True) -> None:
        self.pause()
        self.viewport.select(from_s, to_s)
        self._draw_view()
        if finished:
            self._summarise()

    def correct(self, add: bool) -> None:
        def change(document: Document) -> None:
            cursor_s = self.viewport.cursor_s
            if add and not document.add_beat(cursor_s):
                raise MonitorError("There is a beat here already. Click where one is missing.")
            if not add and not document.remove_beat(cursor_s):
                raise MonitorError("There is no beat at the cursor. Click on one first.")

        self._edit(change)

    def _toggle_beat(self, time_s: float) -> None:
        if self.document is not None and self.document.has_beats:
            self.viewport.seek(time_s, centre=False)
            self.correct(add=self.document.beat_near(time_s, within_s=0.12) is None)

    def _edit(self, change: Callable[[Document], None]) -> None:
        if self.document is None:
            return
        self.pause()
        try:
            change(self.document)
        except MonitorError as error:
            self._dashboard.banner.say(str(error), "caution")
        self.redraw()

    def _page(self, direction: int) -> None:
        self.seek(self.viewport.cursor_s + direction * self.viewport.span_s)

    def _pan(self, from_s: float, to_s: float) -> None:
        self.pause()
        self.viewport.pan(from_s - to_s)
        self._draw_view()

    def _tick(self) -> None:
        if self.player is None:
            return
        before_s, self._ticked_s = self._ticked_s, time.monotonic()
        self.player.advance(min(self._ticked_s - before_s, _LONGEST_STEP_S) * self.speed)
        self.viewport.follow(self.player.position_s, WIDEST_RUNNING_S)
        self._view.listen(self.player.scope)
        self._draw_view()
        if self.player.ended:
            self.pause()

    def redraw(self) -> None:
        if self.document is None:
            return
        dashboard, analysis = self._dashboard, self.document.analysis
        dashboard.show_instrument(reviewing=True, stages=self._actions.stages.isChecked())
        dashboard.filters.show_method(find_method(analysis.method), self.document.filters)
        self._shading = self.document.shading
        whole_s = (0.0, analysis.duration_s)
        dashboard.overview.draw_recording(
            self._rates(whole_s), analysis.duration_s, self._shading, analysis.markers
        )
        self._summarise()
        self._draw_view()

    def _rates(self, span_s: tuple[float, float]) -> Curve:
        bpm = self.document.analysis.second_bpm if self.document else np.empty(0)
        return thin(Trace(1.0, 1.0, bpm), *span_s, _RATE_POINTS)

    def _summarise(self) -> None:
        if self.document is not None:
            self.summary = self.document.summary(self.viewport.selection_s)
            self._dashboard.hrv.draw(self.summary, self.viewport.summarised_s)
            self._draw_spectrogram()
            self._draw_summary()

    def _draw_spectrogram(self) -> None:
        if self.document is not None and self._dashboard.tabs.currentIndex() == SPECTROGRAM_TAB:
            span_s = self.viewport.summarised_s
            spectra = self.document.spectra(*span_s)
            self._dashboard.spectrogram.draw_spectra(spectra, self._rates(span_s), span_s)

    def _draw_summary(self) -> None:
        summary, selection_s = self.summary, self.viewport.selection_s
        if self.document is None or summary is None or self.player is not None:
            return
        analysis = self.document.analysis
        title = " to ".join(map(clock, selection_s)) if selection_s else "Whole recording"
        facts = ["No trustworthy pulse" if summary.bpm is None else f"Mean {summary.bpm:.1f} bpm"]
        if self.document.has_beats:
            facts.append(f"{len(summary.beat_times_s):,} beats")
        hint = ", ".join(facts)
        if analysis.beats_added or analysis.beats_removed:
            hint += f"\nCorrected: {analysis.beats_added} added, {analysis.beats_removed} removed"
        self._dashboard.rate.show_rate(summary.bpm, title, "text", hint)
        self._dashboard.spectrum.draw(summary.spectrum)

    def _draw_view(self) -> None:
        document, viewport, dashboard = self.document, self.viewport, self._dashboard
        if document is None:
            return
        analysis = document.analysis
        if self.player is not None:
            self._view.draw_waveform(
                self.player.scope, viewport.shown_s, analysis.markers, live=False
            )
            self._view.draw_rate(self.player.scope)
            dashboard.caption.setText("Playing, as the live monitor sees it")
        else:
            stages = self._view.stages_for(analysis.signal)
            if stages and (viewport.span_s < _RAW_BELOW_S or document.recording.digitized):
                stages = RAW_ONLY
            points = dashboard.waveform.points
            frame = document.detail.frame(analysis, viewport.shown_s, points, stages)
            self._view.draw_frame(frame, analysis.markers)
            dashboard.caption.setText("Scroll to zoom  ·  drag to move  ·  Shift-drag to select")
        dashboard.waveform.show_review_marks(self._shading, viewport.cursor_s, viewport.selection_s)
        dashboard.overview.overlay.show_pointer(viewport.cursor_s, viewport.selection_s)
        dashboard.overview.show_view(viewport.shown_s)
        quality = Quality(self._shading[min(int(viewport.cursor_s), len(self._shading) - 1)])
        state = "" if quality == Quality.GOOD else f"  ·  {quality.label}"  # names the shading
        dashboard.position.setText(
            f"{clock(viewport.cursor_s)} / {clock(viewport.duration_s)}{state}"
        )
        self._actions.pause.setIconText("Play" if self.player is None else "Pause")
        self._actions.pause.setEnabled(True)
        self._enable()

    def _enable(self) -> None:
        document, actions = self.document, self._actions
        for action in actions.navigation:
            action.setEnabled(document is not None)
        for action in actions.beat_work:
            action.setEnabled(document is not None and document.has_beats)
        actions.undo.setEnabled(document is not None and document.can_undo)
        actions.redo.setEnabled(document is not None and document.can_redo)
