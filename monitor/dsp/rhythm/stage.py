"""The pipeline's last stage: what follows from the beats and the waveform together."""

import numpy as np

from monitor.dsp.rhythm.caution import caution_for
from monitor.dsp.rhythm.hrv import poincare_pairs_ms
from monitor.dsp.rhythm.intervals import usable_intervals
from monitor.dsp.rhythm.labels import label_beats, normal_intervals
from monitor.dsp.rhythm.shapes import clock_times_s, measure_shapes
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Floats, Signal
from monitor.model.hrv import RecentRhythm
from monitor.model.verdicts import Beats, Codes, Quality, Shapes, Trust, no_codes

KEPT_S = 90  # the RMSSD's minute, and the beats that its first ones are judged against
_RMSSD_WINDOW_S = 60.0
_LEAST_S = 30.0  # of good signal in that minute


class RhythmStage:
    """Without `hindsight`, it keeps only the last `KEPT_S` seconds."""

    def __init__(
        self, signal: Signal, rate_hz: float, first_sample: int, hindsight: bool, live: bool
    ) -> None:
        self.wave = Wave(rate_hz, first_sample)
        self._signal, self._hindsight, self._live = signal, hindsight, live
        self._beats = Beats()
        self._quality: Codes = no_codes()  # of the latest seconds
        self._seconds = int(first_sample / rate_hz)
        self._recent: RecentRhythm | None = None

    def follow(self, beats: Beats, quality: Codes) -> Floats | None:
        """Take the new live beats and seconds, and give each second's breathing rate."""
        if not self._live or not (len(beats) or len(quality)):
            return None
        self._recent = None
        self._beats = Beats.join([self._beats, beats])
        if not len(quality):
            return None
        self._seconds += len(quality)
        self._quality = np.concatenate([self._quality, quality])[-KEPT_S:]
        self._beats = self._beats[self._beats.times_s >= self._seconds - KEPT_S]
        if not self._hindsight:
            self.wave.forget_before(self._seconds - KEPT_S - 1)
        return None

    def review(self, beats: Beats, quality: Codes) -> Floats | None:
        """Each second's breathing rate, from all the beats and seconds of the second pass."""
        return None

    def shapes(self, times_s: Floats) -> Shapes:
        return measure_shapes(self.wave, self._signal, times_s)

    def recent(self, gaps_s: Floats) -> RecentRhythm:
        if self._recent is None:
            self._recent = self._recent_rhythm(gaps_s) if len(self._beats) else RecentRhythm()
        return self._recent

    def _recent_rhythm(self, gaps_s: Floats) -> RecentRhythm:
        times_s, from_s = self._beats.times_s, self._seconds - len(self._quality)
        trusted = self._beats.trust == Trust.TRUSTED
        usable = usable_intervals(times_s - from_s, trusted, self._quality, gaps_s - from_s)
        shapes = self.shapes(times_s)
        clock_s = clock_times_s(times_s, shapes)
        labels = label_beats(clock_s, usable, shapes, self._signal == "ecg")
        counted = normal_intervals(usable, labels)
        bpm = np.full(len(times_s), np.nan)
        bpm[1:][counted] = 60 / np.diff(clock_s)[counted]
        lately = times_s[:-1] >= self._seconds - _RMSSD_WINDOW_S
        if len(times_s) > 1:
            lately[-1] = False  # only the next beat tells whether the newest was early
        earlier_ms, later_ms = poincare_pairs_ms(clock_s, counted & lately)
        if np.diff(times_s)[usable & lately].sum() < _LEAST_S or self._quality[-1] != Quality.GOOD:
            return RecentRhythm(times_s, labels, bpm)
        if caution := caution_for(clock_s, usable & lately, labels):
            return RecentRhythm(times_s, labels, bpm, None, caution.value.capitalize())
        rmssd_ms = float(np.sqrt(np.mean((later_ms - earlier_ms) ** 2)))
        return RecentRhythm(times_s, labels, bpm, rmssd_ms, "")
