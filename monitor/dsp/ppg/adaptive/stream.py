"""The pulse and the accelerometer at the spectrum's rate, kept until a window is wanted."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.filters import StreamingFilter, butterworth
from monitor.dsp.history import History
from monitor.dsp.ppg.beats.movement import Movement
from monitor.dsp.ppg.beats.recent import Recent
from monitor.dsp.ppg.spectral.motion import FIT_S
from monitor.dsp.rate_tracking.windows import WINDOW_RATE_HZ
from monitor.model.block import Floats

_DRIFT_HZ = 0.45
_EMPHASIS = 0.8  # of the sample before, taken off: sway and breathing would outweigh the pulse
_ROUNDING = 1e-9  # of the signal's level: a smaller range is arithmetic, and the signal is flat
_BEFORE = (FIT_S - 1) * WINDOW_RATE_HZ


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some whole seconds after those that fill the first one's window, as (column, time)."""

    pulse: Floats
    motion: Floats | None
    raw_ranges: Floats  # for each new second, the unfiltered signal's peak-to-peak size

    def windows(self, seconds: slice) -> tuple[Floats, Floats | None]:
        """The pulse and the motion in the `FIT_S` up to each second, as (second, column, time)."""

        def cut(columns: Floats) -> Floats:
            windows = sliding_window_view(columns, FIT_S * WINDOW_RATE_HZ, axis=1)
            return windows[:, ::WINDOW_RATE_HZ][:, seconds].swapaxes(0, 1)

        return cut(self.pulse), None if self.motion is None else cut(self.motion)


class Stream:
    """Takes its samples from the beat finder's low-passed signals."""

    def __init__(self, recent: Recent) -> None:
        self._recent = recent
        # A second's last point then needs no sample of the next second.
        self._lag = math.ceil(recent.rate_hz / recent.chain.input_rate_hz) + 3
        self._pulse, self._motion = _Columns(1), _Columns(3)

    def push(self, ends_s: Floats, movement: Movement | None) -> Stretch:
        """For the seconds that the latest block completed."""
        recent = self._recent
        first, stop = (round(time_s) * WINDOW_RATE_HZ for time_s in (ends_s[0] - 1, ends_s[-1]))
        positions = np.arange(first + 1, stop + 1) * (recent.rate_hz / WINDOW_RATE_HZ) - self._lag
        pulse = self._pulse.push([_between(recent.detail, positions)])
        motion = None
        if movement is not None and movement.axes[0].end:
            since = positions - movement.first
            motion = self._motion.push([_between(axis, since) for axis in movement.axes])
        stops = positions[WINDOW_RATE_HZ - 1 :: WINDOW_RATE_HZ].astype(np.intp)
        ranges = recent.raw_extent(stops - int(recent.rate_hz), stops)[0]
        ranges *= ranges > _ROUNDING * np.abs(recent.raw.values[stops - recent.raw.start])
        return Stretch(pulse, motion, ranges)


def _between(history: History, positions: Floats) -> Floats:
    before = np.floor(positions)
    rows = before.astype(np.intp) - history.start
    values = history.values.take(rows)
    return values + (positions - before) * (history.values.take(rows + 1) - values)


class _Columns:
    """Takes the drift out of some columns, and gives them with their past."""

    def __init__(self, count: int) -> None:
        drift = butterworth(2, _DRIFT_HZ, WINDOW_RATE_HZ, "highpass")
        self._filter = StreamingFilter(np.vstack([drift, [1, -_EMPHASIS, 0, 1, 0, 0]]))
        self._past = np.zeros((count, _BEFORE))

    def push(self, columns: list[Floats]) -> Floats:
        joined = np.hstack([self._past, self._filter.push(np.stack(columns, axis=1)).T])
        self._past = joined[:, -_BEFORE:].copy()
        return joined
