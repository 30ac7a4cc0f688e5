"""What the waveform says of each beat: when it is best timed, and how unlike the usual it is."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.rhythm.upstroke import upstrokes_s
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Floats, Signal
from monitor.model.verdicts import Shapes

_QRS_STEP_S = 0.01
_QRS_STEPS = np.arange(-10, 15)  # from the R peak
_QRS_BLUR_S = 0.012  # takes out mains hum
_PULSE_S = tuple(np.linspace(-0.12, 0.24, 13))  # from the upstroke
_PULSE_BLUR_S = 0.025
_GROUP_BEATS = 100  # so many share a template: more than twice a long run of ectopic beats
_NEARBY_BEATS = 20
_MOST_DRIFT = 0.35  # a misfit
_LEAST_BEATS = 8
_BEATS_AT_ONCE = 4000
_GAINS = (0.7, 1.4)  # breathing scales a beat this much without changing its kind
_LEAST_MISFIT = 0.06  # of the template's size: a clean signal makes no smaller change telling
_HOP_STEPS = 7  # the furthest that two peaks of one QRS lie apart
_LEAST_HOP_S = 0.008  # a smaller shift is no other peak
_ALIKE = 0.8  # a correlation


def measure_shapes(wave: Wave, signal: Signal, times_s: Floats) -> Shapes:
    """A long recording is taken in parts, so that memory does not grow with it."""
    parts = np.array_split(times_s, 1 + len(times_s) // _BEATS_AT_ONCE)
    shapes = [_measure(wave, signal, part) for part in parts]
    return Shapes(
        np.concatenate([part.rise_s for part in shapes]),
        np.concatenate([part.oddness for part in shapes]),
    )


def clock_times_s(times_s: Floats, shapes: Shapes) -> Floats:
    """The beats as HRV times them. One with no measured rise takes its neighbours'."""
    known = np.isfinite(shapes.rise_s)
    if not known.any():
        return times_s
    return times_s - np.interp(times_s, times_s[known], shapes.rise_s[known])


def _measure(wave: Wave, signal: Signal, times_s: Floats) -> Shapes:
    clock_s = times_s if signal == "ecg" else upstrokes_s(wave, times_s)
    if len(times_s) < _LEAST_BEATS:
        return Shapes(times_s - clock_s, np.full(len(times_s), np.nan))
    offsets_s, blur_s = _PULSE_S, _PULSE_BLUR_S
    if signal == "ecg":
        offsets_s, blur_s = tuple(_QRS_STEPS * _QRS_STEP_S), _QRS_BLUR_S
    rows = _levelled(wave.around(clock_s, offsets_s, blur_s))
    templates = _Templates(rows, times_s, _GROUP_BEATS)
    if signal == "ecg":
        poor = np.flatnonzero(templates.misfits(rows, reach=0) > 2 * _LEAST_MISFIT)
        clock_s = times_s.copy()
        clock_s[poor] += _hops_s(wave, times_s[poor], templates.rows[templates.own[poor]])
        if (moved := clock_s != times_s).any():
            rows[moved] = _levelled(wave.around(clock_s[moved], offsets_s, blur_s))
            templates = _Templates(rows, times_s, _GROUP_BEATS)
    # A shape that lasts, as after lying down or in exercise, is not odd: so the next groups'
    # templates count too, and those of small groups. A run of ventricular beats lasts as well,
    # but is far from the usual QRS.
    misfits = templates.misfits(rows, reach=1)
    usual = np.maximum(np.median(misfits[templates.members], axis=1), _LEAST_MISFIT)
    nearby = _Templates(rows, times_s, _NEARBY_BEATS).misfits(rows, reach=1)
    drifted = (misfits < _MOST_DRIFT) | (signal == "ppg")
    misfits[drifted] = np.minimum(misfits, nearby)[drifted]
    return Shapes(times_s - clock_s, misfits / usual[templates.own])


class _Templates:
    """The median beat of each group of consecutive beats."""

    def __init__(self, rows: Floats, times_s: Floats, size: int) -> None:
        count = len(rows)
        size = min(count, size)
        groups = -(-count // size)
        self.own = np.arange(count) * groups // count
        members = np.linspace(0, count - size, groups).astype(np.intp)[:, None] + np.arange(size)
        # Ectopic beats come early, so the half that waited longest is normal even in bigeminy.
        order = np.diff(times_s, prepend=times_s[0])[members].argsort(axis=1, kind="stable")
        self.members = np.take_along_axis(members, order[:, size // 2 :], 1)
        self.rows = np.sort(rows[self.members], axis=1)[:, self.members.shape[1] // 2]

    def misfits(self, rows: Floats, reach: int) -> Floats:
        """Each beat's distance from the best template within `reach`, as a share of its size."""
        sizes = np.maximum(_dots(self.rows, self.rows), np.finfo(np.float32).tiny)
        squares, least = _dots(rows, rows), np.full(len(rows), np.inf)
        for step in range(-reach, reach + 1):
            group = (self.own + step).clip(0, len(self.rows) - 1)
            along = _dots(rows, self.rows[group]) / sizes[group]
            gain = along.clip(*_GAINS)
            least = np.minimum(least, squares / sizes[group] - 2 * gain * along + gain**2)
        return np.sqrt(np.abs(least))


def _hops_s(wave: Wave, times_s: Floats, templates: Floats) -> Floats:
    """The shift that fits each QRS to its template, where it was placed on another peak."""
    length, shifts = len(_QRS_STEPS), 2 * _HOP_STEPS + 1
    steps = np.arange(length + shifts - 1) + _QRS_STEPS[0] - _HOP_STEPS
    wide = _levelled(wave.around(times_s, tuple(steps * _QRS_STEP_S), _QRS_BLUR_S))
    shifted = sliding_window_view(wide, length, axis=1)
    squares = _dots(shifted, shifted) - sum(_dots(shifted, line) ** 2 for line in _lines(length).T)
    scales = np.sqrt(np.abs(squares) * _dots(templates, templates)[:, None])
    likeness = _dots(shifted, templates[:, None]) / np.where(scales > 0, scales, np.inf)
    rows, best = np.arange(len(wide)), likeness[:, 1:-1].argmax(axis=1) + 1
    before, at, after = (likeness[rows, best + step] for step in (-1, 0, 1))
    bend = 2 * at - before - after
    fractions = ((after - before) / np.where(bend > 0, 2 * bend, np.inf)).clip(-0.5, 0.5)
    hops_s = (best - _HOP_STEPS + fractions) * _QRS_STEP_S
    return np.where((at > _ALIKE) & (np.abs(hops_s) > _LEAST_HOP_S), hops_s, 0)


def _levelled(rows: Floats) -> Floats:
    """Each row without its straight-line trend."""
    lines = _lines(rows.shape[1])
    return rows - rows @ lines @ lines.T


def _lines(length: int) -> Floats:
    """Two orthonormal columns, from which any straight line can be made."""
    return np.linalg.qr(np.vander(np.arange(length), 2))[0]


def _dots(rows: Floats, others: Floats) -> Floats:
    return np.einsum("...i,...i->...", rows, others)
