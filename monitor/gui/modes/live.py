"""The window while it listens to a board."""

import time
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from monitor.dsp.choices import Choices
from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.modes.scope_view import WIDEST_RUNNING_S, ScopeView
from monitor.gui.preferences import Preferences
from monitor.live.follower import Follower
from monitor.live.request import SourceRequest
from monitor.live.session import Session
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker
from monitor.model.wording import clock
from monitor.storage.recorder import new_recording_path

_SHORTEST_FRAME_S = 0.02  # a source that comes faster than real time must not flood the screen
_FRAME_EVERY_S = 0.4  # and at each beat; in between, the waveform only scrolls
_PANELS_AFTER_MS = 8  # the other panels wait until the waveform is on the screen
_NARROWEST_S = 2.0
_STALE_S = 2.0  # a rate is not shown for longer than this without new samples
_WAITING = {
    "searching": "Looking for the board",
    "connecting": "Connecting",
    "streaming": "Measuring the sampling rate",
    "reconnecting": "Reconnecting",
    "failed": "No board connected",
}
_PLUG_IN = "Plug in the Arduino with the sketch on it. It is picked up by itself."


class LiveMode(QObject):
    saved = Signal(Path)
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
        self.request = SourceRequest()
        self.in_front = True
        self.paused = False
        self._markers: list[Marker] = []
        self._said = dict.fromkeys(("assumed", "link", "fault", "disk"), "")
        self._drawn_s = self._framed_s = self._heard_s = 0.0
        self._state: object = None
        self._framed: object = None
        # Drawing follows each block's arrival, which is the shortest way to the screen.
        self._news.connect(self.refresh, Qt.ConnectionType.QueuedConnection)
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._redraw_if_quiet)
        self._soon = QTimer(self, singleShot=True, interval=_PANELS_AFTER_MS)
        self._soon.timeout.connect(self._show_panels)
        actions.record.triggered.connect(self.toggle_recording)
        actions.mark.triggered.connect(self.mark)
        dashboard.marker_name.returnPressed.connect(self.mark)

    @property
    def recording(self) -> bool:
        return self.session is not None and self.session.wants_recording

    def start(self, request: SourceRequest, choices: Choices) -> None:
        self.stop()
        self.request, self.paused, self._markers = request, False, []
        self.follower = Follower(choices)
        self.session = Session(request.open(), choices.main_signal, self._news.emit)
        self.session.start()
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        self._soon.stop()
        session, self.session = self.session, None
        if session is not None:
            was_recording = session.wants_recording
            session.close()
            if was_recording and session.recorder is not None:
                self.saved.emit(session.recorder.path)

    def choose(self, choices: Choices) -> None:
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
        session, scope = self.session, self.follower.scope
        if session is None or scope is None:
            return
        if session.wants_recording:
            session.stop_recording()
            if session.recorder is not None:
                self.saved.emit(session.recorder.path)
        else:
            folder = Path(self._preferences.folder) if self._preferences.folder else None
            self._said["disk"] = ""
            try:
                session.start_recording(new_recording_path(scope.signal, folder))
            except MonitorError as error:
                self._dashboard.banner.say(str(error), "alarm")
        self.redraw()

    def mark(self) -> None:
        scope, name = self.follower.scope, self._dashboard.marker_name
        if self.session is not None and self.recording and scope is not None:
            text = name.text().strip() or f"Marker {len(self._markers) + 1}"
            self.session.mark(text)
            self._markers.append(Marker(scope.now_s, text))
            name.clearFocus()  # so that M drops the next one

    def recover(self, error: BaseException) -> None:
        """From a failure anywhere in the window. One that repeats does not hold up the rate."""
        if not self.follower.fault:
            self.follower.recover(error)
            self._announce()

    def refresh(self) -> None:
        if self.session is None:
            return
        if self.follower.catch_up(self.session):
            self._heard_s = time.monotonic()
        scope, now_s = self.follower.scope, time.monotonic()
        reading = scope and (scope.lead_off, scope.readings and scope.readings[-1].time_s)
        state = (
            self.follower.status,
            self.session.disk_problem,
            self.follower.fault,
            scope,
            reading,
        )
        if state != self._state and not self._soon.isActive():
            self._state = state
            self._soon.start()
        if scope is None or self._dashboard.welcoming or now_s - self._drawn_s < _SHORTEST_FRAME_S:
            return
        self._draw_waveform(afresh=False)

    def _redraw_if_quiet(self) -> None:
        if time.monotonic() - self._heard_s > _FRAME_EVERY_S:
            self.redraw()

    def redraw(self) -> None:
        self._show_panels()
        self._draw_waveform()

    def _show_panels(self) -> None:
        self._show_recording()
        self._announce()
        if self.in_front:
            self._show_signal()

    def _draw_waveform(self, afresh: bool = True) -> None:
        self._drawn_s, scope = time.monotonic(), self.follower.scope
        if scope is None or not self.in_front:
            return
        self._view.listen(scope)
        if not self.paused:
            span_s = min(max(self._preferences.span_s, _NARROWEST_S), WIDEST_RUNNING_S)
            self._view.play(scope, span_s, self._markers, afresh)

    def _show_signal(self) -> None:
        dashboard, follower = self._dashboard, self.follower
        status, scope, info = follower.status, follower.scope, follower.info
        self._actions.pause.setEnabled(scope is not None)
        self._actions.pause.setIconText("Resume" if self.paused else "Pause")
        if scope is None or info is None:
            dashboard.show_link(_WAITING[status.state], "caution")
            text = status.message or status.port or _PLUG_IN
            dashboard.show_welcome(_WAITING[status.state], text)
            self.described.emit("")
            return
        streaming = status.state == "streaming"
        if info.simulated:
            dashboard.show_link("Simulated board (demo)", "caution")
        elif streaming:
            dashboard.show_link(f"Connected to {status.port}", "good")
        else:
            dashboard.show_link(_WAITING["reconnecting"], "alarm")
        dashboard.show_instrument(reviewing=False, stages=self._actions.stages.isChecked())
        dashboard.filters.show_method(scope.method, follower.choices.filters)
        hum = f"{scope.hum_hz:g} Hz hum removed" if scope.hum_hz else ""
        paused = "Paused; the recording goes on" if self.recording else "Paused"
        dashboard.caption.setText(paused if self.paused else hum)
        inferred = (
            "" if follower.stated_signal else " (inferred)" if follower.inferred else " (assumed)"
        )
        self.described.emit(
            f"{scope.signal.upper()}{inferred}  ·  {scope.method.name}  ·  "
            f"{info.true_rate_hz or info.rate_hz:.1f} Hz  ·  {follower.lost_samples:,} samples lost"
        )
        if not self.paused:
            self._view.draw_history(scope)
        if streaming and time.monotonic() - self._heard_s < _STALE_S:
            self._view.draw_rate(scope)
        else:
            dashboard.rate.show_rate(None, "No signal", "alarm", "The board is not sending.")
            dashboard.spectrum.draw(None)

    def _show_recording(self) -> None:
        dashboard, actions = self._dashboard, self._actions
        recorder = self.session.recorder if self.session else None
        recording = self.recording
        actions.record.setEnabled(recording or (self.in_front and self.follower.scope is not None))
        actions.mark.setEnabled(recording)
        dashboard.marking.setVisible(recording)
        dashboard.record_button.setVisible(recording or self.in_front)
        elapsed = clock(recorder.duration_s) if recorder else ""
        actions.record.setIconText(f"■ Stop  {elapsed}" if recording else "● Record")
        if recorder is None or not (recording or self.in_front):
            dashboard.saving.setText("")
        elif recorder.error:
            dashboard.saving.show_text(f"Not saving to {recorder.path.name}", "alarm")
        else:
            verb = "Recording to" if recording else "Saved"
            dashboard.saving.show_text(f"{verb} {recorder.path.name}", "muted")

    def _announce(self) -> None:
        follower, banner = self.follower, self._dashboard.banner
        concerns_user = follower.scope is not None and (self.in_front or self.recording)
        for topic, text, tone in (
            ("assumed", " ".join(follower.assumptions) if self.in_front else "", "text"),
            ("link", follower.status.message if concerns_user else "", "caution"),
            ("fault", follower.fault, "alarm"),
            ("disk", (self.session.disk_problem if self.session else "") or "", "alarm"),
        ):
            if text != self._said[topic]:
                banner.withdraw(self._said[topic])
                self._said[topic] = text
                if text:
                    banner.say(text, tone)
