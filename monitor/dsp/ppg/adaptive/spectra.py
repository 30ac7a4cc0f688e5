"""What the spectrum says of each second, in numbers that have no unit."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import signal

from monitor.dsp.ppg.adaptive.stream import Stretch
from monitor.dsp.ppg.spectral.motion import delayed, fit_residual
from monitor.dsp.rate_tracking.windows import WINDOW, WINDOW_RATE_HZ, WINDOW_S, burst_power
from monitor.dsp.spectrum import scaled
from monitor.model.block import Bools, Floats

BIN_BPM = 3
BINS = 161  # up to the second harmonic of the fastest rate
STATES = np.arange(9, 81)  # the bins that may be a heart's rate
RATES_BPM: Floats = (STATES * BIN_BPM).astype(float)

_HEART = slice(STATES[0], STATES[-1] + 1)
_BANDS = (0, 9, 16, 27, 45, 81, 120)  # their first bins
_FLOOR = 0.003  # of the highest line: fainter ones are not told apart
_AROUND_BPM = 18.0
_MOTION_LAG = 2  # samples by which the accelerometer's smoothing is slower than the pulse's
_SHARP = 0.08  # a bin with this share of the power is a line, and no noise
_QUIET_RISE = 0.004  # of the log of the power, a second: a pulse may double it in three minutes
_WIDEST_LOG = 6.0
# Below this share of the raw signal's range, a wave is what hum or rounding leak into the band.
_LEAST_SHARE = 1e-3
_ALIVE_S = 2
_LOUDEST_HUM = 300.0  # beside a line so many times higher, the heart's range holds only its leakage
_OF_MOTION = 4  # the columns that `_of_motion` adds to the summary


class Spectra(NamedTuple):
    """A row of `BINS` for each second, from 0 at the floor to 1 at the highest line."""

    now: Floats  # of the last 8 s, less what an accelerometer explains
    amplitude: Floats  # the same, not on a log scale
    around: Floats  # the mean of `now` near each bin
    late: Floats  # of the last 4 s
    earlier: Floats  # of the 8 s before the last 8
    removed: Floats  # how much higher `now` would be with the motion left in
    motion: Floats


class SpectrumReader:
    """For consecutive seconds. It remembers how large the signal is when it is quiet."""

    def __init__(self) -> None:
        self._quiet = np.inf

    def push(self, stretch: Stretch, seconds: slice) -> tuple[Spectra, list[Floats], Bools]:
        """The spectra, columns that sum each window up, and whether it ends with a signal."""
        pulse, motion = stretch.windows(seconds)
        cleaned = pulse[:, 0]
        if motion is not None:
            taps = delayed(motion)
            length = taps.shape[-1]
            late_pulse = pulse[..., -length - _MOTION_LAG : -_MOTION_LAG]
            cleaned = fit_residual(late_pulse, taps, length)[:, 0]
        window, levelled = cleaned[:, -WINDOW:], _levelled(cleaned[:, -WINDOW:])
        power = _power(levelled)
        late = _on_log_scale(_power(levelled[:, -WINDOW // 2 :]))
        earlier = _on_log_scale(_power(_levelled(cleaned[:, :WINDOW])))
        now = _on_log_scale(power)
        removed = shaking = np.zeros_like(now)
        moved = [np.zeros(len(now))] * _OF_MOTION
        if motion is not None:
            removed, shaking, moved = _of_motion(pulse[:, 0, -WINDOW:], window, motion, now)
        around = now @ _surroundings()
        spectra = Spectra(now, np.sqrt(power), around, late, earlier, removed, shaking)

        by_second = (window * window).reshape(-1, WINDOW_S, WINDOW_RATE_HZ).mean(axis=2)
        usual = np.median(by_second, axis=1)
        latest, raw_range = by_second[:, -1], stretch.raw_ranges[seconds]
        total = power.sum(axis=1)
        steps = np.diff(levelled)
        summary = [
            *np.sqrt(scaled(np.add.reduceat(power, _BANDS, axis=1).T, total)),
            *(part[:, _HEART].mean(axis=1) for part in (now, late, earlier)),
            *(_log_ratio(by_second[:, back], usual) for back in (-1, -2, -3)),
            _log_ratio(by_second.max(axis=1), usual),
            _log_ratio(by_second.min(axis=1), usual),
            _log_ratio(_mean_square(window), _mean_square(cleaned[:, :WINDOW])),
            _log_ratio(raw_range**2, 100 * latest),
            _log_ratio(_mean_square(steps[:, -WINDOW_RATE_HZ:]), _mean_square(steps)),
            self._loudness(usual, _SHARP * total < 1),
            *(np.log1p(np.abs(_moment(wave, 3))) for wave in (levelled, steps)),
            np.log1p(_moment(levelled, 4)) - 1,
            *moved,
        ]
        alive = np.sqrt(by_second[:, -_ALIVE_S:].max(axis=1)) > _LEAST_SHARE * raw_range
        alive &= (raw_range > 0) & (power[:, _HEART.stop :].max(axis=1) < _LOUDEST_HUM)
        return spectra, summary, alive

    def _loudness(self, power: Floats, sharp: Bools) -> Floats:
        """How far each power is above the least that a line has lately had."""
        quiet, least = self._quiet, []
        for level, counts in zip(power.tolist(), sharp.tolist(), strict=True):
            quiet *= 1 + _QUIET_RISE
            quiet = level if counts and 0 < level < quiet else quiet
            least.append(quiet if quiet < np.inf else level)
        self._quiet = quiet
        return _log_ratio(power, np.array(least))


def _of_motion(
    pulse: Floats, cleaned: Floats, motion: Floats, now: Floats
) -> tuple[Floats, Floats, list[Floats]]:
    axes = motion[..., -WINDOW:]
    shaking = _on_log_scale(_power(axes))
    size = _mean_square(axes).sum(axis=1)
    worn = size > 0  # a dead accelerometer is as good as none
    summary = [
        worn * 1.0,
        _log_ratio(_mean_square(pulse), _mean_square(cleaned)),
        shaking[:, _HEART].mean(axis=1),
        _log_ratio(size, _mean_square(motion[..., :WINDOW]).sum(axis=1)),
    ]
    removed = _on_log_scale(_power(_levelled(pulse))) - now
    return removed * worn[:, None], shaking, [column * worn for column in summary]


def _levelled(windows: Floats) -> Floats:
    return scaled(windows, np.sqrt(burst_power(windows)))


def _power(windows: Floats) -> Floats:
    """Of (second, time) or (second, axis, time), with the highest line of a heart's range at 1."""
    parts = windows.reshape(-1, windows.shape[-1]) @ _waves(windows.shape[-1])
    parts *= parts
    power = parts.reshape(len(windows), -1, BINS).sum(axis=1)
    return scaled(power, power[:, _HEART].max(axis=1, keepdims=True))


@lru_cache(maxsize=2)
def _waves(length: int) -> Floats:
    """The tapered cosine and sine of each bin."""
    cycles = np.outer(np.arange(length) / WINDOW_RATE_HZ, np.arange(BINS) * BIN_BPM / 60)
    waves = np.hstack([np.cos(2 * np.pi * cycles), np.sin(2 * np.pi * cycles)])
    return waves * signal.windows.tukey(length, 0.3)[:, None]


@lru_cache(maxsize=1)
def _surroundings() -> Floats:
    apart_bpm = np.subtract.outer(np.arange(BINS), np.arange(BINS)) * BIN_BPM
    weights = np.exp(-0.5 * (apart_bpm / _AROUND_BPM) ** 2)
    return weights / weights.sum(axis=0)


def _on_log_scale(power: Floats) -> Floats:
    return np.log1p(power / _FLOOR) / np.log1p(1 / _FLOOR)


def _mean_square(windows: Floats) -> Floats:
    return np.einsum("...t,...t->...", windows, windows) / windows.shape[-1]


def _moment(windows: Floats, order: int) -> Floats:
    squares = windows * windows
    higher = squares * (windows if order == 3 else squares)
    return scaled(higher.mean(axis=1), squares.mean(axis=1) ** (order / 2))


def _log_ratio(power: Floats, to: Floats) -> Floats:
    """From -2 to 2, also where either is zero."""
    least = np.exp(-_WIDEST_LOG)
    ratio = scaled(power + least * to, to + least * power)
    return np.log(np.where(ratio > 0, ratio, 1)) * (2 / _WIDEST_LOG)
