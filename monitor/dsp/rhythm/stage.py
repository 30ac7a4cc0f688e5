"""The pipeline's last stage: what follows from the beats and the waveform together."""

import numpy as np

from monitor.dsp.rhythm import breathing
from monitor.dsp.rhythm.caution import caution_for
from monitor.dsp.rhythm.hrv import poincare_pairs_ms
from monitor.dsp.rhythm.intervals import usable_intervals
from monitor.dsp.rhythm.labels import label_beats, normal_intervals
from monitor.dsp.rhythm.shapes import clock_times_s, measure_shapes
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Floats, Signal
from monitor.model.hrv import RecentRhythm
from monitor.model.verdicts import Beats, Codes, Quality, Shapes, Trust, no_codes

KEPT_S = 72  # RMSSD and breathing look back a minute, and judge its first beats by earlier ones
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
        self._seconds = self._first_second = int(first_sample / rate_hz)
        self._breaths = (-1, np.nan)  # the latest window's end, and its rate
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
        rates = self._breathing(self._beats, quality, self._seconds)
        self._beats = self._beats[self._beats.times_s >= self._seconds - KEPT_S]
        if not self._hindsight:
            self.wave.forget_before(self._seconds - KEPT_S - 1)
        return rates

    def review(self, beats: Beats, quality: Codes) -> Floats | None:
        """Each second's breathing rate, from all the beats and seconds of the second pass."""
        self._breaths = (-1, np.nan)
        known = Beats(beats.times_s, beats.times_s, beats.trust)
        return self._breathing(known, quality, self._first_second + len(quality))

    def shapes(self, times_s: Floats) -> Shapes:
        return measure_shapes(self.wave, self._signal, times_s)

    def recent(self, gaps_s: Floats) -> RecentRhythm:
        if self._recent is None:
            self._recent = self._recent_rhythm(gaps_s) if len(self._beats) else RecentRhythm()
        return self._recent

    def _breathing(self, beats: Beats, quality: Codes, last_second: int) -> Floats:
        seconds = np.arange(last_second + 1 - len(quality), last_second + 1)
        wanted = (quality == Quality.GOOD) & (seconds >= self._first_second + breathing.WINDOW_S)
        ends_s = seconds[wanted] // breathing.STEP_S * breathing.STEP_S
        latest_s, latest = self._breaths
        new_s = np.unique(ends_s[ends_s > latest_s])
        found = np.append(latest, breathing.breaths_per_min(self.wave, self._signal, beats, new_s))
        self._breaths = (int(new_s.max(initial=latest_s)), found[-1])
        rates = np.full(len(quality), np.nan)
        rates[wanted] = found[new_s.searchsorted(ends_s, side="right")]
        return rates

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
