"""How well each rate explains a pulse spectrum, with and without a stride beside it."""

from functools import lru_cache

import numpy as np

from monitor.dsp.block import Floats
from monitor.dsp.tracking import STATES_BPM, Indices
from monitor.dsp.windows import BINS

_FLOOR = 0.01  # of the highest line: anything fainter is not told apart
_KNEE_BPM = 150  # above this, the floor falls as harmonics do
_SECOND_HARMONIC = 0.4  # its weight in the harmonic product
_HARMONIC_LEAD = 0.1  # how far it may outscore its fundamental; more would halve a pure tone
_HEIGHT = 1.0
_SLOW_BPM, _SLOW_COST = 55, 0.5  # breathing and sway lie below this far more often than a heart

_STRIDES_PER_MIN = np.arange(50, 103, 2)  # arm swings, from a walk to a sprint
_STRIDE_WEIGHTS = (0.2, 0.5, 0.5)  # the swing, the step and the third harmonic
_STRIDE_PAIR = 0.25  # for showing both swing and step
_STRIDE_COST = 2.0
_STRIDE_WIDTH_BPM = 5.0
_STRIDES_TRIED = 4
_HIDDEN = 0.9  # the score of a rate that lies under a stride's line
_MASK = 1.28


def line_scores(power: Floats) -> Floats:
    """The log of each line's height over the floor, from power whose highest line is 1."""
    return np.log1p(power * np.maximum(np.arange(BINS) / _KNEE_BPM, 1) / _FLOOR)


def harmonic_scores(power: Floats, lines: Floats) -> Floats:
    """The log of a harmonic product spectrum, on `STATES_BPM`."""
    first = lines[:, STATES_BPM]
    second = np.minimum(lines[:, 2 * STATES_BPM], first + _HARMONIC_LEAD)
    slowness = np.maximum(_SLOW_BPM - STATES_BPM, 0) / (_SLOW_BPM - 30)
    height = _HEIGHT * np.sqrt(power[:, STATES_BPM])
    return first + _SECOND_HARMONIC * second + height - _SLOW_COST * slowness


def stride_scores(power: Floats, lines: Floats) -> tuple[Floats, Indices]:
    """Without an accelerometer: what each rate gains if a stride explains the other lines.

    A stride is a row of lines at multiples of the arm swing. A rate off that row leaves all of it
    to the stride and gains most; a rate on it cannot claim the same line again. Also returns
    each second's likeliest stride.
    """
    swing, step, third = (lines[:, number * _STRIDES_PER_MIN] for number in (1, 2, 3))
    fits = _STRIDE_PAIR * np.minimum(swing, step) - _STRIDE_COST
    for weight, line in zip(_STRIDE_WEIGHTS, (swing, step, third), strict=True):
        fits += weight * line
    tried = np.argsort(-fits, axis=1, kind="stable")[:, :_STRIDES_TRIED]
    claimed = _MASK * np.maximum(lines[:, STATES_BPM] - _HIDDEN, 0) + _HEIGHT * np.sqrt(
        power[:, STATES_BPM]
    )
    gains = np.take_along_axis(fits, tried, 1)[..., None] - _overlap()[tried] * claimed[:, None]
    return np.maximum(gains.max(axis=1), 0), _STRIDES_PER_MIN[tried[:, 0]]


@lru_cache(maxsize=1)
def _overlap() -> Floats:
    """For each stride and rate, from 1 on one of the stride's lines to 0 far from all."""
    strides = _STRIDES_PER_MIN[:, None]
    nearest = np.maximum(np.round(STATES_BPM / strides), 1) * strides
    return np.exp(-0.5 * ((STATES_BPM - nearest) / _STRIDE_WIDTH_BPM) ** 2)
