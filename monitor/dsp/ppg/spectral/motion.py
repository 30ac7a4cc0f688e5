"""Takes out of a pulse signal what an accelerometer predicts of it."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from monitor.dsp.rate_tracking.windows import (
    WINDOW,
    WINDOW_RATE_HZ,
    burst_power,
    line_spectra,
    power_of,
)
from monitor.dsp.spectrum import STATES_BPM, harmonic, scaled, to_highest
from monitor.model.block import Bools, Floats

FIT_S = 16  # twice the window: a pulse near the stride drifts out of step with it, and survives
_LAGS = (0, 2, 4, 6)  # blood and sensor follow the arm within a quarter of a second
_RIDGE = 0.05  # of the mean power: a faint direction of motion is not used to cancel the pulse
_NLMS_STEP = 0.1
_NLMS_LEAD = 0.5  # NLMS eats into a pulse near the stride, so it has to win clearly
_NLMS_BLOCK = 5  # samples between updates

# Shares of the signal's power that cancelling removes: the sensor moves; a line may be a remnant;
# what is left is small enough to be an overtone.
_MOVING_SHARE, _DOMINANT_SHARE, _OVERTONE_SHARE = 0.25, 0.5, 0.75
_STIRRED = 10.0  # times the accelerometer's stillest power: it moves, whatever that explains
_FAINT_LINE, _SHAKEN_LINE, _STRONG_LINE = 0.003, 0.1, 0.3  # of the accelerometer's highest line
_SPREAD_BPM = 8  # the sensor's fit varies, which spreads the lines of motion
_SURVIVES = 0.3  # a line that keeps more of its power through cancelling is not motion's


@dataclass(frozen=True, eq=False)
class Shaking:
    """What the accelerometer says of each window."""

    power: Floats  # its spectrum, with a highest line of the share that it explains
    moving: Bools
    under: Bools  # for each of STATES_BPM, whether its line may be a remnant of motion
    near: Bools  # the same, or the spread of one


class MotionCanceller:
    """Two cancellers on the same taps; each window keeps the result of one.

    A least-squares fit is the more exact while the sensor sits the same way. NLMS follows it
    sooner when it slips.
    """

    def __init__(self, channels: int) -> None:
        self._weights = np.zeros((channels, 3 * len(_LAGS)))
        self._errors = np.zeros((channels, WINDOW - WINDOW_RATE_HZ))
        self._stillest = np.inf

    def push(self, pulse: Floats, motion: Floats) -> Floats:
        """From consecutive (second, channel, time) windows of `FIT_S`, the cleaned last 8 s."""
        taps = delayed(motion)
        pulse = pulse[..., -taps.shape[-1] :]
        fitted, adapted = fit_residual(pulse, taps, WINDOW), self._nlms_errors(pulse, taps)
        better = (adapted**2).sum(axis=-1, keepdims=True) < _NLMS_LEAD * (fitted**2).sum(
            axis=-1, keepdims=True
        )
        return np.where(better, adapted, fitted)

    def shaking(self, pulse: Floats, cleaned: Floats, motion: Floats) -> Shaking:
        """From the windows that `push` took, and those that it gave."""
        before, after, axes = (
            power_of(line_spectra(windows[..., -WINDOW:])) for windows in (pulse, cleaned, motion)
        )
        total = before.sum(axis=2, keepdims=True)
        before, after = scaled(before, total), scaled(after, total)
        explained = (before - after).sum(axis=2).clip(0).max(axis=1, keepdims=True)
        before, after = before.sum(axis=1), after.sum(axis=1)
        power = to_highest(axes.sum(axis=1)) * explained

        shaken = power > _SHAKEN_LINE
        removed = (power > _FAINT_LINE) & (after < _SURVIVES * before)
        spread = ndimage.maximum_filter1d(before * shaken, 2 * _SPREAD_BPM + 1)
        # The sensor's answer is not linear, so it has overtones that the accelerometer lacks:
        # multiples of a strong line, or of the swing at half a strong step.
        strong = (power > _STRONG_LINE) & removed & (explained > _OVERTONE_SHARE)
        second, third, of_swing = (
            (harmonic(strong * 1.0, ratio) > 0) & ~shaken[:, STATES_BPM]
            for ratio in (1 / 2, 1 / 3, 2 / 3)
        )
        dominant = explained > _DOMINANT_SHARE
        under = second | third | (removed[:, STATES_BPM] & dominant)
        near = under | of_swing | ((after < _SURVIVES * spread)[:, STATES_BPM] & dominant)

        level = axes.sum(axis=(1, 2))
        filled = motion[..., -WINDOW].any(axis=1)
        stillest = np.minimum.accumulate(np.where(filled, level, np.inf)).clip(max=self._stillest)
        self._stillest = stillest[-1]
        moving = (explained[:, 0] > _MOVING_SHARE) | (level > _STIRRED * stillest)
        return Shaking(power, moving, under, near)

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


def delayed(motion: Floats) -> Floats:
    """Each axis of (second, axis, time) windows at each lag, shorter by the longest lag."""
    length = motion.shape[-1] - max(_LAGS)
    starts = [max(_LAGS) - lag for lag in _LAGS]
    return np.concatenate([motion[..., start : start + length] for start in starts], axis=1)


def fit_residual(pulse: Floats, taps: Floats, length: int) -> Floats:
    """The last `length` samples of what a ridge regression leaves of the pulse.

    A knock on the sensor weighs no more in it than any other moment.
    """
    unit = scaled(pulse, np.abs(pulse).max(axis=-1, keepdims=True))
    weighted = scaled(taps, burst_power(unit).sum(axis=1, keepdims=True))
    gram = weighted @ taps.swapaxes(1, 2)
    ridge = _RIDGE * np.einsum("sii->s", gram) / gram.shape[1]
    gram += np.where(ridge > 0, ridge, 1)[:, None, None] * np.eye(gram.shape[1])
    weights = np.linalg.solve(gram, weighted @ pulse.swapaxes(1, 2))
    return pulse[..., -length:] - weights.swapaxes(1, 2) @ taps[..., -length:]
