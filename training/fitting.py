"""Gradient descent for the small networks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from monitor.dsp.network import Network, Singles, pack, unpack

BATCH = 512
_STEP, _WARM_UP_STEPS = 4e-3, 200
_DECAY = 0.02
_MOMENTUM, _MEMORY = 0.9, 0.99


def fit(
    features: Singles, truth: Singles, hidden: Sequence[int], epochs: int, rng: Generator
) -> Network:
    """A network whose output is the log odds that `truth` is 1 rather than 0."""
    network = new_network([features.shape[1], *hidden, 1], rng, gain=2)
    steps = epochs * len(features) // BATCH
    optimiser = Adam([network], steps, _STEP, _WARM_UP_STEPS)
    for _ in range(steps):
        rows = rng.integers(len(features), size=BATCH)
        outputs = forward(network, features.take(rows, axis=0))
        error = (expit(outputs[-1].clip(-30, 30)) - truth[rows, None]) / BATCH
        optimiser.step(backward(network, outputs, error)[0])
    return network


def new_network(sizes: Sequence[int], rng: Generator, gain: float = 1) -> Network:
    def layer(inputs: int, outputs: int) -> tuple[Singles, Singles]:
        weights = rng.normal(0, (gain / inputs) ** 0.5, (inputs, outputs))
        return weights.astype(np.float32), np.zeros(outputs, np.float32)

    return Network([layer(*pair) for pair in pairwise(sizes)])


def rounded(network: Network) -> Network:
    """As it will be once it is stored."""
    return unpack(pack({"stored": network}))["stored"]


def forward(network: Network, features: Singles) -> list[Singles]:
    return [features, *network.activations(features)]


def backward(
    network: Network, outputs: list[Singles], error: Singles
) -> tuple[list[Singles], Singles]:
    """The slopes for the weights and biases, and for the first layer's output."""
    slopes: list[Singles] = []
    for number in reversed(range(len(network.layers))):
        slopes[:0] = outputs[number].T @ error, np.ones(len(error), np.float32) @ error
        if number:
            error = error_before(network.layers[number][0], outputs[number], error)
    return slopes, error


def error_before(weights: Singles, rectified: Singles, error: Singles) -> Singles:
    error = error * weights.T if error.shape[1] == 1 else error @ weights.T
    error *= rectified > 0
    return error


class Adam:
    """With weight decay, a limit on the gradient, and a step that falls to zero."""

    def __init__(
        self,
        networks: list[Network],
        steps: int,
        size: float,
        warm_up_steps: int,
        longest_gradient: float = np.inf,
    ) -> None:
        self._values = [part for network in networks for layer in network.layers for part in layer]
        self._moments = [np.zeros((2, *values.shape)) for values in self._values]
        self._steps, self._done = steps, 0
        self._size, self._warm_up_steps, self._longest = size, warm_up_steps, longest_gradient

    def step(self, slopes: list[Singles]) -> None:
        self._done += 1
        size = self._size * min(self._done / self._warm_up_steps, 1 - self._done / self._steps)
        length = np.sqrt(sum(float((slope * slope).sum()) for slope in slopes))
        for values, slope, moments in zip(self._values, slopes, self._moments, strict=True):
            # The small number keeps a dead unit's sums out of the slow subnormal range.
            slope = slope / max(length / self._longest, 1.0) + 1e-12
            moments[0] += (1 - _MOMENTUM) * (slope - moments[0])
            moments[1] += (1 - _MEMORY) * (slope * slope - moments[1])
            values -= size * (moments[0] / (np.sqrt(moments[1]) + 1e-8) + _DECAY * values)
