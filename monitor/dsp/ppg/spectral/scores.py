"""How well each rate explains a pulse spectrum, with and without a stride beside it."""

from functools import lru_cache

import numpy as np

from monitor.dsp.spectrum import BINS, STATES_BPM, harmonic
from monitor.model.block import Floats, Indices

# Fainter lines than this share of the highest are not told apart. The floor falls with
# frequency, as both the artefacts of motion and a pulse's harmonics do.
_FLOOR, _FLOOR_AT_BPM = 0.005, 50
_HARMONIC_WEIGHTS = {2: 0.4, 3: 0.1}
_SLOW_BPM, _SLOW_COST = 60, 1.2  # breathing and sway lie below this far more often than a heart
_HIDDEN = 1.8  # the score of a rate under a line of motion, which says nothing for or against it
_SHAKEN_PULL = 0.15  # towards that score, on the accelerometer's strongest line

_STRIDES_PER_MIN = np.arange(50, 103, 2)  # arm swings, from a walk to a sprint
_STRIDE_WEIGHTS = {1: 0.35, 2: 0.5, 3: 0.35}  # the step, at twice the swing, shows most
_STRIDE_COST = 2.0  # what chance lines in noise add up to
_STRIDE_WIDTH_BPM = 9.0  # all of a line, or its flanks would outscore its top
# Of its score above this level, a rate on a stride's line yields this share to the stride.
_CLAIMED_ABOVE, _CLAIMED_SHARE = 3.0, 0.75
_STRIDES_TRIED = 4


def line_scores(power: Floats) -> Floats:
    """The log of each line's height over the floor, from power whose highest line is 1."""
    return np.log1p(power * np.maximum(np.arange(BINS) / _FLOOR_AT_BPM, 1) / _FLOOR)


def discount_shaken(lines: Floats, shaking: Floats) -> Floats:
    """Where the accelerometer has a line, cancelling leaves a remnant or a hole: trust neither."""
    return lines + _SHAKEN_PULL * np.sqrt(shaking) * (_HIDDEN - lines)


def harmonic_scores(lines: Floats) -> Floats:
    """The log of a harmonic product spectrum, on `STATES_BPM`.

    No harmonic counts for more than its fundamental, or a pure tone would be halved.
    """
    first = harmonic(lines, 1)
    scores = first - _SLOW_COST * np.maximum(_SLOW_BPM - STATES_BPM, 0) / (_SLOW_BPM - 30)
    for number, weight in _HARMONIC_WEIGHTS.items():
        scores += weight * np.minimum(harmonic(lines, number), first)
    return scores


def stride_scores(lines: Floats, scores: Floats) -> tuple[Floats, Indices]:
    """Without an accelerometer: what each rate gains if a stride explains the other lines.

    A stride is a row of lines at multiples of the arm swing. A rate off that row leaves all of it
    to the stride and gains most; a rate on it cannot claim the same line again. Also returns
    each second's likeliest stride.
    """
    fits = np.full((len(lines), len(_STRIDES_PER_MIN)), -_STRIDE_COST)
    for number, weight in _STRIDE_WEIGHTS.items():
        fits += weight * lines[:, number * _STRIDES_PER_MIN]
    tried = np.argsort(-fits, axis=1, kind="stable")[:, :_STRIDES_TRIED]
    claimed = _CLAIMED_SHARE * np.maximum(scores - _CLAIMED_ABOVE, 0)
    gains = np.take_along_axis(fits, tried, 1)[..., None] - _overlap()[tried] * claimed[:, None]
    return np.maximum(gains.max(axis=1), 0), _STRIDES_PER_MIN[tried[:, 0]]


@lru_cache(maxsize=1)
def _overlap() -> Floats:
    """For each stride and rate, from 1 on one of the stride's lines to 0 far from all."""
    strides = _STRIDES_PER_MIN[:, None]
    nearest = np.maximum(np.round(STATES_BPM / strides), 1) * strides
    return np.exp(-0.5 * ((STATES_BPM - nearest) / _STRIDE_WIDTH_BPM) ** 4)
