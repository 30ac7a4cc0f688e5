"""Turns a strip's dominant frequency into its mean rate, by timing the first and last cycles.

A spectral peak weighs the middle of a strip most, so it misses the mean of a rate that varies.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from monitor.dsp.spectrum import scaled, vertex
from monitor.model.block import Floats

_QRS_REACH_S = 0.1
_SEARCH = 0.35  # of a period, either side of where the frequency expects a beat
_ALIKE = 0.6  # correlation with the strip's usual complex
_PRESENT = 0.4  # of the usual complex's size
_MOST = 0.75  # of the cycles; with fewer found, the rhythm is too irregular to count
_FEWEST, _MANY = 3, 7
# A plain rhythm needs no other evidence: (share of the energy in its complexes, most that an
# interval strays). Chance meets these less easily in many beats than in a few.
_PLAIN_IN_FEW, _PLAIN_IN_MANY = (0.72, 0.12), (0.55, 0.25)
_ODD, _ODD_TIMES_USUAL = 0.1, 4  # an end interval that strays further than both is not a beat's
_TIMING_S = 0.003  # scatter up to this comes from sampling or digitizing, not from the heart


@dataclass(frozen=True)
class Cycles:
    rate_hz: float
    span_s: tuple[float, float]  # from the first beat to the end of the last cycle
    even: bool  # no cycle is empty, or far from its time
    plain: bool  # and they hold little besides their complexes


def time_cycles(wave: Floats, rate_hz: float, beat_hz: float) -> Cycles | None:
    """From the QRS band of a strip. None if the cycles cannot be found."""
    period, reach = rate_hz / beat_hz, max(1, round(_QRS_REACH_S * rate_hz))
    envelope = ndimage.uniform_filter1d(np.abs(wave), reach // 2 + 1)
    turns = np.exp(2j * np.pi * np.arange(len(wave)) / period)
    first = np.angle(turns @ (envelope - envelope.mean())) / (2 * np.pi) * period
    expected = np.arange(first - period, len(wave) + period, period)
    spans = np.clip(expected[:, None] + np.array([-_SEARCH, _SEARCH]) * period, 0, len(wave))
    searched = {cycle: (a, b) for cycle, (a, b) in enumerate(spans.astype(int).tolist()) if b > a}
    if len(searched) < _FEWEST:
        return None

    def highest(values: Floats) -> list[int]:
        return [start + int(values[start:stop].argmax()) for start, stop in searched.values()]

    around = sliding_window_view(np.pad(wave, reach), 2 * reach + 1)
    usual = np.median(around[highest(envelope)], axis=0)
    match = np.correlate(np.pad(wave, reach), usual)
    found = np.array(highest(match))
    likeness = scaled(match[found], np.linalg.norm(around[found], axis=1) * np.linalg.norm(usual))
    kept = (likeness > _ALIKE) & (match[found] > _PRESENT * usual @ usual)
    if kept.sum() < max(_FEWEST, _MOST * len(wave) / period - 1):
        return None
    cycles = np.array(list(searched))[kept]
    times_s = np.array([vertex(match, index) for index in found[kept]]) / rate_hz
    explained = (match[found[kept]] ** 2).sum() / (usual @ usual) / (wave @ wave)
    strays = np.abs(np.diff(times_s) * beat_hz - 1)
    least, most = _PLAIN_IN_MANY if len(cycles) >= _MANY else _PLAIN_IN_FEW
    inner = _without_odd_ends(np.diff(times_s) / np.diff(cycles))
    period_s = _mean_period_s(cycles[inner], times_s[inner])
    even = bool(strays.max() < most)
    return Cycles(
        1 / period_s, (times_s[0], times_s[-1] + period_s), even, even and bool(explained > least)
    )


def _without_odd_ends(intervals_s: Floats) -> slice:
    """The beats to time: a strip's edge may cut a beat off, and leave noise in its place."""
    strays = np.abs(intervals_s / np.median(intervals_s) - 1)
    ordinary = strays <= max(_ODD, _ODD_TIMES_USUAL * float(np.median(strays)))
    alike = np.abs(intervals_s[1:] / intervals_s[:-1] - 1) < _ODD / 2  # a rate that drifts
    usual = np.flatnonzero(ordinary | np.append(alike, False) | np.append(False, alike))
    return slice(usual[0], usual[-1] + 2)


def _mean_period_s(cycles: Floats, times_s: Floats) -> float:
    """From first to last beat; or the line through all, as far as their scatter is mere error."""
    fitted_s, start_s = np.polyfit(cycles, times_s, 1)
    scatter_s = (times_s - start_s - fitted_s * cycles).std()
    end_to_end_s = (times_s[-1] - times_s[0]) / (cycles[-1] - cycles[0])
    real = 1 - (_TIMING_S / max(scatter_s, _TIMING_S)) ** 2
    return float(fitted_s + real * (end_to_end_s - fitted_s))
