"""Which waves are beats, decided as each one comes."""

import math
from collections import deque

import numpy as np

from monitor.dsp.ppg.beats.waves import LEVEL_S, Waves
from monitor.model.block import Indices

REFRACTORY_S = 0.21  # 220 bpm, with room for an early beat
_DICROTIC_OVER_S, _DICROTIC_FADE_S = 0.43, 0.05  # the dicrotic wave has peaked by then
_DICROTIC_OVER_SHARE = 0.34  # of the cycle, where that is later: a slow heart's systole is long
DUE = 0.72  # of the usual interval: from then on a beat is not early
# The score that a wave needs.
_DICROTIC_SCORE = 0.4  # where the dicrotic wave may be
_EARLY_SCORE = 0.15  # a premature beat has had little time to fill, and is weak
_LEAST_SCORE, _DUE_MARGIN = 0.05, 3.0  # once a beat is due: and so many times the clutter
_RHYTHM_MEMORY, _CLUTTER_MEMORY = 5, 12  # in beats
# A dicrotic wave comes at one place in cycle after cycle. A weak wave elsewhere is an early beat.
_RARE_SCORE, _RARE_MARGIN = 0.08, 2.0  # and so many times the clutter
_SOONEST_S = 0.34  # any sooner, the heart has not refilled
_HABIT_S, _HABIT_WAVES = 8.0, 4  # so many waves at one place in this time make a habit
_SAME_PLACE_S = 0.1
_RINGING_SCORE = 0.004  # the smoothing filter leaves fainter ripples after every beat


class Picker:
    """The earlier a wave comes, the more it has to look like a beat."""

    def __init__(self) -> None:
        self._beat_s = self._clear_s = -math.inf
        # Between clear beats: the last two intervals, and the usual one.
        self._intervals_s, self._usual_s = (math.inf, math.inf), 1.0
        # The best score that was turned down: in this cycle, and in the usual one.
        self._rejected, self._clutter = 0.0, 0.1
        # (time, place in its cycle) of the lesser waves, taken or not, so that a wrong
        # choice cannot confirm itself.
        self._lesser: deque[tuple[float, float]] = deque(maxlen=64)
        self._steady_from_s = math.inf

    def push(self, waves: Waves) -> Indices:
        # Locals, since this loop runs for every wave of an offline analysis.
        beat_s, clear_s, usual_s = self._beat_s, self._clear_s, self._usual_s
        older_s, newer_s = self._intervals_s
        rejected, clutter = self._rejected, self._clutter
        picked, lesser = [], self._lesser
        columns = waves.times_s.tolist(), waves.scores.tolist(), waves.clear.tolist()
        for index, (time_s, score, clear) in enumerate(zip(*columns, strict=True)):
            since_s = time_s - beat_s
            if since_s < REFRACTORY_S:
                continue
            if score > _RINGING_SCORE and not clear:
                lesser.appendleft((time_s, since_s))
            if score < _DICROTIC_SCORE and (
                score < _LEAST_SCORE
                or (
                    score < _needed(since_s, usual_s, min(older_s, newer_s), clutter)
                    and (
                        clear
                        or score < max(_RARE_SCORE, _RARE_MARGIN * clutter)
                        or since_s < _SOONEST_S
                        or self._is_habit()
                    )
                )
            ):
                if score > rejected:
                    rejected = score
                continue
            picked.append(index)
            beat_s = time_s
            if clear:
                interval_s, clear_s = time_s - clear_s, time_s
                if interval_s < LEVEL_S:
                    low_s, high_s = (older_s, newer_s) if older_s < newer_s else (newer_s, older_s)
                    median_s = interval_s if interval_s > low_s else low_s
                    median_s = median_s if median_s < high_s else high_s
                    if median_s < math.inf:
                        usual_s += (median_s - usual_s) / _RHYTHM_MEMORY
                    older_s, newer_s = newer_s, interval_s
                else:
                    self._steady_from_s = time_s
                clutter += (rejected - clutter) / _CLUTTER_MEMORY
                rejected = 0.0
        self._beat_s, self._clear_s, self._usual_s = beat_s, clear_s, usual_s
        self._intervals_s = older_s, newer_s
        self._rejected, self._clutter = rejected, clutter
        return np.array(picked, np.intp)

    def _is_habit(self) -> bool:
        """Whether this pulse often has a wave where the latest lesser one is, or may have."""
        now_s, place_s = self._lesser[0]
        alike = -1  # it matches itself
        for time_s, other_place_s in self._lesser:
            if time_s < now_s - _HABIT_S or alike == _HABIT_WAVES:
                break
            alike += abs(other_place_s - place_s) < _SAME_PLACE_S
        return alike == _HABIT_WAVES or now_s - self._steady_from_s < _HABIT_S


def _needed(since_s: float, usual_s: float, cycle_s: float, clutter: float) -> float:
    """The score that makes a beat of a wave this long after the last one."""
    if since_s >= DUE * usual_s:
        return min(_DUE_MARGIN * clutter, _EARLY_SCORE)
    over_s = max(_DICROTIC_OVER_S, _DICROTIC_OVER_SHARE * cycle_s)
    share = min(max((over_s - since_s) / _DICROTIC_FADE_S, 0), 1)
    return _EARLY_SCORE + share * (_DICROTIC_SCORE - _EARLY_SCORE)
