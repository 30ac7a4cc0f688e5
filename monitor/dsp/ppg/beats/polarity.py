"""Which way up the pulse is."""

import numpy as np

from monitor.dsp.ppg.beats.recent import SLOWEST_CYCLE_S, Recent, centred, skewness
from monitor.model.block import Indices

_STEP_S = 0.03
_MEMORY_S = 8.0
_PEAKS_WEIGHT = 2.0  # a PulseSensor's band-pass evens out the slopes, but leaves the peaks narrow
# Clipping widens the peaks, so slopes that are plainly one-sided overrule them.
_PLAIN_SLOPES, _PLAIN_WEIGHT = 0.7, 5.0
_STEP_SLOPES = 4.0  # slopes so one-sided are a step, as when a finger is put on
_STRONGEST_VOTE = 1.5  # a plain pulse's, so that an artefact counts no more
TURN_AT = 0.15  # how far the votes lean the other way before the signal is turned over
TURN_PULSE_AT = 0.3  # the same while a pulse is being followed


class Polarity:
    """An upright pulse has narrow peaks, a steep rise and a slow fall: both skew it upwards."""

    def __init__(self, recent: Recent) -> None:
        self._raw, self._detail = recent.raw, recent.detail
        length, step = round(SLOWEST_CYCLE_S * recent.rate_hz), round(_STEP_S * recent.rate_hz)
        self._offsets = np.arange(-length, 0, step)[:, None]
        self._leaning = 0.0

    def push(self, ends: Indices) -> list[float]:
        """The running mean of the votes after each second; below zero it says inverted."""
        at = self._offsets + (ends - self._detail.start)
        values, raw = self._detail.values.take(at), self._raw.values.take(at[::4])
        slopes = skewness(centred(values[1:] - values[:-1]))
        plain = slopes - slopes.clip(-_PLAIN_SLOPES, _PLAIN_SLOPES)
        votes = _PEAKS_WEIGHT * skewness(centred(values)) + slopes + _PLAIN_WEIGHT * plain
        flat = (raw == raw[0]).all(axis=0)  # all that is left is the filter's ringing
        votes[flat | (np.abs(slopes) > _STEP_SLOPES)] = 0
        leaning, leanings = self._leaning, []
        for vote in votes.clip(-_STRONGEST_VOTE, _STRONGEST_VOTE).tolist():
            leaning += (vote - leaning) / _MEMORY_S
            leanings.append(leaning)
        self._leaning = leaning
        return leanings
