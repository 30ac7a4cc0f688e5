"""The ways in which breathing sways the beats, each as an evenly sampled series."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from monitor.dsp.rhythm.upstroke import upstrokes_s
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Bools, Floats, Signal
from monitor.model.verdicts import Beats, Trust

RATE_HZ = 2
_LEVEL_BLUR_S = 0.12
_SETTLED_S = 0.65  # after a beat, every sample that measures it has come
_MOST_STEP = 0.25  # from one interval to the next; more is an early or a missed beat
_LONGEST_HOLE_S = 3.5
_PULSE_S, _PULSE_BLUR_S = (-0.12, 0.12), 0.025  # the foot and the top, from the upstroke
_QRS_S, _QRS_BLUR_S = (-0.05, -0.02, 0.0, 0.02, 0.05), 0.012
_FAINT_SHARE, _FAINT_SLANT = 0.004, 0.04  # of a beat's height
_FAINT_S, _FAINT_RISE_SAMPLES = 0.001, 0.3


class Row(IntEnum):
    """The intervals and a pulse's shape are in seconds, and the rest in the signal's units."""

    LEVEL = 0  # the baseline, read at each beat and half way between beats
    HEIGHT = 1
    INTERVAL = 2
    SHAPE = 3  # a pulse's rise time, or a QRS's slant
    SEESAW = 4  # the difference of the level's two readings, where very fast breathing shows


@dataclass(frozen=True, eq=False)
class Sways:
    values: Floats  # one series for each `Row`
    faint: Floats  # for each row but SEESAW, a sway that sampling could make, at each time
    present: Bools  # False where no steady beats are near
    beats_s: Floats  # the series is final up to each of these times...
    known_s: Floats  # ...from this moment on


def measure_sways(wave: Wave, signal: Signal, beats: Beats, times_s: Floats) -> Sways | None:
    """The series at `times_s`, or None without steady beats."""
    if signal == "ppg":
        clock_s = upstrokes_s(wave, beats.times_s)
        foot, top = wave.around(clock_s, _PULSE_S, _PULSE_BLUR_S).T
        heights, shapes = top - foot, beats.times_s - clock_s
    else:
        clock_s = beats.times_s
        start, rising, peak, falling, end = wave.around(clock_s, _QRS_S, _QRS_BLUR_S).T
        heights, shapes = peak - (start + end) / 2, falling - rising
    intervals_s = np.diff(clock_s, prepend=np.nan)
    steps = np.abs(np.diff(np.log(np.maximum(intervals_s, 1e-3)), prepend=np.nan))
    steady = (beats.trust == Trust.TRUSTED) & (steps < _MOST_STEP)
    if np.count_nonzero(steady) < 2:
        return None
    at_s, between_s = clock_s[steady], (clock_s - intervals_s / 2)[steady]
    on, off = (
        np.interp(times_s, when_s, wave.around(when_s, (0.0,), _LEVEL_BLUR_S)[:, 0])
        for when_s in (at_s, between_s)
    )
    height = np.interp(times_s, at_s, np.abs(heights[steady]))
    interval_s = np.interp(times_s, between_s, intervals_s[steady])
    shape = np.interp(times_s, at_s, shapes[steady])
    holes_s = np.diff(at_s, prepend=-np.inf, append=np.inf)[at_s.searchsorted(times_s)]
    known_s = np.maximum(beats.reported_s, beats.times_s + _SETTLED_S)[steady]
    of_height, of_time_s = _FAINT_SHARE * height, np.full(len(times_s), _FAINT_S)
    if signal == "ppg":
        of_shape = np.maximum(of_time_s, _FAINT_RISE_SAMPLES / wave.rate_hz)
    else:
        of_shape = _FAINT_SLANT * height
    return Sways(
        np.array([(on + off) / 2, height, interval_s, shape, (on - off) / 2]),
        np.array([of_height, of_height, of_time_s, of_shape]),
        holes_s < _LONGEST_HOLE_S,
        between_s,
        np.maximum.accumulate(known_s),
    )
