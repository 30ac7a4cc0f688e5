"""Settles a table's sampling rate, and puts its rows in their places in time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines.column_roles import Columns
from monitor.lines.timestamps import DAY_S
from monitor.model.block import (
    BLOCK_SAMPLES,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    Block,
    Floats,
    Indices,
    missing_value,
)
from monitor.model.regrouping import join, repeated
from monitor.readers.table.pace_and_gaps import Pace, find_pace

MAX_GAP_S = DAY_S
MAX_LOST_SAMPLES = 100_000_000
MAX_DRIFT = 0.05  # beyond this the rate really changes; a board's clock is within 1%
AGREEMENT = 0.03
MAX_GUESSED_RATE_HZ = 5000.0  # under 1000 times the lowest rate, so that only one unit fits
MIN_GUESSED_DURATION_S = 2.0
UNIT_NAMES = {
    1.0: "seconds",
    1e-3: "milliseconds",
    1e-6: "microseconds",
    1e-9: "nanoseconds",
    60.0: "minutes",
    3600.0: "hours",
    float(DAY_S): "days",
}
_EPOCH_S = (9e8, 4e9)  # Unix times from 1998 to 2096
_SPREADSHEET_DAYS = (36_000, 72_000)  # the same years, as a spreadsheet counts them

Window = tuple[Floats, Block]


@dataclass(frozen=True)
class Clock:
    """A column that counts up. Without a unit it shows lost rows, but no rate."""

    column: int
    unit_s: float | None
    is_guessed: bool = False
    is_counter: bool = False


@dataclass(frozen=True)
class Timing:
    """What a whole column of times says, in its own unit."""

    period: float
    precision: float  # of the period, as a share
    duration: float
    longest_gap: float
    lost_rows: float
    restarts: int
    mended: int
    drift: float
    is_bursty: bool

    def rate_hz(self, unit_s: float) -> float:
        """A whole number, where the times cannot tell the difference."""
        rate_hz = 1 / (self.period * unit_s)
        whole = float(np.rint(rate_hz))
        return whole if abs(rate_hz - whole) <= self.precision * rate_hz else rate_hz


def find_clock(columns: Columns, taken: Iterable[int], each: int) -> Clock | None:
    """The best of the time columns: a board's own, unless one with a known unit contradicts it.

    A row holds `each` samples.
    """
    found = []
    for column in sorted(set(columns.clocks) - set(taken)):
        clock = _clock(columns, column, each)
        if clock and (pace := find_pace(columns.values[:, column], clock.is_counter)):
            found.append((clock, pace))
    timed = [(c, p.period * c.unit_s / each, p.usual_step / p.period) for c, p in found if c.unit_s]
    if not timed:
        return found[0][0] if found else None
    _, period_s, _ = min(timed, key=lambda t: (not _is_plausible(t[1]), t[0].is_guessed))
    agreeing = [t for t in timed if abs(t[1] / period_s - 1) < 0.2]
    return min(agreeing, key=lambda t: (t[2] > 1.5, t[0].is_guessed))[0]


def _clock(columns: Columns, column: int, each: int) -> Clock | None:
    name, times = columns.names[column], columns.values[:, column]
    if column in columns.stamp_columns:
        return Clock(column, 1.0)
    is_time = naming.is_time(name)
    if is_time and (unit_s := naming.time_unit_s(name)):
        return Clock(column, unit_s)
    times = times[np.isfinite(times)]
    pace = find_pace(times)
    if pace is None or (not is_time and (naming.is_something_else(name))):
        return None
    period = pace.period / each
    steps, start = np.diff(times), float(np.median(times))
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if _EPOCH_S[0] < start * unit_s < _EPOCH_S[1] and _is_plausible(period * unit_s):
            return Clock(column, unit_s, is_guessed=True)
    by_ones = np.median(steps[steps > 0]) == 1
    # A "time" of 0, 1, 2 may be an index; one that starts anywhere else is millis().
    if naming.is_index(name) or (by_ones and not (is_time and (times[0] > 1 or pace.period != 1))):
        counts_rows = by_ones and (steps == 1).mean() > 0.7
        return Clock(column, None, is_counter=True) if counts_rows else None
    has_other_name = name not in ("", "x", "X")
    if not is_time and (pace.restarts > 2 or (has_other_name and (steps > 0).mean() < 0.9)):
        return None
    if is_time and period < 1e-5 and (start < 1 or _SPREADSHEET_DAYS[0] < start):
        return Clock(column, float(DAY_S), is_guessed=True)
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        period_s = period * unit_s
        if _is_plausible(period_s) and (unit_s == 1 or period_s * MAX_GUESSED_RATE_HZ > 1):
            return Clock(column, unit_s, is_guessed=True)
    return Clock(column, None) if is_time else None


def _is_plausible(period_s: float) -> bool:
    return 1 / MAX_RATE_HZ <= period_s <= 1.001 / MIN_RATE_HZ


def windows(parts: Iterable[Window]) -> Iterator[Window]:
    """Stretches long enough to judge the pace by. Their times overlap by one."""
    held: list[Window] = []
    before = np.empty(0)
    count = 0
    for part in parts:
        held.append(part)
        count += len(part[0])
        if count >= 2 * BLOCK_SAMPLES and len(held) > 1:  # half stays, so that the last is long too
            ready, held = held[: len(held) // 2], held[len(held) // 2 :]
            times = np.concatenate([before, *(times for times, _ in ready)])
            yield times, join([block for _, block in ready])
            before, count = times[-1:], sum(len(times) for times, _ in held)
    if held:
        yield np.concatenate([before, *(t for t, _ in held)]), join([block for _, block in held])


def measure(stretches: Iterable[Window], clock: Clock) -> Timing | None:
    timings = []
    rows = 0
    for times, _ in stretches:
        if pace := find_pace(times, clock.is_counter):
            timings.append(_timing(pace))
            rows += pace.rows
    if not timings:
        return None
    duration = sum(timing.duration for timing in timings)
    period = duration / rows
    return Timing(
        period=period,
        precision=min(timing.precision * timing.duration for timing in timings) / duration,
        duration=duration,
        longest_gap=max(timing.longest_gap for timing in timings),
        lost_rows=sum(timing.lost_rows for timing in timings),
        restarts=sum(timing.restarts for timing in timings),
        mended=sum(timing.mended for timing in timings),
        drift=max(max(t.drift, abs(t.period / period - 1)) for t in timings),
        is_bursty=any(timing.is_bursty for timing in timings),
    )


def _timing(pace: Pace) -> Timing:
    scatter = np.abs(np.delete(pace.steps, pace.gap_rows) - pace.period)
    return Timing(
        period=pace.period,
        precision=min(max(float(np.quantile(scatter, 0.9)) / pace.span, 1e-9), 1e-3),
        duration=pace.span,
        longest_gap=float(pace.gap_lengths.max(initial=0)),
        lost_rows=float(pace.gap_lengths.sum() / pace.period),
        restarts=pace.restarts,
        mended=pace.mended,
        drift=pace.drift,
        is_bursty=bool((pace.steps <= 0).mean() > 0.01),
    )


def with_gaps(stretches: Iterable[Window], clock: Clock, each: int) -> Iterator[Block]:
    """The samples as they are, `each` to a row, and NaN for those that the times show missing."""
    for times, block in stretches:
        pace = find_pace(times, clock.is_counter)
        if pace is None or not len(pace.gap_rows):
            yield block
            continue
        order = np.argsort(pace.gap_rows)
        places = (pace.gap_rows[order] + 1) * each - (len(times) * each - len(block))
        lost = np.rint(pace.gap_lengths[order] / pace.period * each).astype(np.intp)
        counts = np.insert(np.ones(len(block), np.intp), places, lost)
        yield from repeated(_with_lost_rows(block, places), counts)


def _with_lost_rows(block: Block, places: Indices) -> Block:
    return block.map(lambda rows: np.insert(rows, places, missing_value(rows), axis=0))


def resampled(stretches: Iterable[Window], period: float) -> Iterator[Block]:
    """For a rate that changes: the straight lines between the samples, at an even pace."""
    place = 0.0  # of the window's first row, in even samples
    done = 0
    last: list[Block] = []
    for times, block in stretches:
        block = join([*last, block])
        last = [block[-1:]]
        pace = find_pace(times)
        steps = pace.steps.clip(min=0) / period if pace else np.ones(len(block) - 1)
        places = place + np.concatenate([[0], np.cumsum(steps)])
        place, first, done = float(places[-1]), done, int(places[-1]) + 1
        for start in range(first, done, BLOCK_SAMPLES):
            even = np.arange(start, min(start + BLOCK_SAMPLES, done))
            rows = np.interp(even, places, np.arange(len(block))).astype(np.intp)
            samples = np.interp(even, places, block.samples)
            samples[np.isin(rows, pace.gap_rows if pace else [])] = np.nan
            second = block.second_channel
            yield Block(
                samples,
                second_channel=None if second is None else np.interp(even, places, second),
                motion=None if block.motion is None else block.motion[rows],
                lead_off=None if block.lead_off is None else block.lead_off[rows],
            )
