"""Settles a table's sampling rate between --rate, the header and the times."""

from monitor.lines.column_roles import Choice
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, SLOWEST_HZ
from monitor.model.recording import ReadOptions
from monitor.readers.table.base import Table
from monitor.readers.table.interval_evidence import may_be_intervals
from monitor.readers.table.time_column import UNIT_NAMES, Clock, find_clock

AGREEMENT = 0.03
_GIVE_RATE = "Give the samples per second with --rate HZ."
_NAME_INTERVALS = " If the numbers are beat intervals, put RR on a line above them."


def rough_rate_hz(table: Table, choice: Choice, options: ReadOptions) -> float | None:
    """From the first rows. The true rate takes a reading of the whole file."""
    if options.rate_hz:
        return options.rate_hz
    clock = find_clock(table.columns, choice.motion, 1)
    timed_hz = 1 / (clock.pace.timing.finest_period * clock.unit_s) if clock and clock.unit_s else 0
    is_usable = SLOWEST_HZ <= timed_hz <= MAX_RATE_HZ
    usable_hz = max(timed_hz, MIN_RATE_HZ) if is_usable else None
    return _believed_header_hz(table, clock, usable_hz) or usable_hz


def settle_rate(
    table: Table, column: int, clock: Clock | None, timed_hz: float | None, given_hz: float | None
) -> tuple[float, list[str], list[str]]:
    """The rate of the signal in `column`, what was assumed about it, and any warning."""
    stated_hz = table.stated_rates_hz
    usable_hz = timed_hz if timed_hz and MIN_RATE_HZ <= timed_hz <= MAX_RATE_HZ else None
    warnings = []
    if given_hz:
        if usable_hz and not agree(given_hz, usable_hz):
            warnings.append(
                f"The file's times give {usable_hz:.5g} Hz, but --rate says {given_hz:g} Hz."
            )
        return given_hz, [], warnings
    if usable_hz and stated_hz and not any(agree(hz, usable_hz) for hz in stated_hz):
        warnings.append(
            f"The header says {stated_hz[0]:g} Hz, but the times give {usable_hz:.5g} Hz. "
            "--rate settles which is right."
        )
    if rate_hz := _believed_header_hz(table, clock, usable_hz):
        return rate_hz, [f"The rate, {rate_hz:g} Hz, is from the file's header."], warnings
    if usable_hz and clock and clock.unit_s:
        unit = f", taken to be {UNIT_NAMES[clock.unit_s]}" * clock.is_guessed
        source = f"the times in column {table.columns.describe(clock.column)}{unit}"
        return usable_hz, [f"The rate, {usable_hz:.5g} Hz, is from {source}."], warnings
    hint = _NAME_INTERVALS * (not timed_hz and may_be_intervals(table.head[:, column]))
    raise table.question(f"{_why_no_rate(table, clock, timed_hz)} {_GIVE_RATE}{hint}", "rate")


def agree(rate_hz: float, timed_hz: float) -> bool:
    return abs(rate_hz / timed_hz - 1) <= AGREEMENT


def _believed_header_hz(table: Table, clock: Clock | None, timed_hz: float | None) -> float | None:
    stated_hz = table.stated_rates_hz
    # A guessed unit may be some timer's ticks, so there the header is the better witness.
    if len(stated_hz) == 1 and (not timed_hz or (clock and clock.is_guessed)):
        return stated_hz[0]
    return next((hz for hz in stated_hz if timed_hz and agree(hz, timed_hz)), None)


def _why_no_rate(table: Table, clock: Clock | None, timed_hz: float | None) -> str:
    if stated_hz := table.stated_rates_hz:
        return f"The header names several rates: {', '.join(f'{hz:g}' for hz in stated_hz)} Hz."
    if clock is None:
        return "The file does not state its sampling rate."
    column = f"Column {table.columns.describe(clock.column)}"
    if timed_hz:
        return (
            f"{column} gives a sampling rate of {timed_hz:.3g} Hz, outside {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g}: its times are wrong, or the file holds no waveform."
        )
    return f"{column} counts up in no known unit, so the sampling rate is unknown."
