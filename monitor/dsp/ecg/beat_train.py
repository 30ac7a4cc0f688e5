"""What the two spectral ECG methods share: the rate of a train of QRS bumps."""

import numpy as np

from monitor.dsp.block import Floats
from monitor.dsp.rate_method import Observation
from monitor.dsp.spectrum import comb_scores, scaled
from monitor.dsp.windows import joint_power

WORKING_RATE_HZ = 200.0

_SCORE_SCALE = 8.0
_JUMP_COST = 16.0  # about two seconds of a clear rhythm elsewhere
_TALLEST_SHARE = 0.025  # of the time: one tall artefact then counts no more than a beat
_LEAST_DEPTH = 0.15  # of the mean; hum gives a level envelope


def observe_train(envelopes: Floats) -> Observation:
    """From (second, row, time) windows of QRS envelopes."""
    bumps = level_bumps(envelopes)
    depth = scaled(bumps.std(axis=-1), envelopes.mean(axis=-1))
    deep = depth > _LEAST_DEPTH
    power = joint_power((bumps - bumps.mean(axis=-1, keepdims=True)) * deep[..., None])
    return Observation(power, _SCORE_SCALE * comb_scores(power), _JUMP_COST, deep.sum(axis=1) > 0)


def level_bumps(envelopes: Floats) -> Floats:
    """The envelopes with their tallest bumps cut down."""
    tallest = int((1 - _TALLEST_SHARE) * envelopes.shape[-1])
    return np.minimum(envelopes, np.sort(envelopes)[..., tallest, None])
