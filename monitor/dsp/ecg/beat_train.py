"""What the two spectral ECG methods share: the rate of a train of QRS bumps."""

import numpy as np

from monitor.dsp.block import Floats
from monitor.dsp.rate_method import Observation
from monitor.dsp.tracking import STATES_BPM, Agility
from monitor.dsp.windows import BINS, joint_power, scaled

WORKING_RATE_HZ = 200.0
AGILITY = Agility(step_bpm=3.0, jump_cost=10.0)

_HARMONICS = {1: 1.0, 2: 0.5, 3: 0.3, 4: 0.2}
_BETWEEN = {1 / 2: 0.4, 3 / 2: 0.2, 1 / 3: 0.15, 2 / 3: 0.15}  # lines here make it a harmonic
_SCORE_SCALE = 4.0
_TALLEST_SHARE = 0.05  # of the time: one tall artefact then counts no more than a beat
_LEAST_DEPTH = 0.15  # of the mean; hum gives a level envelope


def observe_train(envelopes: Floats) -> Observation:
    """From (second, row, time) windows of QRS envelopes."""
    bumps = level_bumps(envelopes)
    depth = scaled(bumps.std(axis=-1), envelopes.mean(axis=-1))
    deep = depth > _LEAST_DEPTH
    power = joint_power((bumps - bumps.mean(axis=-1, keepdims=True)) * deep[..., None])
    return Observation(power, _SCORE_SCALE * train_scores(power), deep.sum(axis=1) > 0)


def level_bumps(envelopes: Floats) -> Floats:
    """The envelopes with their tallest bumps cut down."""
    tallest = int((1 - _TALLEST_SHARE) * envelopes.shape[-1])
    return np.minimum(envelopes, np.sort(envelopes)[..., tallest, None])


def train_scores(power: Floats) -> Floats:
    """For each of `STATES_BPM`, the amplitude on its harmonics less that between them."""
    amplitude = np.sqrt(scaled(power, power[:, STATES_BPM].max(axis=1, keepdims=True)))
    first = amplitude[:, STATES_BPM]
    scores = np.zeros_like(first)
    for number, weight in _HARMONICS.items():
        lines = number * STATES_BPM
        scores += (
            weight
            * np.minimum(amplitude[:, np.minimum(lines, BINS - 1)], 1.5 * first)
            * (lines < BINS)
        )
    for ratio, weight in _BETWEEN.items():
        below, share = np.divmod(ratio * STATES_BPM, 1)
        below = below.astype(int)
        scores -= weight * (amplitude[:, below] * (1 - share) + amplitude[:, below + 1] * share)
    return scores
