"""Decides when an ECG shows a heart, and how far the beats found in it are believed."""

import numpy as np

from monitor.dsp.ecg.evidence import MEMORY_S, THOUSANDTHS, Evidence, rhythm_of
from monitor.dsp.findings import Findings, Seconds
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S
from monitor.model.block import Bools, Floats, Indices
from monitor.model.verdicts import Beats, Codes, Quality, Trust

_WINDOW_S = 7.0  # holds three beats at 30 bpm
_SURE = 0.99
_SURE_BEATS = 3  # fewer are within the reach of chance
_LIKELY, _LIKELY_BEATS = 0.85, 4  # as good, if they keep a steady rhythm
# Chance has more tries in a long wait, so after the opening it takes more beats.
_OPENING_S, _LATE_WINDOW_S, _LATE_BEATS = 15.0, 21.0, 6
_SILENCE_S = 2.6  # 30 bpm, with room for variation
_NOISE_WINDOW_S = 4.0
# Expected wrong decisions in the noise window that still leave a rate: some, and some per beat.
_ERRORS_ALLOWED, _ERRORS_PER_BEAT = 0.3, 0.055
_ERRORS_PER_STEADY_BEAT = 0.3  # in a steady rhythm, a wrong decision shows and is left out
_STEADY_SHARE = 0.55  # of the beats in the noise window are on time
_DISAGREEMENT = 0.06  # the share by which a method's rate may differ from that of the evidence
_DELAY_S = 0.4  # by then every method has reported a beat, so they are compared on the same ones
_LINGER_S = 45.0  # a heart seen so lately is taken to be still there, under the noise


class _Tally:
    """Answers questions on any stretch of the evidence."""

    def __init__(self, evidence: Evidence) -> None:
        self._moments_s = evidence.moments_s
        self.taken_s = evidence.moments_s[evidence.taken]
        self._taken_times_s = evidence.times_s[evidence.taken]
        _, on_time = rhythm_of(self._taken_times_s)
        beliefs = evidence.beliefs[evidence.taken]
        sure, likely = beliefs > _SURE, on_time & (beliefs > _LIKELY)
        self._on_time_s, self._either_s = self.taken_s[on_time], self.taken_s[sure | likely]
        self._sure_s, self._likely_s = self.taken_s[sure], self.taken_s[likely]
        doubts = np.minimum(evidence.beliefs, 1 - evidence.beliefs)
        self._doubts = np.concatenate([[0], (doubts * THOUSANDTHS).astype(int).cumsum()])

    @staticmethod
    def _count(times_s: Floats, end_s: Floats, length_s: float) -> Indices:
        return times_s.searchsorted(end_s, "right") - times_s.searchsorted(end_s - length_s)

    def established(self, end_s: Floats) -> Bools:
        """Whether the window that ends at each moment proves a heart."""
        sure = self._count(self._sure_s, end_s, _WINDOW_S) >= _SURE_BEATS
        likely = self._count(self._likely_s, end_s, _WINDOW_S) >= _LIKELY_BEATS
        lasting = self._count(self._either_s, end_s, _LATE_WINDOW_S) >= _LATE_BEATS
        return (sure | likely) & (lasting | (end_s < _OPENING_S))

    def heart_seen_s(self) -> Floats:
        return self.taken_s[self.established(self.taken_s)]

    def beating(self, end_s: Floats) -> Bools:
        return self._count(self.taken_s, end_s, _SILENCE_S) > 0

    def quality(self, end_s: Floats, present: Bools, beats: Beats) -> Codes:
        """The verdict on the noise window that ends at each moment."""
        start = self._moments_s.searchsorted(end_s - _NOISE_WINDOW_S)
        stop = self._moments_s.searchsorted(end_s, "right")
        errors = (self._doubts[stop] - self._doubts[start]) / THOUSANDTHS
        taken = self._count(self.taken_s, end_s, _NOISE_WINDOW_S)
        expected_s = _mean_interval_s(self._taken_times_s, self.taken_s, end_s)
        found_s = _mean_interval_s(beats.times_s, beats.reported_s, end_s)
        quality = np.where(present, Quality.GOOD.value, Quality.NO_PULSE.value).astype(np.int8)
        on_time = self._count(self._on_time_s, end_s, _NOISE_WINDOW_S)
        steady = on_time > _STEADY_SHARE * taken
        allowed = _ERRORS_ALLOWED + _ERRORS_PER_BEAT * taken
        allowed += _ERRORS_PER_STEADY_BEAT * on_time * steady
        quality[errors > allowed] = Quality.TOO_NOISY
        astray = (found_s > 0) & (np.abs(found_s - expected_s) > _DISAGREEMENT * expected_s)
        quality[present & astray] = Quality.TOO_NOISY
        return quality


def _mean_interval_s(times_s: Floats, known_s: Floats, end_s: Floats) -> Floats:
    """Of the beats that the read-out at each moment rests on; 0 without two."""
    if not len(times_s):
        return np.zeros(len(end_s))
    count = np.minimum(known_s.searchsorted(end_s, "right"), times_s.searchsorted(end_s - _DELAY_S))
    last = np.maximum(count - 1, 0)
    first = np.minimum(times_s.searchsorted(end_s - RATE_WINDOW_S), last)
    return (times_s[last] - times_s[first]) / np.maximum(last - first, 1)


def _judged(beats: Beats, quality: Codes) -> Beats:
    trust = np.where(quality == Quality.GOOD.value, beats.trust, Trust.DOUBTFUL.value)
    return Beats(beats.times_s, beats.reported_s, trust.astype(np.int8))


class Referee:
    """Gives the live verdicts, and holds beats back until a heart is established."""

    def __init__(self) -> None:
        self._evidence = Evidence()
        self._found = Beats()
        self._held = Beats()
        self._seconds = 0

    def push(self, evidence: Evidence, beats: Beats, now_s: float) -> Findings:
        """Takes what became known by `now_s`. Evidence is dated by when it was known."""
        if not len(evidence.taken) and not len(beats) and now_s < self._seconds + 1:
            return Findings()
        if len(evidence.taken):
            self._evidence = self._evidence.then(evidence)
        tally = _Tally(self._evidence)
        beats = self._release(Beats.join([self._held, beats]), tally, now_s)
        self._found = Beats.join([self._found, beats])

        at_s = np.concatenate([beats.reported_s, np.arange(self._seconds + 1.0, int(now_s) + 1)])
        quality = tally.quality(at_s, tally.established(at_s) & tally.beating(at_s), self._found)
        self._seconds = int(now_s)

        oldest_s = now_s - _LINGER_S - _WINDOW_S - _LATE_WINDOW_S - MEMORY_S
        self._evidence = self._evidence[self._evidence.moments_s.searchsorted(oldest_s) :]
        self._found = self._found[self._found.reported_s.searchsorted(oldest_s) :]
        return Findings(_judged(beats, quality[: len(beats)]), Seconds(quality[len(beats) :]))

    def _release(self, beats: Beats, tally: _Tally, now_s: float) -> Beats:
        """The beats that have a sighting of the heart, and a beat in the evidence, near them."""
        found_s = beats.reported_s
        sighting_s = _first_from(tally.heart_seen_s(), found_s - _LINGER_S)
        backing_s = _first_from(tally.taken_s, found_s - _SILENCE_S)
        released = (sighting_s <= found_s + _WINDOW_S) & (backing_s <= found_s + _DELAY_S)
        self._held = beats[~released & (found_s + _WINDOW_S > now_s)]
        reported_s = np.maximum(found_s, np.maximum(sighting_s, backing_s))
        return Beats(beats.times_s, reported_s, beats.trust)[released]


def _first_from(moments_s: Floats, start_s: Floats) -> Floats:
    return np.append(moments_s, np.inf)[moments_s.searchsorted(start_s)]


def judge_in_hindsight(evidence: Evidence, beats: Beats, duration_s: float | None) -> Findings:
    """The verdicts from windows that reach both ways. Evidence is dated by when it happened.

    Without a duration, it only says which beats are listed.
    """
    beats = Beats(beats.times_s, beats.times_s, beats.trust)
    tally = _Tally(evidence)
    sighted = (
        _first_from(tally.heart_seen_s(), beats.times_s - _LINGER_S) < beats.times_s + _LINGER_S
    )
    beats = beats[sighted & tally.beating(beats.times_s + _SILENCE_S / 2)]
    if duration_s is None:
        return Findings(beats)
    at_s = np.concatenate([beats.times_s, np.arange(int(duration_s)) + 0.5])
    established = np.any([tally.established(at_s + _WINDOW_S * ahead) for ahead in (0, 0.5, 1)], 0)
    quality = tally.quality(
        at_s + _NOISE_WINDOW_S / 2, established & tally.beating(at_s + _SILENCE_S / 2), beats
    )
    return Findings(_judged(beats, quality[: len(beats)]), Seconds(quality[len(beats) :]))
