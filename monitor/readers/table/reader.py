"""Reads other people's tables: chooses the signal, settles the rate, and says what it assumed."""

from collections.abc import Iterator
from dataclasses import replace

from monitor.lines import column_names as naming
from monitor.lines.column_roles import Choice
from monitor.lines.column_statistics import interleaved_count
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Block, Signal
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions, RecordingInfo
from monitor.model.recording_stream import MemoryStream, RecordingStream
from monitor.model.regrouping import regrouped
from monitor.readers.table import sampling_rate
from monitor.readers.table.base import Table
from monitor.readers.table.beat_intervals import read_intervals
from monitor.readers.table.digitized_strip import read_strip
from monitor.readers.table.interval_evidence import may_be_intervals
from monitor.readers.table.sampling_rate import Timing, Window
from monitor.readers.table.signal_column import choose_signal
from monitor.readers.table.time_column import UNIT_NAMES, Clock, find_clock

MAX_CACHED_ROWS = 2_000_000  # a table with times is read twice if it is longer
_GIVE_RATE = "Give the samples per second with --rate HZ."
_NAME_INTERVALS = " If the numbers are beat intervals, put RR on a line above them."


def open_table(table: Table, options: ReadOptions) -> RecordingStream:
    try:
        whole = read_intervals(table, options) or read_strip(table, options)
        return MemoryStream(whole) if whole else TableInput(table, options)
    except AmbiguousFileError as error:
        raise error if error.preview else table.question(str(error), error.option) from None


class TableInput:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        choice, reasons = choose_signal(table, options)
        self._table, self._choice = table, choice
        self._path = table.path
        self._each = len(choice.signals) if choice.wrapped else 1
        self._assumptions = [*table.assumptions, *reasons]
        self._warnings: list[str] = []
        self._cache: list[Window] | None = None
        self._even_period: float | None = None
        self.progress = 0.0
        if table.head.shape[1] == 1 and (turns := interleaved_count(table.head[:, 0])) > 1:
            self._warnings.append(
                f"{turns} different quantities seem to take turns, line by line, but all are read "
                "as samples. Print each set on one line, with commas between."
            )
        self._clock = find_clock(table.columns, (*choice.signals, *choice.motion), self._each)
        rate_hz = self._settle_rate(options.rate_hz)
        name, titles = table.header.names[choice.signals[0]], table.columns.titles
        chosen = () if choice.wrapped else choice.signals
        offered = {*chosen, *table.columns.readings} if chosen else ()
        self.info = RecordingInfo(
            rate_hz=rate_hz,
            signal="ecg" if choice.with_pulse else self._stated_signal(choice),
            path=self._path,
            columns=tuple(titles[n] for n in sorted(offered)),
            chosen=tuple(titles[n] for n in chosen),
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
                sampling_rate.resampled(windows, self._even_period, self.info.rate_hz)
                if self._even_period
                else regrouped(sampling_rate.with_gaps(windows, self._clock, self._each))
            )
        warnings = (*self._warnings, *self._table.warnings())
        self.info = replace(self.info, warnings=warnings)

    def _tracked(self, blocks: Iterator[Block]) -> Iterator[Block]:
        cached, done = sum(len(block) for _, block in self._cache or []), 0
        for block in blocks:
            done += len(block)
            self.progress = min(done / cached, 1.0) if cached else self._table.progress
            yield block
        self.progress = 1.0

    def _windows(self, clock: Clock) -> Iterator[Window]:
        def parts() -> Iterator[Window]:
            for rows in self._table.rows():
                block = self._choice.block(rows.values, rows.lead_off)
                yield rows.values[:, clock.column].copy(), block

        return sampling_rate.windows(parts())

    def _stated_signal(self, choice: Choice) -> Signal | None:
        """A title may speak of any column, so it counts only where there is one waveform."""
        columns = self._table.columns
        if named := naming.signal_named(columns.names[choice.signals[0]]):
            return named
        alive = [n for n in columns.numeric if columns.is_alive(n)] if columns.numeric[1:] else []
        alone = choice.wrapped or set(alive) <= set(choice.signals)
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
            finest_s = timing.finest_period * clock.unit_s
            overruled = given_hz and abs(given_hz * finest_s - 1) > sampling_rate.AGREEMENT
            if timing.is_uneven and not (timing.is_bursty or overruled or self._each > 1):
                timing = replace(timing, period=timing.finest_period)
                self._even_period = timing.period
            timed_hz = timing.rate_hz(clock.unit_s / self._each)
            short = timing.duration * clock.unit_s < sampling_rate.MIN_GUESSED_DURATION_S
            if clock.is_guessed and clock.unit_s != 1 and short:
                timed_hz = None
        usable_hz = timed_hz if timed_hz and MIN_RATE_HZ <= timed_hz <= MAX_RATE_HZ else None
        rate_hz = given_hz or self._files_rate_hz(stated_hz, usable_hz)
        if rate_hz is None:
            values = self._table.head[:, self._choice.signals[0]]
            hint = _NAME_INTERVALS * (not timed_hz and may_be_intervals(values))
            raise self._table.question(f"{self._why_no_rate(timed_hz)} {_GIVE_RATE}{hint}", "rate")
        if given_hz and usable_hz and abs(given_hz / usable_hz - 1) > sampling_rate.AGREEMENT:
            self._warnings.append(
                f"The file's times give {usable_hz:.5g} Hz, but --rate says {given_hz:g} Hz."
            )
        if clock and timing:
            self._use_times(clock, timing, rate_hz)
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
            unit = f", taken to be {UNIT_NAMES[clock.unit_s]}" * clock.is_guessed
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

    def _use_times(self, clock: Clock, timing: Timing, rate_hz: float) -> None:
        column = f"column {self._table.columns.describe(clock.column)}"
        gap_s = timing.longest_gap / timing.period * self._each / rate_hz
        added = timing.lost_rows * self._each + timing.duration / timing.period - timing.rows
        if gap_s > sampling_rate.MAX_GAP_S or added > sampling_rate.MAX_LOST_SAMPLES:
            raise MonitorError(
                f"{self._path}: the times in {column} jump by as much as {gap_s / 3600:.4g} hours, "
                "too much for one recording. Split the file there, or delete that column."
            )
        if timing.restarts:
            self._warnings.append(
                f"The times in {column} jump back ({timing.restarts}). The rows keep their "
                "order, with a gap to mark each jump."
            )
        if timing.mended:
            self._warnings.append(f"Stray times in {column} were ignored ({timing.mended}).")
        if timing.is_uneven and not clock.is_counter:
            done = (
                "so the samples were interpolated to an even rate"
                if self._even_period
                else "but the samples are taken as evenly spaced"
            )
            self._warnings.append(
                f"The pace of the times in {column} changes by {timing.drift:.0%}, {done}."
            )
