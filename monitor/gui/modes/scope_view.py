"""Shows a running pipeline, live or replayed: waveform, rate, spectrum, trend and sound."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from monitor.gui.actions import Actions
from monitor.gui.dashboard import ARRIVAL_TAB, SPECTROGRAM_TAB, TREND_TAB, Dashboard
from monitor.gui.preferences import Preferences
from monitor.gui.sound import ALERT, BEAT, Sound
from monitor.live.frame import EVERYDAY_STAGES, PULSE, RAW_ONLY, Frame, cut_frame
from monitor.live.traces import Curve
from monitor.model.recording import Marker

if TYPE_CHECKING:
    from monitor.live.scope import Scope
    from monitor.model.results import Analysis

WIDEST_RUNNING_S = 30.0
FRAME_EVERY_S = 0.4  # and at each beat; in between, the waveform only scrolls
_PANELS_EVERY_S = 0.25  # at most, however fast a replay runs
_MOST_ARRIVALS = 2000
_TREND_SPANS_S = (60, 120, 300)


class ScopeView:
    def __init__(self, dashboard: Dashboard, actions: Actions, preferences: Preferences) -> None:
        self._dashboard, self._actions, self._preferences = dashboard, actions, preferences
        self.sound = Sound()
        self._heard: tuple[Scope, int, float] | None = None  # scope, beats, latest reading
        self._charted: tuple[Scope, float, int] | None = None
        self._framed: tuple[Scope, int, float] | None = None  # scope, beats, span
        self._framed_s = self._paneled_s = 0.0
        self._paneled: object = None
        self._signal = "ppg"

    def describe(self, signal: str, unit: str, full_scale: float | None) -> None:
        """What the samples that are drawn from now on are."""
        self._signal = signal
        self._dashboard.waveform.unit = unit or ("ADC counts" if full_scale else "")
        self._dashboard.offer_spectra(signal != "intervals")
        self._actions.grid.setEnabled(signal == "ecg")

    def stages_for(self, signal: str) -> tuple[str, ...] | None:
        if self._actions.stages.isChecked():
            return None
        return RAW_ONLY if self._actions.raw.isChecked() else EVERYDAY_STAGES[signal]

    def draw_frame(self, frame: Frame, markers: Sequence[Marker], live: bool = False) -> None:
        stages = self._actions.stages.isChecked()
        waveform = self._dashboard.waveform
        waveform.on_paper = self._signal == "ecg" and self._actions.grid.isChecked()
        waveform.draw(frame, stages, markers, live)
        self._framed = None

    def play(
        self, scope: Scope, span_s: float, markers: Sequence[Marker], afresh: bool = False
    ) -> None:
        """Move the waveform on to the scope's present. `afresh` after a change of settings."""
        now_s, framed = time.monotonic(), (scope, scope.beat_count, span_s)
        if afresh or framed != self._framed or now_s - self._framed_s > FRAME_EVERY_S:
            shown_s, points = (scope.now_s - span_s, scope.now_s), self._dashboard.waveform.points
            stages = self.stages_for(scope.signal)
            frame = cut_frame(scope.traces, scope.beats_s, shown_s, points, stages)
            self.draw_frame(frame, markers, live=True)
            self._framed, self._framed_s = framed, now_s
        else:
            self._dashboard.waveform.scroll_to(scope.now_s)

    def panels_due(self, scope: Scope) -> bool:
        """True once for each new reading, which is when the rate and its charts change."""
        now_s, state = time.monotonic(), news_of(scope)
        if state == self._paneled or now_s - self._paneled_s < _PANELS_EVERY_S:
            return False
        self._paneled, self._paneled_s = state, now_s
        return True

    def draw_rate(self, scope: Scope) -> None:
        reading = scope.reading
        self._dashboard.spectrum.draw(scope.spectrum, [reading.bpm if reading else None])
        alert = self._preferences.alert_for(reading.bpm if reading else None)
        note = arrival_note(scope.arrival_ms) if PULSE in scope.traces else ""
        self._dashboard.rate.show_reading(reading, scope.signal, alert, note)

    def withhold_rate(self, state: str, tone: str, reason: str) -> None:
        self._dashboard.rate.show_rate(None, state, tone, reason)
        self._dashboard.spectrum.draw(None)
        self._dashboard.biofeedback.withhold(reason)

    def draw_history(self, scope: Scope) -> None:
        """The trend or the spectrogram; they change once a second."""
        dashboard = self._dashboard
        tab = dashboard.tabs.currentIndex()
        now_s = scope.readings[-1].time_s if scope.readings else 0.0
        if self._charted == (scope, now_s, tab):
            return
        self._charted = (scope, now_s, tab)
        rates = Curve(
            np.array([row.time_s - now_s for row in scope.readings]),
            np.array([row.bpm for row in scope.readings], dtype=float),
        )
        fitting_s = (span_s for span_s in _TREND_SPANS_S if span_s >= len(scope.readings))
        span_s = (-next(fitting_s, _TREND_SPANS_S[-1]), 0)
        if tab == TREND_TAB:
            dashboard.trend.draw(rates, span_s)
        elif tab == ARRIVAL_TAB:
            times_s, arrivals_ms = np.reshape(scope.arrivals, (-1, 2)).T
            dashboard.arrivals.draw(Curve(times_s - now_s, arrivals_ms), span_s)
        elif tab == SPECTROGRAM_TAB:
            spectra = [(time_s - now_s, spectrum) for time_s, spectrum in scope.spectra]
            shown = [column for column in spectra if column[0] > span_s[0]]
            dashboard.spectrogram.draw_spectra(shown, rates, span_s)

    def draw_arrivals(self, analysis: Analysis, span_s: tuple[float, float]) -> None:
        """Each beat's pulse arrival time, for a recording that has two signals."""
        arrivals_ms = analysis.beat_arrival_ms
        self._dashboard.offer_arrivals(arrivals_ms is not None)
        if arrivals_ms is not None:
            first, stop = analysis.beat_times_s.searchsorted(span_s)
            rows = slice(first, stop, 1 + (stop - first) // _MOST_ARRIVALS)
            self._dashboard.arrivals.draw(
                Curve(analysis.beat_times_s[rows], arrivals_ms[rows]), span_s
            )

    def forget_history(self) -> None:
        self._charted = None

    def listen(self, scope: Scope) -> None:
        """Sound what is new since the last call."""
        reading = scope.readings[-1] if scope.readings else None
        before, self._heard = (
            self._heard,
            (scope, scope.beat_count, reading.time_s if reading else 0),
        )
        if before is None or before[0] is not scope:
            return
        if reading and reading.time_s > before[2] and self._preferences.alert_for(reading.bpm):
            self.sound.play(ALERT)
        elif scope.beat_count > before[1] and self._actions.beep.isChecked():
            self.sound.play(BEAT)


def news_of(scope: Scope) -> object:
    """Changes whenever the panels have something new to show."""
    return scope, scope.lead_off, scope.readings[-1].time_s if scope.readings else None


def arrival_note(arrival_ms: float | None) -> str:
    if arrival_ms is None:
        return "No pulse arrival time: it needs clear beats in both signals."
    return f"Pulse arrival {arrival_ms:.0f} ms\nIt is not a blood pressure."
