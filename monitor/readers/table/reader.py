"""Reads other people's files: chooses the signal, settles the rate, and says what it assumed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines.column_roles import Choice
from monitor.lines.column_statistics import interleaved_count
from monitor.lines.text_file import Text
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Block, Signal, main_signal
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions, RecordingInfo
from monitor.model.recording_stream import MemoryStream, RecordingStream
from monitor.model.regrouping import regrouped
from monitor.readers.table import sampling_rate
from monitor.readers.table.digitized_strip import read_strip
from monitor.readers.table.reshaping import Flattened, reshaped
from monitor.readers.table.rows import JUDGED_ROWS, Table
from monitor.readers.table.sampling_rate import Clock, Timing, Window

MIN_SAMPLES = 2
MAX_STRETCHES_SEARCHED = 100  # for a signal that is flat at first: half an hour at 1 kHz
MAX_CACHED_ROWS = 2_000_000  # a table with times is read twice if it is longer
_GIVE_RATE = "Give the samples per second with --rate HZ."


def open_table(text: Text, options: ReadOptions) -> RecordingStream:
    table = Table(reshaped(text))
    try:
        strip = read_strip(table, options)
        if strip is not None:
            return MemoryStream(strip)
        choice = _choose(table, options)
    except AmbiguousFileError as error:
        raise error if error.preview else table.question(str(error), error.option) from None
    if (
        choice.wrapped
        and len(choice.signals) == table.layout.width
        and not table.layout.is_labelled
    ):
        table = Table(Flattened(text, table.layout.separator))  # its last row may be short
        choice = Choice((0,))
    return TableInput(table, choice, options)


def _refuse_newest_first(table: Table) -> None:
    for column in table.columns.numeric:
        steps = np.diff(table.head[:, column])
        is_time = column in table.layout.stamp_columns or naming.is_time(table.header.names[column])
        if is_time and table.layout.width > 1 and (steps < 0).sum() > 3 * (steps > 0).sum() + 3:
            raise MonitorError(
                f"{table.text.path}: the times in column {table.columns.describe(column)} run "
                "backwards. Sort the rows with the oldest first."
            )


def _choose(table: Table, options: ReadOptions) -> Choice:
    _refuse_newest_first(table)
    choice = table.columns.choose(options.columns, options.motion, main_signal(options.signal))
    if choice.is_guess and len(table.head) >= JUDGED_ROWS:
        for values in islice(table.stretches(), 1, MAX_STRETCHES_SEARCHED):
            columns = table.columns_of(values)
            if len(columns.numeric) >= len(table.columns.numeric):
                later = columns.choose((), options.motion, main_signal(options.signal))
                if not later.is_guess:
                    choice = later
                    break
    name, values = table.header.names[choice.signals[0]], table.head[:, choice.signals[0]]
    if (
        not options.columns
        and naming.is_time(name)
        and (np.diff(values) > 0).sum() > 0.9 * len(values)
    ):
        raise MonitorError(
            f"{table.text.path} has times, but no samples. Export it with the signal's column."
        )
    if choice.rivals:
        raise table.question(
            f"Columns {table.columns.describe(*choice.signals, *choice.rivals)} could each "
            "be the signal. Choose one with --column.",
            "column",
        )
    return choice


class TableInput:
    def __init__(self, table: Table, choice: Choice, options: ReadOptions) -> None:
        self._table, self._choice = table, choice
        self._path = table.text.path
        self._each = len(choice.signals) if choice.wrapped else 1
        self._assumptions = list(table.text.assumptions)
        self._warnings: list[str] = []
        self._cache: list[Window] | None = None
        self._even_period: float | None = None
        self.progress = 0.0
        self._check_rows()
        if table.layout.width > 1 and not options.columns:
            self._assumptions.append(table.columns.explain(choice))
        taken = (*choice.signals, *choice.motion)
        self._clock = sampling_rate.find_clock(table.columns, taken, self._each)
        rate_hz = self._settle_rate(options.rate_hz)
        name = table.header.names[choice.signals[0]]
        self._opened = self.info = RecordingInfo(
            rate_hz=rate_hz,
            signal=naming.signal_named(name) or self._signal_in_header(),
            path=self._path,
            columns=tuple(
                table.columns.titles[n]
                for n in table.columns.numeric
                if n in choice.signals or n not in table.columns.clocks
            ),
            chosen=tuple(table.columns.titles[n] for n in choice.signals if not choice.wrapped),
            unit=naming.amplitude_unit(name) or table.header.unit,
            assumptions=tuple(self._assumptions),
            warnings=tuple(self._warnings),
        )

    def blocks(self) -> Iterator[Block]:
        if self._clock is None:
            blocks = (self._choice.block(x.values, x.lead_off) for x in self._table.rows())
            yield from self._tracked(regrouped(blocks))
        else:
            windows = self._cache or self._windows(self._clock)
            yield from self._tracked(
                sampling_rate.resampled(windows, self._even_period)
                if self._even_period
                else regrouped(sampling_rate.with_gaps(windows, self._clock, self._each))
            )
        counts = {
            "Unreadable lines count as lost samples": self._table.junk,
            "Lines of text between the samples were skipped": self._table.messages,
        }
        if self._table.layout.is_labelled:  # there, other labels are a part of the layout
            counts.popitem()
        found = [f"{what} ({count})." for what, count in counts.items() if count]
        if self._table.is_cut_short:
            found.append("The last line is cut short, and was left out.")
        self.info = replace(self._opened, warnings=(*self._opened.warnings, *found))

    def _tracked(self, blocks: Iterator[Block]) -> Iterator[Block]:
        cached, done = sum(len(block) for _, block in self._cache or []), 0
        for block in blocks:
            done += len(block)
            self.progress = min(done / cached, 1.0) if cached else self._table.text.progress
            yield block
        self.progress = 1.0

    def _windows(self, clock: Clock) -> Iterator[Window]:
        def parts() -> Iterator[Window]:
            for rows in self._table.rows():
                block = self._choice.block(rows.values, rows.lead_off)
                yield rows.values[:, clock.column].copy(), block

        return sampling_rate.windows(parts())

    def _check_rows(self) -> None:
        table = self._table
        if table.layout.width == 1 and (turns := interleaved_count(table.columns.values[:, 0])) > 1:
            self._warnings.append(
                f"{turns} different quantities seem to take turns, line by line, but all are read "
                "as samples. Print each set on one line, with commas between."
            )
        present = int(np.isfinite(table.head[:, self._choice.signals]).sum())
        is_prose = table.layout.is_wordy and not table.columns.is_alive(self._choice.signals[0])
        if is_prose or present < MIN_SAMPLES or max(table.junk, table.messages / 3) > present:
            raise MonitorError(
                f"{self._path} is not a recording: too few of its lines are samples. "
                "Give a file with a line for each sample."
            )

    def _signal_in_header(self) -> Signal | None:
        """A title may speak of any column, so it counts only where there is one waveform."""
        columns = self._table.columns
        alive = [n for n in columns.numeric if columns.is_alive(n)] if columns.numeric[1:] else []
        alone = self._choice.wrapped or set(alive) <= set(self._choice.signals)
        return self._table.header.signal if alone else None

    def _measure(self, clock: Clock) -> Timing | None:
        def caching() -> Iterator[Window]:
            count = 0
            self._cache = []
            for window in self._windows(clock):
                count += len(window[1]) * (3 if self._choice.motion else 1)
                self._cache = None if count > MAX_CACHED_ROWS else [*(self._cache or []), window]
                yield window

        return sampling_rate.measure(caching(), clock)

    def _settle_rate(self, given_hz: float | None) -> float:
        clock, stated_hz = self._clock, self._table.stated_rates_hz
        timing = self._measure(clock) if clock else None
        timed_hz = None
        if clock and timing and clock.unit_s:
            timed_hz = timing.rate_hz(clock.unit_s / self._each)
            short = timing.duration * clock.unit_s < sampling_rate.MIN_GUESSED_DURATION_S
            if clock.is_guessed and clock.unit_s != 1 and short:
                timed_hz = None
        usable_hz = timed_hz if timed_hz and MIN_RATE_HZ <= timed_hz <= MAX_RATE_HZ else None
        rate_hz = given_hz or self._files_rate_hz(stated_hz, usable_hz)
        if rate_hz is None:
            raise self._table.question(f"{self._why_no_rate(timed_hz)} {_GIVE_RATE}", "rate")
        if given_hz and usable_hz and abs(given_hz / usable_hz - 1) > sampling_rate.AGREEMENT:
            self._warnings.append(
                f"The file's times give {usable_hz:.5g} Hz, but --rate says {given_hz:g} Hz."
            )
        if clock and timing:
            self._use_times(clock, timing, rate_hz, overridden=given_hz is not None)
        else:
            self._clock = None
        return rate_hz

    def _files_rate_hz(self, stated_hz: tuple[float, ...], timed_hz: float | None) -> float | None:
        clock = self._clock
        if timed_hz:
            agreeing = [hz for hz in stated_hz if abs(hz / timed_hz - 1) < sampling_rate.AGREEMENT]
            if stated_hz and not agreeing:
                self._warnings.append(
                    f"The header says {stated_hz[0]:g} Hz, but the times give {timed_hz:.5g} Hz. "
                    "--rate settles which is right."
                )
            # A guessed unit may be some timer's ticks, so there the header is the better witness.
            if agreeing or not (clock and clock.is_guessed and len(stated_hz) == 1):
                stated_hz = tuple(agreeing[:1])
        if len(stated_hz) == 1:
            self._assumptions.append(f"The rate, {stated_hz[0]:g} Hz, is from the file's header.")
            return stated_hz[0]
        if timed_hz and clock and clock.unit_s:
            unit = f", taken to be {sampling_rate.UNIT_NAMES[clock.unit_s]}" * clock.is_guessed
            self._assumptions.append(
                f"The rate, {timed_hz:.5g} Hz, is from the times in column "
                f"{self._table.columns.describe(clock.column)}{unit}."
            )
        return timed_hz

    def _why_no_rate(self, timed_hz: float | None) -> str:
        if stated_hz := self._table.stated_rates_hz:
            return f"The header names several rates: {', '.join(f'{hz:g}' for hz in stated_hz)} Hz."
        if self._clock is None:
            return "The file does not state its sampling rate."
        column = f"Column {self._table.columns.describe(self._clock.column)}"
        if timed_hz:
            return (
                f"{column} gives a sampling rate of {timed_hz:.3g} Hz, outside {MIN_RATE_HZ:g} to "
                f"{MAX_RATE_HZ:g}: its times are wrong, or the file holds no waveform."
            )
        return f"{column} counts up in no known unit, so the sampling rate is unknown."

    def _use_times(self, clock: Clock, timing: Timing, rate_hz: float, overridden: bool) -> None:
        column = f"column {self._table.columns.describe(clock.column)}"
        gap_s = timing.longest_gap / timing.period * self._each / rate_hz
        if (
            gap_s > sampling_rate.MAX_GAP_S
            or timing.lost_rows * self._each > sampling_rate.MAX_LOST_SAMPLES
        ):
            raise MonitorError(
                f"{self._path}: the times in {column} jump by as much as {gap_s / 3600:.4g} hours, "
                "too much for one recording. Split the file there, or delete that column."
            )
        if timing.restarts:
            self._warnings.append(
                f"The times in {column} jump back ({timing.restarts}). The rows keep their "
                "order, with a lost sample to mark each jump."
            )
        if timing.mended:
            self._warnings.append(f"Stray times in {column} were ignored ({timing.mended}).")
        if timing.drift <= sampling_rate.MAX_DRIFT or clock.is_counter:
            return
        change = f"The pace of the times in {column} changes by {timing.drift:.0%}"
        if timing.is_bursty or overridden or self._each > 1 or not clock.unit_s:
            self._warnings.append(f"{change}, but the samples are taken as evenly spaced.")
        else:
            self._even_period = timing.period
            self._warnings.append(f"{change}, so the samples were interpolated to an even rate.")
