"""The window while it listens to a board: runs the session, and decides when to draw."""

import threading
import time
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from monitor.device.source import StreamInfo
from monitor.dsp.choices import Choices
from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.modes.live_panels import LivePanels
from monitor.gui.modes.notices import Notices
from monitor.gui.modes.recording import RecordingControls
from monitor.gui.modes.scope_view import FRAME_EVERY_S, WIDEST_RUNNING_S, ScopeView, news_of
from monitor.gui.preferences import Preferences
from monitor.gui.reading_dialog import with_signal
from monitor.live.follower import Follower
from monitor.live.request import SourceRequest
from monitor.live.session import Session

_SHORTEST_FRAME_S = 0.02  # a source that comes faster than real time must not flood the screen
_PANELS_AFTER_MS = 8  # the other panels wait until the waveform is on the screen
_LOADED_POLL_MS = 50
_NARROWEST_S = 2.0
_STALE_S = 2.0  # a rate is not shown for longer than this without new samples


class LiveMode(QObject):
    _news = Signal()

    def __init__(
        self, dashboard: Dashboard, actions: Actions, preferences: Preferences, view: ScopeView
    ) -> None:
        super().__init__(dashboard)
        self._dashboard, self._actions = dashboard, actions
        self._preferences, self._view = preferences, view
        self.session: Session | None = None
        self.follower = Follower(Choices())
        self.request = SourceRequest()  # with all that the user has chosen for this source
        self.controls = RecordingControls(dashboard, actions, preferences)
        self.loader: threading.Thread | None = None  # of the libraries that the analysis needs
        self.in_front = True
        self.paused = False
        self._panels = LivePanels(dashboard, actions, view)
        self._notices = Notices(dashboard.banner, actions)
        self._drawn_s = self._heard_s = 0.0
        self._state: object = None
        self._stream: StreamInfo | None = None
        # Drawing follows each block's arrival, which is the shortest way to the screen.
        self._news.connect(self.refresh, Qt.ConnectionType.QueuedConnection)
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._redraw_if_quiet)
        self._soon = QTimer(self, singleShot=True, interval=_PANELS_AFTER_MS)
        self._soon.timeout.connect(self._show_panels)
        actions.record.triggered.connect(self.toggle_recording)
        actions.mark.triggered.connect(self.mark)
        dashboard.marker_name.returnPressed.connect(self.mark)
        dashboard.tabs.currentChanged.connect(lambda _: self._soon.start())

    @property
    def recording(self) -> bool:
        return self.session is not None and self.session.wants_recording

    def start(self, request: SourceRequest, choices: Choices) -> None:
        self.stop()
        self.request, self.paused, self._stream = request, False, None
        self._notices.forget()
        self._panels.baud_given = request.baud is not None
        choices = replace(choices, signal=request.options.signal)
        publisher, self.follower = self.follower.publisher, Follower(choices)
        self.follower.publisher = publisher
        self.session = Session(request.open(), choices.signal, self._news.emit)
        self.session.start()
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        self._soon.stop()
        session, self.session = self.session, None
        if session is not None:
            self.controls.note_state(session)
            session.close()
            self.controls.note_state(session)

    def choose(self, choices: Choices) -> None:
        before, options = self.request.options, with_signal(self.request.options, choices.signal)
        self.request = replace(self.request, options=options)
        if choices != self.follower.choices:
            self.follower.choose(choices)
        if self.session is not None and options != before:
            self.session.choose_signal(options.signal)
            if options.columns != before.columns:
                self.session.choose_columns(options.columns)

    def toggle_pause(self) -> None:
        self._draw_waveform()  # a whole frame, to stay on the screen
        self.paused = not self.paused
        self.redraw()

    def zoom(self, factor: float) -> None:
        span_s = self._preferences.span_s * factor
        self._preferences.span_s = min(max(span_s, _NARROWEST_S), WIDEST_RUNNING_S)
        self.redraw()

    def toggle_recording(self) -> None:
        if self.session is not None and self.follower.scope is not None:
            if not self.recording:
                self._notices.tell("disk", "")
            self.controls.toggle(self.session, self.follower.scope.signal)
            self.redraw()

    def mark(self) -> None:
        publisher = self.follower.publisher
        if self.session is not None and (self.recording or publisher is not None):
            text = self.controls.mark(self.session)
            if publisher is not None:
                publisher.mark(text)
            self.redraw()

    def recover(self, error: BaseException) -> None:
        """From a failure anywhere in the window. One that repeats does not hold up the rate."""
        if not self.follower.fault:
            self.follower.recover(error)
            self._announce()

    def refresh(self) -> None:
        session, follower = self.session, self.follower
        if session is None:
            return
        if self.loader is not None and self.loader.is_alive():  # to wait would freeze the window
            QTimer.singleShot(_LOADED_POLL_MS, self, self.refresh)
            return
        if follower.catch_up(session):
            self._heard_s = time.monotonic()
        if follower.info is not self._stream:
            self._note_stream()
        scope = follower.scope
        problems = (session.disk_problem, session.fault, follower.fault)
        news = scope and (
            news_of(scope),
            self._actions.biofeedback.isChecked() and scope.beat_count,
        )
        state = (follower.status, problems, session.wants_recording, news)
        if state != self._state and not self._soon.isActive():
            self._state = state
            self._soon.start()
        if not self._dashboard.welcoming and time.monotonic() - self._drawn_s >= _SHORTEST_FRAME_S:
            self._draw_waveform(afresh=False)

    def redraw(self) -> None:
        self._show_panels()
        self._draw_waveform()

    def _note_stream(self) -> None:
        before, self._stream = self._stream, self.follower.info
        if self._stream is None or (before is not None and not self._stream.begins_anew(before)):
            return
        self.controls.markers.clear()
        if before is not None and self._stream.signal not in (None, before.signal):
            self.choose(replace(self.follower.choices, signal=None))  # it was for another board

    def _redraw_if_quiet(self) -> None:
        if time.monotonic() - self._heard_s > FRAME_EVERY_S:
            self.redraw()

    def _show_panels(self) -> None:
        on_a_port = self.session is not None and self.request.demo is None
        released = self.follower.status.released
        self._actions.release.setEnabled(on_a_port and not released)
        self._actions.reconnect.setEnabled(on_a_port and released)
        self._actions.biofeedback.setEnabled(self.in_front and self.follower.scope is not None)
        self.controls.show(self.session, self.in_front, self.follower.scope is not None)
        self._announce()
        if self.in_front:
            stale = time.monotonic() - self._heard_s > _STALE_S
            facts = self._panels.show(self.session, self.follower, self.paused, stale)
            self._dashboard.details.setText(facts)

    def _draw_waveform(self, afresh: bool = True) -> None:
        self._drawn_s, scope = time.monotonic(), self.follower.scope
        if scope is None or not self.in_front:
            return
        self._view.listen(scope)
        if not self.paused and not self._actions.biofeedback.isChecked():
            span_s = min(max(self._preferences.span_s, _NARROWEST_S), WIDEST_RUNNING_S)
            self._view.play(scope, span_s, self.controls.markers, afresh)

    def _announce(self) -> None:
        if self.session is not None:
            self._notices.update(self.session, self.follower, self.in_front)
        else:
            self._notices.tell("fault", self.follower.fault, "alarm")
