"""The figures of HRV that describe the pattern of the intervals, and not its size."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.model.block import Floats

_DFA_BEATS = np.arange(4, 12)  # as NeuroKit2 has them
_LEAST_INTERVALS = 50
_LEAST_SPREAD_MS = 1e-3  # below this, all that varies is rounding
_ENTROPY_TOLERANCE = 0.2  # of SDNN
_MOST_PATTERNS = 2500  # every pair is compared, so a longer recording is sampled evenly
_PATTERNS_AT_ONCE = 100
_BIN_MS = 50.0


def dfa_alpha1(intervals_ms: Floats) -> float | None:
    """The short-term slope of detrended fluctuation analysis, with windows that overlap by half.

    From "Quantification of scaling exponents and crossover phenomena in nonstationary heartbeat
    time series" (Peng et al., 1995).
    """
    if not _has_pattern(intervals_ms):
        return None
    walk = np.cumsum(intervals_ms - intervals_ms.mean())
    variances = []
    for size in _DFA_BEATS.tolist():
        windows = sliding_window_view(walk[:-1], size)[:: size // 2]
        lines = np.linalg.qr(np.vander(np.arange(size), 2))[0]
        variances.append(np.mean((windows @ (np.eye(size) - lines @ lines.T)) ** 2))
    if min(variances) < _LEAST_SPREAD_MS**2:
        return None
    return float(np.polyfit(np.log(_DFA_BEATS), np.log(variances) / 2, 1)[0])


def sample_entropy(intervals_ms: Floats) -> float | None:
    """How seldom two like pairs of intervals go on alike, as a negative logarithm.

    From "Physiological time-series analysis using approximate entropy and sample entropy"
    (Richman and Moorman, 2000).
    """
    if not _has_pattern(intervals_ms):
        return None
    patterns = sliding_window_view(intervals_ms, 3)
    if len(patterns) > _MOST_PATTERNS:
        patterns = patterns[np.linspace(0, len(patterns) - 1, _MOST_PATTERNS).astype(np.intp)]
    tolerance_ms = _ENTROPY_TOLERANCE * intervals_ms.std(ddof=1)
    # Sorted by their first interval, the patterns that can match lie close together.
    columns = patterns[patterns[:, 0].argsort()].T.copy()
    pairs = triples = 0
    for first in range(0, len(patterns), _PATTERNS_AT_ONCE):
        some = columns[:, first : first + _PATTERNS_AT_ONCE]
        stop = columns[0].searchsorted(some[0, -1] + 2 * tolerance_ms)
        near = np.abs(some[:, :, None] - columns[:, None, first:stop]) <= tolerance_ms
        alike = np.triu(near[0] & near[1], 1)
        pairs += int(np.count_nonzero(alike))
        triples += int(np.count_nonzero(alike & near[2]))
    return float(np.log(pairs / triples)) if triples else None


def stress_index(intervals_ms: Floats) -> float | None:
    """Baevsky's index: the fullest 50 ms bin's percentage / (2 x its middle x the range), in s."""
    if not _has_pattern(intervals_ms):
        return None
    counts = np.bincount((np.round(intervals_ms, 3) // _BIN_MS).astype(np.intp).clip(0))
    mode_s = (counts.argmax() + 0.5) * _BIN_MS / 1000
    return float(100 * counts.max() / counts.sum() / (2 * mode_s * np.ptp(intervals_ms) / 1000))


def _has_pattern(intervals_ms: Floats) -> bool:
    return len(intervals_ms) >= _LEAST_INTERVALS and intervals_ms.std() > _LEAST_SPREAD_MS
