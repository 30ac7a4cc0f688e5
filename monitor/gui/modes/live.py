"""The window while it listens to a board."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QAction

from monitor.device.source import StreamInfo
from monitor.dsp.choices import Choices
from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.modes.link_words import PLUG_IN, heading, next_steps
from monitor.gui.modes.recording import RecordingControls
from monitor.gui.modes.scope_view import FRAME_EVERY_S, WIDEST_RUNNING_S, ScopeView, news_of
from monitor.gui.preferences import Preferences
from monitor.live.follower import Follower
from monitor.live.frame import PULSE
from monitor.live.request import SourceRequest
from monitor.live.session import Session
from monitor.model.block import Wanted

if TYPE_CHECKING:
    from monitor.live.scope import Scope

_SHORTEST_FRAME_S = 0.02  # a source that comes faster than real time must not flood the screen
_PANELS_AFTER_MS = 8  # the other panels wait until the waveform is on the screen
_NARROWEST_S = 2.0
_STALE_S = 2.0  # a rate is not shown for longer than this without new samples


class LiveMode(QObject):
    described = Signal(str)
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
        self.in_front = True
        self.paused = False
        self._said: dict[str, str] = {}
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
        self.request, self.paused, self._stream, self._said = request, False, None, {}
        choices = replace(choices, signal=request.options.signal)
        publisher, self.follower = self.follower.publisher, Follower(choices)
        self.follower.publisher = publisher
        self.session = Session(request.open(), choices.main_signal, self._news.emit)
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

    def needs_new_columns(self, signal: Wanted | None) -> bool:
        """Whether another sketch's lines have to be read anew: two signals take two columns."""
        if self.session is None or len(self.session.transcript.columns) < 2:
            return False
        return (signal == "both") != (self.request.options.signal == "both")

    def choose(self, choices: Choices) -> None:
        options = replace(self.request.options, signal=choices.signal)
        self.request = replace(self.request, options=options)
        if choices != self.follower.choices:
            self.follower.choose(choices)
        if self.session is not None:
            self.session.choose_signal(choices.main_signal)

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
                self._dashboard.banner.withdraw(self._said.pop("disk", ""))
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
            self._show_signal()

    def _draw_waveform(self, afresh: bool = True) -> None:
        self._drawn_s, scope = time.monotonic(), self.follower.scope
        if scope is None or not self.in_front:
            return
        self._view.listen(scope)
        if not self.paused and not self._actions.biofeedback.isChecked():
            span_s = min(max(self._preferences.span_s, _NARROWEST_S), WIDEST_RUNNING_S)
            self._view.play(scope, span_s, self.controls.markers, afresh)

    def _show_signal(self) -> None:
        dashboard, actions, follower = self._dashboard, self._actions, self.follower
        status, scope, info = follower.status, follower.scope, follower.info
        actions.pause.setEnabled(scope is not None and not actions.biofeedback.isChecked())
        actions.pause.setIconText("Resume" if self.paused else "Pause")
        if scope is None or info is None:
            self._show_waiting()
            return
        streaming = status.state == "streaming"
        if info.simulated:
            dashboard.show_link("Simulated board (demo)", "caution")
        elif streaming:
            dashboard.show_link(f"Connected to {status.port}", "good")
        else:
            dashboard.show_link(heading(status), "alarm")
        self._view.describe(scope.signal, "", info.full_scale)
        self._describe(scope, info)
        biofeedback = actions.biofeedback.isChecked()
        if biofeedback:
            dashboard.show_page(dashboard.biofeedback)
        else:
            self._show_instrument(scope)
        if streaming and status.message:  # its samples are held back
            self._view.withhold_rate("Please wait", "caution", status.message)
        elif not streaming or time.monotonic() - self._heard_s > _STALE_S:
            reason = "The port is closed." if status.released else "The board is not sending."
            self._view.withhold_rate("No signal", "alarm", reason)
        elif biofeedback:
            dashboard.biofeedback.draw(scope)
        else:
            self._view.draw_rate(scope)

    def _show_instrument(self, scope: Scope) -> None:
        dashboard = self._dashboard
        dashboard.show_instrument(reviewing=False, stages=self._actions.stages.isChecked())
        dashboard.offer_arrivals(PULSE in scope.traces)
        dashboard.filters.show_method(scope.method, self.follower.choices.filters)
        hum = f"{scope.hum_hz:g} Hz hum removed" if scope.hum_hz else ""
        paused = "Paused; the recording goes on" if self.recording else "Paused"
        dashboard.caption.setText(paused if self.paused else hum)
        if not self.paused:
            self._view.draw_history(scope)

    def _show_waiting(self) -> None:
        dashboard, status = self._dashboard, self.follower.status
        messages = self.session.transcript.messages if self.session else []
        dashboard.show_link(heading(status), "caution")
        dashboard.welcome.show_state(
            heading(status),
            status.message or status.port or PLUG_IN,
            [] if status.cause == "no board" else messages,
            next_steps(status, self._actions),
        )
        dashboard.show_page(dashboard.welcome)
        self.described.emit("")

    def _describe(self, scope: Scope, info: StreamInfo) -> None:
        follower = self.follower
        signal = "ECG and PPG" if PULSE in scope.traces else scope.signal.upper()
        if not follower.stated_signal:
            signal += " (inferred)" if follower.inferred else " (assumed)"
        baud = self.session.transcript.baud if self.session and not info.simulated else None
        facts = (
            signal,
            scope.method.name,
            f"{info.true_rate_hz or info.rate_hz:.1f} Hz",
            f"{baud} baud" if baud else "",
            "on Lab Streaming Layer" if follower.publisher else "",
            f"{follower.lost_samples:,} samples lost",
        )
        self.described.emit("  ·  ".join(filter(None, facts)))

    def _announce(self) -> None:
        follower, session, actions = self.follower, self.session, self._actions
        status, assumed = follower.status, " ".join(follower.assumptions) if self.in_front else ""
        self._tell("assumed", assumed, "text", actions.cure_for(assumed))
        troubled = follower.scope is not None and status.state != "streaming"
        link = status.message if troubled and (self.in_front or self.recording) else ""
        steps = [step for step in next_steps(status, actions) if step.isEnabled()]
        self._tell("link", link, "caution", next(iter(steps), None))
        self._tell("fault", follower.fault, "alarm")
        if session is not None:
            self._tell("source", session.fault, "alarm")
            self._tell("disk", session.disk_problem or "", "alarm", actions.choose_folder)

    def _tell(self, topic: str, text: str, tone: str, offer: QAction | None = None) -> None:
        """Each piece of news once, for as long as it is true."""
        said = self._said.get(topic, "")
        if text != said:
            self._said[topic] = text
            if said:
                self._dashboard.banner.withdraw(said)
            if text:
                self._dashboard.banner.say(text, tone, offer)
