"""Takes out of a pulse signal what an accelerometer predicts of it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.block import Floats
from monitor.dsp.spectrum import scaled
from monitor.dsp.windows import WINDOW, WINDOW_RATE_HZ, burst_power

FIT_S = 16  # twice the window: a pulse near the stride drifts out of step with it, and survives
_LAGS = (0, 2, 4, 6)  # blood and sensor follow the arm within a quarter of a second
_RIDGE = 0.05  # of the mean power: a faint direction of motion is not used to cancel the pulse
_NLMS_STEP = 0.1
_NLMS_LEAD = 0.5  # NLMS eats into a pulse near the stride, so it has to win clearly
_NLMS_BLOCK = 5  # samples between updates


class MotionCanceller:
    """Two cancellers on the same taps; each window keeps the result of one.

    A least-squares fit is the more exact while the sensor sits the same way. NLMS follows it
    sooner when it slips.
    """

    def __init__(self, channels: int) -> None:
        self._weights = np.zeros((channels, 3 * len(_LAGS)))
        self._errors = np.zeros((channels, WINDOW - WINDOW_RATE_HZ))

    def push(self, pulse: Floats, motion: Floats) -> Floats:
        """From consecutive (second, channel, time) windows of `FIT_S`, the cleaned last 8 s."""
        length = pulse.shape[-1] - max(_LAGS)
        starts = [max(_LAGS) - lag for lag in _LAGS]
        taps = np.concatenate([motion[..., start : start + length] for start in starts], axis=1)
        pulse = pulse[..., -length:]
        fitted, adapted = _fit_residual(pulse, taps), self._nlms_errors(pulse, taps)
        better = (adapted**2).sum(axis=-1, keepdims=True) < _NLMS_LEAD * (fitted**2).sum(
            axis=-1, keepdims=True
        )
        return np.where(better, adapted, fitted)

    def _nlms_errors(self, pulse: Floats, taps: Floats) -> Floats:
        recent = taps[..., -2 * WINDOW_RATE_HZ :]
        steps = scaled(np.array(_NLMS_STEP), (recent * recent).sum(axis=1).mean(axis=1))
        errors = [self._errors]
        for wanted, given, step in zip(pulse, taps, steps, strict=True):
            for start in range(-WINDOW_RATE_HZ, 0, _NLMS_BLOCK):
                block = slice(start, start + _NLMS_BLOCK or None)
                errors.append(wanted[:, block] - self._weights @ given[:, block])
                self._weights += step * errors[-1] @ given[:, block].T
        joined = np.concatenate(errors, axis=1)
        self._errors = joined[:, WINDOW_RATE_HZ - WINDOW :]
        return sliding_window_view(joined, WINDOW, axis=1)[:, ::WINDOW_RATE_HZ].swapaxes(0, 1)


def _fit_residual(pulse: Floats, taps: Floats) -> Floats:
    """Ridge regression in which a knock on the sensor weighs no more than any other moment."""
    unit = scaled(pulse, np.abs(pulse).max(axis=-1, keepdims=True))
    weighted = scaled(taps, burst_power(unit).sum(axis=1, keepdims=True))
    gram = weighted @ taps.swapaxes(1, 2)
    ridge = _RIDGE * np.einsum("sii->s", gram) / gram.shape[1]
    gram += np.where(ridge > 0, ridge, 1)[:, None, None] * np.eye(gram.shape[1])
    weights = np.linalg.solve(gram, weighted @ pulse.swapaxes(1, 2))
    return pulse[..., -WINDOW:] - weights.swapaxes(1, 2) @ taps[..., -WINDOW:]
