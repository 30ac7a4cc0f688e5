"""Finds the pace and the gaps in a column of times, in whatever unit it has.

A board's own times step evenly, so one long step is a lost row. A computer's come in bursts or
packets, so a long step is a gap only if the rows after it do not catch up.
"""

from dataclasses import dataclass

import numpy as np

from monitor.model.block import Bools, Floats, Indices
from monitor.readers.table.late_times import (
    LONG_STEP,
    MIN_GAP_ROWS,
    is_steady,
    lasting_gaps,
    packet_ends,
)

# A minute, an hour, half a day and a day in seconds, then counters: bare, in ms and in µs.
_MODULI = np.array(
    [60, 3600, 43_200, 86_400, 60_000, 86_400_000, *(10**power for power in range(2, 10))]
    + [2.0**bits / scale for bits in (8, 15, 16, 24, 31, 32) for scale in (1, 1e3, 1e6)]
)
_COUNTER_MODULI = (16, 256, 1024, 65_536, 100, 1000, 10_000)
_PARTS = 12  # the pace is compared between this many parts
_RUN_ROWS = 25  # this many steps of another length are another pace, and no lost rows
_OTHER_PACE = 1.5
MAX_DRIFT = 0.05  # beyond this the rate really changes; a board's clock is within 1%


@dataclass(frozen=True)
class Timing:
    """What a column of times says, in its own unit."""

    duration: float  # the time, without gaps, that `rows` steps took
    rows: int
    period: float
    finest_period: float  # the period, or the shortest where the pace changes in steps
    error: float  # of the duration
    longest_gap: float
    lost_rows: float
    restarts: int
    mended: int
    drift: float  # the largest share by which the pace of a part is off
    is_bursty: bool  # so single times say little of when their rows were sampled

    def rate_hz(self, unit_s: float) -> float:
        """A whole number, where the times cannot tell the difference."""
        rate_hz = 1 / (self.period * unit_s)
        whole = float(np.rint(rate_hz))
        return whole if abs(rate_hz - whole) <= self.error / self.duration * rate_hz else rate_hz


@dataclass(frozen=True, eq=False)
class Pace:
    timing: Timing
    steps: Floats  # from each row to the next, with wraps and damaged times mended
    gap_rows: Indices  # a gap follows each of these rows
    gap_lengths: Floats
    restart_rows: Indices  # the times jump back after each of these


def find_pace(times: Floats, is_counter: bool = False) -> Pace | None:
    """None where the times do not advance."""
    rows = np.flatnonzero(np.isfinite(times))
    raw = np.diff(times[rows])
    if not (raw > 0).any():
        return None
    packets = packet_ends(raw)
    usual = _usual_step(raw)
    slack = max(usual, packets.duration / 2 if packets else 0)
    sound = ~_damaged(times[rows], slack)
    rows = rows[sound]
    known, restarted = _unwrapped(times[rows], usual, slack, is_counter)
    if not (known > 0).any():
        return None
    # Rows without a time share the step across them.
    counts = np.diff(rows)
    steps = np.repeat(known / counts, counts)
    usual = _usual_step(steps)
    packets = packet_ends(steps) if packets and not is_counter else None
    paces = None if packets or is_counter else _changing_paces(steps)
    first, last = 0, len(steps)
    if paces is not None:
        gap_rows = np.flatnonzero(steps > 1.6 * paces)
        gap_lengths = (steps - paces)[gap_rows]
    elif not packets and _is_even(steps, usual):
        usual = float(np.median(steps))
        gap_rows, gap_lengths = _even_gaps(steps, usual)
    else:
        # A burst's last row waited least, so the time from one such row to another is the truest.
        ends = packets.rows if packets else np.flatnonzero(steps >= usual / 2)
        gap_rows, gap_lengths = lasting_gaps(steps, ends, usual)
        first, last = (int(ends[0]), int(ends[-1])) if len(ends) > 2 else (first, last)
    net = steps.copy()
    net[gap_rows] -= gap_lengths
    span = float(net[first:last].sum())
    if packets and abs(span - packets.step * (last - first)) < 2 * packets.jitter:
        span = packets.step * (last - first)  # the arrivals cannot tell that it is any other
    if span <= 0:
        return None
    period = span / (last - first)
    restart_rows = rows[:-1][restarted]  # nobody knows how long these took: one sample marks each
    gap_rows = np.concatenate([gap_rows + rows[0], restart_rows])
    gap_lengths = np.concatenate([gap_lengths, np.full(len(restart_rows), period)])
    is_bursty = packets or (paces is None and usual > 1.5 * period) or (steps <= 0).mean() > 0.01
    if paces is None:
        finest, drift = period, _drift(net[first:last], slack if packets else usual)
    else:
        finest, drift = _finest(steps, paces), float(paces.max() / paces.min() - 1)
    steps = np.pad(steps, (rows[0], len(times) - 1 - rows[-1]), constant_values=period)
    scatter = np.quantile(np.abs(np.delete(steps, gap_rows) - period), 0.9)
    timing = Timing(
        duration=span,
        rows=last - first,
        period=period,
        finest_period=finest,
        error=float(scatter.clip(1e-9 * span, 1e-3 * span)),
        longest_gap=float(gap_lengths.max(initial=0)),
        lost_rows=float(gap_lengths.sum() / period),
        restarts=len(restart_rows),
        mended=int((~sound).sum()),
        drift=drift,
        is_bursty=bool(is_bursty),
    )
    return Pace(timing, steps, gap_rows, gap_lengths, restart_rows)


def _usual_step(steps: Floats) -> float:
    """The period, or the time between bursts: a long step is usual only if it keeps coming."""
    rises = np.sort(steps[steps > 0])
    typical = rises[len(rises) // 2]
    long = np.flatnonzero(steps > LONG_STEP * typical)
    if len(long) < 0.01 * len(rises) + 5 and not is_steady(long):
        return float(typical)
    rises = rises[: len(rises) - min(len(long) // 4, 5)]
    elapsed = np.cumsum(rises)
    return float(rises[np.searchsorted(elapsed, elapsed[-1] / 2)])


def _damaged(times: Floats, usual: float) -> Bools:
    """Times far from two neighbours that agree, as a torn line gives."""
    far = 5 * LONG_STEP * usual
    steps = np.diff(times)
    across = steps[:-1] + steps[1:]
    damaged = np.zeros(len(times), bool)
    damaged[1:-1] = (np.abs(steps[:-1]) > far) & (np.abs(steps[1:]) > far) & (np.abs(across) < far)
    if len(times) > MIN_GAP_ROWS:
        damaged[0] = steps[0] < -far or (steps[0] > far and 0 < times[0] < times[1] / 2)
        damaged[-1] = steps[-1] < -far
    return damaged


def _unwrapped(times: Floats, usual: float, slack: float, is_counter: bool) -> tuple[Floats, Bools]:
    """The steps with their wraps undone, and which of them jumped back for no known reason."""
    steps = np.diff(times)
    restarted = np.zeros(len(steps), bool)
    if is_counter:
        modulus = np.ptp(times) + 1
        across = steps + modulus
        # Any other counter that falls has been reset, by a beat or a new run, and lost nothing.
        wraps = modulus in _COUNTER_MODULI and (across < modulus / 2) | (times[1:] > times.min())
        return np.where(steps < 0, np.where(wraps, across, 1), steps), restarted
    falls = np.flatnonzero(steps < -LONG_STEP * slack)
    mended = np.full(len(falls), np.inf)
    for modulus in _MODULI:
        step = steps[falls] + modulus
        fits = (step >= 0) & (step < max(LONG_STEP * usual, modulus / 20))
        mended = np.where(fits & (np.abs(step - usual) < np.abs(mended - usual)), step, mended)
    restarted[falls] = np.isinf(mended)
    steps[falls] = np.where(np.isinf(mended), usual, mended)
    return steps, restarted


def _changing_paces(steps: Floats) -> Floats | None:
    """The pace at each row, where a board kept to one pace and then to a very different one."""
    runs = steps[: len(steps) // _RUN_ROWS * _RUN_ROWS].reshape(-1, _RUN_ROWS)
    means = runs.mean(axis=1)
    if len(runs) < 4 or np.quantile(means, 0.98) < _OTHER_PACE * np.quantile(means, 0.02):
        return None
    paces = np.median(runs, axis=1)
    is_kept = (np.abs(runs - paces[:, None]) < 0.2 * paces[:, None]).mean() > 0.85
    if not is_kept or not 0 < _OTHER_PACE * paces.min() < paces.max():
        return None
    around = np.pad(paces, (1, 2), mode="edge")  # the change may fall anywhere in a run
    paces = np.max([around[:-2], around[1:-1], around[2:]], axis=0)
    return np.repeat(paces, _RUN_ROWS)[: len(steps)]


def _finest(steps: Floats, paces: Floats) -> float:
    pace = np.quantile(paces, 0.02)
    return float(steps[np.abs(steps - pace) < 0.2 * pace].mean())


def _is_even(steps: Floats, usual: float) -> bool:
    typical = np.median(steps)
    if not usual / 2 < typical:
        return False
    periods = steps / typical
    long = periods[periods > 1.6]
    # Lost rows leave whole periods. Frequent long steps of other lengths are a slow reader's.
    if len(long) > 0.02 * len(steps) and (np.abs(long - np.rint(long)) < 0.15).mean() < 0.8:
        return False
    return bool((np.abs(periods - 1) < 0.35).mean() > 0.5 and (periods < 0.6).mean() < 0.01)


def _even_gaps(steps: Floats, usual: float) -> tuple[Indices, Floats]:
    long = steps > 1.6 * usual
    doubles = np.flatnonzero(long & (steps < 2.4 * usual))
    # At 900 Hz, millis() steps by 1 and, at a steady beat, by 2: that is rounding, not loss.
    share = len(doubles) / len(steps)
    if share > 0.15 or (is_steady(doubles) and share > (0.005 if _is_tick(usual) else 0.03)):
        long[doubles] = False
    period = float(steps[~long].mean())
    rows = np.flatnonzero(long)
    rises = _rises(steps, rows, period)
    early = np.where(rows > 0, np.minimum(steps[rows - 1] - period, 0), 0)
    lost = np.rint((rises + early) / period)
    return rows[lost > 0], (steps[rows] - period).clip(max=(lost + 0.5) * period)[lost > 0]


def _is_tick(step: float) -> bool:
    """Whether a step is a power of ten, as the last digit of a rounded time is."""
    return bool(abs(np.log10(step) - np.rint(np.log10(step))) < 0.01)


def _rises(steps: Floats, rows: Indices, period: float) -> Floats:
    """How far the times stay behind after each long step, once any backlog has been delivered."""
    lag = np.concatenate([[0], np.cumsum(steps - period)])
    reach = np.minimum(1.5 * steps[rows] / period + 5, len(steps)).astype(np.intp)
    floors = [lag[row + 1 : row + 1 + n].min() for row, n in zip(rows, reach, strict=True)]
    return np.array(floors) - lag[rows]


def _drift(steps: Floats, usual: float) -> float:
    parts = int(min(_PARTS, len(steps) / 100, steps.sum() / (100 * usual)))
    if parts < 2:
        return 0.0
    paces = np.array([part.mean() for part in np.array_split(steps, parts)])
    return float(np.abs(paces / steps.mean() - 1).max())
