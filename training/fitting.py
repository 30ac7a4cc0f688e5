"""Fits a network by Adam on the cross-entropy."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from monitor.dsp.network import Network, Singles

_BATCH = 512
_STEP = 4e-3
_DECAY = 0.02
_MOMENTUM, _MEMORY = 0.9, 0.99


def fit(
    features: Singles, truth: Singles, hidden: Sequence[int], epochs: int, rng: Generator
) -> Network:
    """A network whose output is the log odds that `truth` is 1 rather than 0."""
    network = Network(
        [
            (
                rng.normal(0, (2 / inputs) ** 0.5, (inputs, outputs)).astype(np.float32),
                np.zeros(outputs, np.float32),
            )
            for inputs, outputs in pairwise([features.shape[1], *hidden, 1])
        ]
    )
    parameters = [values for layer in network.layers for values in layer]
    means = [np.zeros_like(values) for values in parameters]
    squares = [np.zeros_like(values) for values in parameters]
    steps = epochs * len(features) // _BATCH
    for step in range(steps):
        size = _STEP * min(step / 200, 1 - step / steps)
        rows = rng.integers(len(features), size=_BATCH)
        slopes = _gradients(network, features.take(rows, axis=0), truth[rows])
        for values, slope, mean, square in zip(parameters, slopes, means, squares, strict=True):
            slope += 1e-12  # keeps a dead unit's sums out of the slow subnormal range
            mean += (1 - _MOMENTUM) * (slope - mean)
            square += (1 - _MEMORY) * (slope * slope - square)
            values -= size * (mean / (np.sqrt(square) + 1e-8) + _DECAY * values)
    return network


def _gradients(network: Network, features: Singles, truth: Singles) -> list[Singles]:
    *inputs, log_odds = features, *network.activations(features)
    error = (expit(np.clip(log_odds, -30, 30)) - truth[:, None]) / len(truth)
    gradients: list[Singles] = []
    for (weights, _), values in zip(network.layers[::-1], inputs[::-1], strict=True):
        gradients[:0] = values.T @ error, error.sum(axis=0)
        if values is not features:
            error = (error @ weights.T) * (values > 0)
    return gradients
