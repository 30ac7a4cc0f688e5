"""Reads a table whose rows are beats: the intervals that a chest strap or an HRV program saves."""

import numpy as np

from monitor.lines import column_names as naming
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.model.recording import BEAT_LIST_RATE_HZ, BeatList, ReadOptions, Recording
from monitor.readers.table.base import Table
from monitor.readers.table.interval_evidence import (
    LONGEST_S,
    MIN_INTERVALS,
    interval_unit_s,
    looks_like_intervals,
    shows_heart,
    varies_by_beat,
)
from monitor.readers.table.time_column import UNIT_NAMES

MAX_ROWS = 20_000_000  # a day of ECG rows, a few of which carry an interval
MAX_BEATS = 2_000_000  # two weeks
MAX_SPAN_S = 30 * 86_400.0
_EVEN = 0.01  # of a step
LEAST_GAP_S = 0.25  # no beat fits into less


def read_intervals(table: Table, options: ReadOptions) -> Recording | None:
    """None unless the table lists beats."""
    found = _find_column(table, options)
    if found is None:
        return None
    column, unit_s, are_times = found
    if options.signal == "both":
        raise MonitorError(
            f"{table.path} lists beat intervals, and has no waveforms. Leave out --signal."
        )
    values = table.first_rows(MAX_ROWS + 1) if len(table.head) > 1000 else table.head
    listed_s = values[:, column] * unit_s
    present = np.isfinite(listed_s)
    if len(values) > MAX_ROWS or present.sum() > MAX_BEATS:
        raise MonitorError(f"{table.path} lists over {MAX_BEATS:,} beats. Open a part of it.")
    if present.mean() < 0.5:  # the other rows are about something else
        values, listed_s = values[present], listed_s[present]
    intervals_s = np.diff(listed_s) if are_times else listed_s
    times_s = None if are_times else _row_times_s(table, values, column, intervals_s)
    beats = _beats(intervals_s, times_s)
    if beats.times_s[-1] > MAX_SPAN_S:
        raise MonitorError(f"{table.path}: its beats span over 30 days. Split it at the jump.")
    warnings = table.warnings()
    if unusable := int((~(intervals_s > 0)).sum()):
        warnings.append(f"Rows without a usable interval were left out ({unusable}).")
    if breaks := int((~beats.unbroken).sum()):
        warnings.append(f"Beats are missing in some places ({breaks}). No interval spans them.")
    is_named = naming.is_interval(table.columns.names[column])
    where = f" in column {table.columns.describe(column)}" * (values.shape[1] > 1)
    if is_named and options.rate_hz:
        warnings.append("--rate does not apply to a list of beat intervals.")
    return Recording(
        rate_hz=BEAT_LIST_RATE_HZ,
        path=table.path,
        samples=np.empty(0),
        beats=beats,
        chosen=(table.columns.titles[column],),
        assumptions=(
            *table.assumptions,
            f"The numbers{where} are read as beat {'times' if are_times else 'intervals'}, in "
            f"{UNIT_NAMES[unit_s]}." + " If they are a waveform, give --rate." * (not is_named),
        ),
        warnings=tuple(warnings),
    )


def _find_column(table: Table, options: ReadOptions) -> tuple[int, float, bool] | None:
    """The column, its unit, and whether it has the beats' times in place of their intervals."""
    columns, head = table.columns, table.head
    among = [n for n in columns.numeric if n not in columns.stamp_columns]
    if options.columns:
        among = [columns.find(options.columns[0], "--column")]
    has_waveform = any(map(columns.is_named, among))
    has_rate = bool(options.rate_hz or table.stated_rates_hz)
    for column in sorted(among, key=lambda n: not naming.is_interval(columns.names[n])):
        present = np.isfinite(head[:, column])
        values = head[present, column]
        unit_s = interval_unit_s(values)
        if unit_s is None or not (options.columns or present.mean() > 0.5 or len(among) < 3):
            continue
        is_timed = _row_times_s(table, head[present], column, values * unit_s) is not None
        if naming.is_interval(columns.names[column]):
            # Beside a waveform, the latest interval is repeated on every row.
            changes = (np.diff(values) != 0).mean() > 0.3 or len(columns.numeric) == 1
            is_list = is_timed or (changes and not has_waveform and not _has_fast_times(table))
        elif has_rate or has_waveform:
            is_list = False
        else:
            is_alone = bool(options.columns) or not any(
                np.nanstd(head[:, n]) for n in columns.readings if n != column
            )
            is_list = varies_by_beat(values * unit_s) and (
                is_timed
                or (
                    is_alone
                    and not _has_fast_times(table)
                    and _is_bare_list(table, values * unit_s)
                )
            )
        if is_list:
            return column, unit_s, False
    if len(columns.numeric) == 1 and among and not (has_rate or has_waveform):
        steps = np.diff(head[:, among[0]])
        # Whole numbers could as well count samples, at a rate that nobody has stated.
        if interval_unit_s(steps) == 1 and varies_by_beat(steps):
            return among[0], 1.0, True
    return None


def _is_bare_list(table: Table, values_s: Floats) -> bool:
    is_called_so = naming.is_interval(table.path.stem) or "hrv" in table.path.stem.lower()
    return not shows_heart(values_s) if is_called_so else looks_like_intervals(values_s)


def _has_fast_times(table: Table) -> bool:
    """Times by which the rows come too fast to be beats."""
    columns = table.columns
    for column in columns.clocks:
        name, times = columns.names[column], table.head[:, column]
        unit_s = 1.0 if column in columns.stamp_columns else naming.time_unit_s(name)
        steps = np.diff(times[np.isfinite(times)])
        is_index = not unit_s and (steps == 1).mean() > 0.9
        step = float(steps[steps >= 0].mean()) if (steps >= 0).any() else 0.0
        if not is_index and (unit_s is None or step * unit_s < LEAST_GAP_S):
            return True
    return False


def _row_times_s(table: Table, values: Floats, column: int, intervals_s: Floats) -> Floats | None:
    """The times of the column that keeps pace with the intervals, the closest if several do."""
    fits = []
    for clock in set(table.columns.numeric) - {column}:
        steps = np.diff(values[:, clock])
        usable = np.isfinite(steps + intervals_s[1:])
        if usable.sum() < MIN_INTERVALS - 1:
            continue
        usual = np.median(steps[usable])
        is_even = (np.abs(steps[usable] - usual) <= _EVEN * usual).mean() > 0.99
        if is_even and clock not in table.columns.stamp_columns:
            continue  # an index, or a waveform's clock, which would fit any level in some unit
        name = table.columns.names[clock]
        stated_s = naming.time_unit_s(name) if naming.is_time(name) else None
        for unit_s in (stated_s,) if stated_s else (1.0, 1e-3, 1e-6, 1e-9):
            # A few rows together, since a computer stamps several beats at once.
            misses_s = np.convolve((steps * unit_s - intervals_s[1:])[usable], np.ones(8) / 8)
            share = float(np.median(np.abs(misses_s)) / np.nanmedian(intervals_s))
            exact = (np.abs(steps * unit_s - intervals_s[1:]) < 0.005).mean() > 0.5
            if share < 0.15 or exact:
                is_sum = exact and abs(np.nansum(steps * unit_s - intervals_s[1:])) < LEAST_GAP_S
                fits.append((is_sum, not exact, share, clock, unit_s))
    if not fits:
        return None
    *_, clock, unit_s = min(fits)  # a running sum of the intervals shows no gap, so it comes last
    return values[:, clock] * unit_s


def _beats(intervals_s: Floats, times_s: Floats | None) -> BeatList:
    usable = np.isfinite(intervals_s) & (intervals_s > 0)
    skipped = np.diff(np.flatnonzero(usable), prepend=usable.argmax() - 1) > 1
    intervals_s = intervals_s[usable]
    # Without times, an unreadable interval is taken to be as long as the others.
    gaps_s = np.where(skipped, np.median(intervals_s), 0.0)
    if times_s is not None:
        gaps_s = np.maximum(gaps_s, _gaps_s(intervals_s, times_s[usable]))
    steps_s = np.column_stack([gaps_s, intervals_s]).ravel()
    unbroken = np.column_stack([np.zeros(len(gaps_s), bool), intervals_s <= LONGEST_S]).ravel()
    return BeatList(np.append(0, np.cumsum(steps_s[steps_s > 0])), unbroken[steps_s > 0])


def _gaps_s(intervals_s: Floats, times_s: Floats) -> Floats:
    """The time before each interval that the list leaves out: a delay that is never made up."""
    if not np.isfinite(times_s).any():
        return np.zeros(len(times_s))
    # A row's time is that of its interval's end, or in some files of its start.
    by_end, by_start = (
        times_s - np.cumsum(intervals_s),
        times_s - np.cumsum(intervals_s) + intervals_s,
    )
    lags_s = min(
        (by_end, by_start), key=lambda x: float(np.median(np.nan_to_num(np.abs(np.diff(x)))))
    )
    falls_s = np.nan_to_num(-np.diff(lags_s)).clip(min=0)
    floors_s = np.fmin.accumulate(lags_s[::-1])[::-1]
    gaps_s = np.nan_to_num(np.diff(floors_s, prepend=floors_s[0]))
    return np.where(gaps_s > max(LEAST_GAP_S, 2 * np.quantile(falls_s, 0.95)), gaps_s, 0)
