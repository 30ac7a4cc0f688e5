"""Tells lost rows from late ones, in times that a computer gave to the rows as they arrived."""

from dataclasses import dataclass

import numpy as np

from monitor.model.block import Floats, Indices

LONG_STEP = 4  # times the usual step: beyond what bursts and rounding explain
MIN_GAP_ROWS = 10
_MIN_PACKETS = 3
_MIN_PACKET_ROWS = 8
# Among this many bursts, and at least this many rows, one arrives promptly.
_COMPARED_BURSTS, _COMPARED_ROWS = 5, 100


@dataclass(frozen=True, eq=False)
class Packets:
    """Times that step evenly within each packet, and jump either way from one to the next."""

    rows: Indices  # the last of each packet
    step: float
    jitter: float
    duration: float


def packet_ends(steps: Floats) -> Packets | None:
    """A board's clock never falls back out of an even run, but a late packet's successor does."""
    typical = float(np.median(steps))
    short = np.flatnonzero(steps[1:-1] < 0.6 * typical) + 1
    if typical <= 0 or len(short) < _MIN_PACKETS:
        return None
    even = np.abs(steps - typical) < 0.2 * typical
    falls = typical - steps[short[even[short - 1] & even[short + 1]]]
    ends = np.flatnonzero(~even)
    if len(falls) < max(_MIN_PACKETS, len(ends) / 10) or even.mean() < 0.6:
        return None
    duration = float(np.median(np.diff(ends))) * typical
    # A timer that wraps round or starts again falls back too, but gets nowhere.
    between = steps[ends[0] : ends[-1] + 1]
    if between[between > -3 * duration].sum() < 0.5 * typical * len(between):
        return None
    jitter = float(np.quantile(falls.clip(max=duration), 0.9))
    return Packets(ends, float(steps[even].mean()), jitter, duration)


def lasting_gaps(steps: Floats, ends: Indices, usual: float) -> tuple[Indices, Floats]:
    """The rows after which the times stay behind for good, and by how much.

    `ends` are the last rows of the bursts or packets, and `usual` is the usual step.
    """
    none = np.empty(0, np.intp), np.empty(0)
    marks = np.append(ends, len(steps))
    times = np.concatenate([[0], np.cumsum(steps)])[marks]
    apart = max(1, min(2 * _COMPARED_BURSTS, len(ends) // 4))
    if len(ends) < 2:
        return none
    period = float(np.median((times[apart:] - times[:-apart]) / (marks[apart:] - marks[:-apart])))
    packet_rows = _packet_rows(np.diff(ends))
    compared = max(_COMPARED_BURSTS, _COMPARED_ROWS * len(ends) // len(steps))
    for _ in range(3):  # stalls that caught up belong to the period, which decides what caught up
        if period <= 0:
            return none
        lags = times - period * marks
        least = max(LONG_STEP * usual, MIN_GAP_ROWS * period)
        least_rise = least / 2
        if packet_rows:
            jitter = 1.5 * float(np.median(np.abs(np.diff(lags))))
            least = least_rise = max(0.6 * packet_rows * period, MIN_GAP_ROWS * period, 3 * jitter)
        bursts, rises = _lasting_rises(lags, marks * period, compared, least, least_rise)
        real = steps[ends[bursts]] > least / 2  # and not many small delays
        bursts, rises = bursts[real], rises[real]
        if packet_rows:
            whole = np.rint(rises / period / packet_rows) * packet_rows * period
            rises = np.where(np.abs(whole - rises) < 3 * jitter, whole, rises)
        elapsed = times[-2] - times[0] - rises[bursts < len(ends) - 1].sum()
        period = max(float(elapsed) / (marks[-2] - marks[0]), period / 2)
    # Packets that wait for the next tick of a radio link miss one at a steady beat.
    is_rounding = is_steady(bursts) and np.median(rises) < 1.5 * usual
    return none if is_rounding else (ends[bursts], rises)


def is_steady(rows: Indices) -> bool:
    spacing = np.diff(rows)
    return len(spacing) > 8 and bool((np.abs(spacing / np.median(spacing) - 1) <= 0.5).mean() > 0.8)


def _packet_rows(sizes: Indices) -> int:
    """The rows in a packet, if nearly all have the same number; or else 0."""
    size = int(np.quantile(sizes, 0.4))
    is_fixed = len(sizes) >= _MIN_PACKETS and (sizes % max(size, 1) == 0).mean() > 0.8
    return size if is_fixed and size >= _MIN_PACKET_ROWS else 0


def _lasting_rises(
    lags: Floats, due: Floats, compared: int, least_jump: float, least_rise: float
) -> tuple[Indices, Floats]:
    jumps = np.diff(lags)
    jumps[-1] /= 2  # the last burst may be a part of one, which looks late
    bursts, rises = [], []
    since = 0
    for burst in np.flatnonzero(jumps > least_jump).tolist():
        caught_up = int(np.searchsorted(due, due[burst] + 1.5 * jumps[burst])) + compared
        before = lags[max(since, burst + 1 - compared) : burst + 1].min()
        rise = lags[burst + 1 : caught_up + 1].min() - before
        if rise > least_rise:
            bursts.append(burst)
            rises.append(rise)
            since = burst + 1
    return np.array(bursts, np.intp), np.array(rises)
