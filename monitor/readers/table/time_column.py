"""Finds the column that holds a table's times, and their unit."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines.column_roles import Columns
from monitor.lines.timestamps import DAY_S
from monitor.model.block import MAX_RATE_HZ, SLOWEST_HZ, Floats
from monitor.readers.table.pace_and_gaps import Pace, find_pace

MAX_GUESSED_RATE_HZ = 5000.0  # under 1000 times the lowest rate, so that only one unit fits
_COMPARED_PARTS = 8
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


@dataclass(frozen=True, eq=False)
class Clock:
    """A column that counts up. Without a unit it shows lost rows, but no rate."""

    column: int
    pace: Pace  # in the first rows
    unit_s: float | None
    is_guessed: bool = False
    is_counter: bool = False
    is_calendar: bool = False  # so it is a computer's, which sees the rows late


def find_clock(columns: Columns, taken: Container[int], each: int) -> Clock | None:
    """The best of the time columns: a board's own, if its unit is stated or another confirms it.

    A row holds `each` samples.
    """
    found = (_clock(columns, column, each) for column in columns.clocks if column not in taken)
    clocks = list(filter(None, found))
    timed = {clock: clock.pace.steps * clock.unit_s for clock in clocks if clock.unit_s}

    def faults(clock: Clock) -> tuple[bool, ...]:
        timing = clock.pace.timing
        confirmed = any(_agree(timed[clock], timed[other]) for other in timed if other != clock)
        return (
            not _is_plausible(timing.finest_period * (clock.unit_s or 0) / each),
            clock.is_guessed and not (confirmed or clock.is_calendar),
            timing.is_bursty,
            clock.is_calendar,
            not confirmed,
            clock.is_guessed,
        )

    return min(timed, key=faults) if timed else next(iter(clocks), None)


def _agree(steps_s: Floats, others_s: Floats) -> bool:
    """Whether two clocks advance alike over most of the rows."""
    spans_s, other_spans_s = (
        np.array([part.sum() for part in np.array_split(steps, _COMPARED_PARTS)])
        for steps in (steps_s, others_s)
    )
    return bool((np.abs(spans_s - other_spans_s) < 0.2 * spans_s).mean() >= 0.5)


def _clock(columns: Columns, column: int, each: int) -> Clock | None:
    name, times = columns.names[column], columns.values[:, column]
    pace, times = find_pace(times), times[np.isfinite(times)]
    if pace is None:
        return None
    if column in columns.stamp_columns:
        return Clock(column, pace, 1.0, is_calendar=True)
    is_time = naming.is_time(name)
    if is_time and (unit_s := naming.time_unit_s(name)):
        is_epoch = _EPOCH_S[0] < np.median(times) * unit_s < _EPOCH_S[1]
        return Clock(column, pace, unit_s, is_calendar=bool(is_epoch))
    if not is_time and naming.is_something_else(name):
        return None
    period = pace.timing.finest_period / each
    steps, start = np.diff(times), float(np.median(times))
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if _EPOCH_S[0] < start * unit_s < _EPOCH_S[1] and _is_plausible(period * unit_s):
            return Clock(column, pace, unit_s, is_guessed=True, is_calendar=True)
    by_ones = np.median(steps[steps > 0]) == 1
    # A "time" of 0, 1, 2 may be an index; one that starts anywhere else is millis().
    is_millis = is_time and (times[0] > 1 or pace.timing.period != 1)
    if naming.is_index(name) or (by_ones and not is_millis):
        counts_rows = by_ones and (steps == 1).mean() > 0.7
        return Clock(column, pace, None, is_counter=True) if counts_rows else None
    has_other_name = name not in ("", "x", "X")
    if not is_time and (pace.timing.restarts > 2 or (has_other_name and (steps > 0).mean() < 0.9)):
        return None
    if is_time and period < 1e-5 and (start < 1 or _SPREADSHEET_DAYS[0] < start):
        return Clock(column, pace, float(DAY_S), is_guessed=True)
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        period_s = period * unit_s
        if _is_plausible(period_s) and (unit_s == 1 or period_s * MAX_GUESSED_RATE_HZ > 1):
            return Clock(column, pace, unit_s, is_guessed=True)
    return Clock(column, pace, None) if is_time else None


def _is_plausible(period_s: float) -> bool:
    return 1 / MAX_RATE_HZ <= period_s <= 1 / SLOWEST_HZ
