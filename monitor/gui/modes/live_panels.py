"""Fills the panels around the live waveform, which change about once a second."""

from __future__ import annotations

from typing import TYPE_CHECKING

from monitor.device.source import LinkStatus, StreamInfo
from monitor.gui.actions import Actions
from monitor.gui.dashboard import Dashboard
from monitor.gui.modes.link_words import PLUG_IN, heading, next_steps
from monitor.gui.modes.scope_view import ScopeView
from monitor.live.follower import Follower
from monitor.live.frame import PULSE
from monitor.live.session import Session

if TYPE_CHECKING:
    from monitor.live.scope import Scope


class LivePanels:
    def __init__(self, dashboard: Dashboard, actions: Actions, view: ScopeView) -> None:
        self._dashboard, self._actions, self._view = dashboard, actions, view
        self.baud_given = False  # by the user, and so not looked for

    def show(self, session: Session | None, follower: Follower, paused: bool, stale: bool) -> str:
        """Gives the text for the status line. `stale`: no samples have come for a while."""
        dashboard, actions = self._dashboard, self._actions
        status, scope, info = follower.status, follower.scope, follower.info
        actions.pause.setEnabled(scope is not None and not actions.biofeedback.isChecked())
        actions.pause.setIconText("Resume" if paused else "Pause")
        if session is None or scope is None or info is None:
            self._show_waiting(session, status)
            return ""
        if info.simulated:
            dashboard.show_link("Simulated board (demo)", "caution")
        elif status.state == "streaming":
            dashboard.show_link(f"Connected to {status.port}", "good")
        else:
            dashboard.show_link(heading(status), "alarm")
        self._view.describe(scope.signal, "", info.full_scale)
        if actions.biofeedback.isChecked():
            dashboard.show_page(dashboard.biofeedback)
        else:
            dashboard.show_instrument(reviewing=False, stages=actions.stages.isChecked())
            dashboard.offer_arrivals(PULSE in scope.traces)
            dashboard.filters.show_method(scope.method, follower.choices.filters)
            hum = f"{scope.hum_hz:g} Hz hum removed" if scope.hum_hz else ""
            pause = "Paused; the recording goes on" if session.wants_recording else "Paused"
            dashboard.caption.setText(pause if paused else hum)
            if not paused:
                self._view.draw_history(scope)
        self._show_figures(scope, status, stale)
        return _facts(follower, scope, info, session.transcript.baud)

    def _show_figures(self, scope: Scope, status: LinkStatus, stale: bool) -> None:
        if status.state == "streaming" and status.message and not status.cause:  # samples wait
            self._view.withhold_rate("Please wait", "caution", status.message)
        elif status.state != "streaming" or stale:
            reason = "The port is closed." if status.released else "The board is not sending."
            self._view.withhold_rate("No signal", "alarm", reason)
        elif self._actions.biofeedback.isChecked():
            self._dashboard.biofeedback.draw(scope)
        else:
            self._view.draw_rate(scope)

    def _show_waiting(self, session: Session | None, status: LinkStatus) -> None:
        dashboard = self._dashboard
        if session is None:  # the window was started for a file
            dashboard.show_link("Not connected", "muted")
            dashboard.welcome.show_state("Heart Monitor", "", (), ())
        else:
            dashboard.show_link(heading(status), "caution")
            dashboard.welcome.show_state(
                heading(status),
                status.message or status.port or PLUG_IN,
                [] if status.cause == "no board" else session.transcript.messages,
                next_steps(status, self._actions, self.baud_given),
            )
        dashboard.show_page(dashboard.welcome)


def _facts(follower: Follower, scope: Scope, info: StreamInfo, baud: int | None) -> str:
    signal = "ECG and PPG" if PULSE in scope.traces else scope.signal.upper()
    if not follower.stated_signal:
        signal += " (inferred)" if follower.inferred else " (assumed)"
    facts = (
        signal,
        scope.method.name,
        f"{info.true_rate_hz or info.rate_hz:.1f} Hz",
        f"{baud} baud" if baud and not info.simulated else "",
        "on Lab Streaming Layer" if follower.publisher else "",
        f"{follower.lost_samples:,} samples lost",
    )
    return "  ·  ".join(filter(None, facts))
