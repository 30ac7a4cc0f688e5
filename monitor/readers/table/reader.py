"""Reads other people's tables: chooses the signal, settles the rate, and says what it assumed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from monitor.lines import column_names as naming
from monitor.lines.column_roles import Choice
from monitor.lines.column_statistics import interleaved_count
from monitor.model.block import MIN_RATE_HZ, SLOWEST_HZ, Block, Signal, main_signal
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions, RecordingInfo
from monitor.model.recording_stream import MemoryStream, RecordingStream
from monitor.model.regrouping import regrouped
from monitor.readers.best_heart import MAX_CANDIDATES, Candidate, best_heart, excerpts_from
from monitor.readers.table import time_axis
from monitor.readers.table.base import Table
from monitor.readers.table.beat_intervals import read_intervals
from monitor.readers.table.digitized_strip import read_strip
from monitor.readers.table.pace_and_gaps import MAX_DRIFT, Timing
from monitor.readers.table.sampling_rate import agree, settle_rate
from monitor.readers.table.signal_column import choose_signal
from monitor.readers.table.time_axis import Window
from monitor.readers.table.time_column import Clock, find_clock

MAX_CACHED_ROWS = 2_000_000  # a table with times is read twice if it is longer
MIN_GUESSED_DURATION_S = 2.0


def open_best(tables: Sequence[Table], options: ReadOptions) -> RecordingStream:
    """Of several tables, the first of which is the likeliest, the one that shows a heart best."""
    offered = tuple(table.columns.titles[n] for table in tables for n in table.columns.readings)
    if options.columns and len(tables) > 1:
        wanted = options.columns[0]
        owners, names = zip(*((x, name) for x in tables for name in x.header.names), strict=True)
        having = [owners[n] for n in naming.matching(names, wanted)]
        if not having and not wanted.strip().isdecimal():
            raise AmbiguousFileError(
                f"{tables[0].path} has no signal {wanted!r}. Give --column a name "
                f"from: {', '.join(offered[:40])}.",
                "column",
                offered,
            )
        tables = having[:1] or tables[:1]
    streams, errors = [], []
    for table in tables[:MAX_CANDIDATES]:
        try:
            streams.append(open_table(table, options))
        except MonitorError as error:
            errors.append((table, error))
    waves = [stream for stream in streams if stream.info.beats is None]
    candidates = [Candidate(n, x.info.chosen[0], x.info.rate_hz) for n, x in enumerate(waves)]
    excerpts = excerpts_from(lambda n: next(waves[n].blocks()).samples)
    best = best_heart(candidates, excerpts, main_signal(options.signal)) if tables[1:] else None
    if best is None and errors and errors[0][0] is tables[0]:
        raise errors[0][1]
    stream = streams[0] if best is None else waves[best]
    if stream.info.beats is None:
        stream.info = replace(stream.info, columns=offered)
    return stream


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
        self._each = len(choice.signals) if choice.wrapped else 1
        self._warnings: list[str] = []
        self._cache: list[Window] = []
        self._even_period: float | None = None
        self.progress = 0.0
        if table.head.shape[1] == 1 and (turns := interleaved_count(table.head[:, 0])) > 1:
            self._warnings.append(
                f"{turns} different quantities seem to take turns, line by line, but all are read "
                "as samples. Print each set on one line, with commas between."
            )
        clock = find_clock(table.columns, (*choice.signals, *choice.motion), self._each)
        timing = self._measure(clock) if clock else None
        timed_hz = self._timed_hz(clock, timing, options.rate_hz) if clock and timing else None
        rate_hz, source, doubts = settle_rate(
            table, choice.signals[0], clock, timed_hz, options.rate_hz
        )
        self._warnings += doubts
        self._clock = clock if timing else None
        if clock and timing:
            self._check_times(clock, timing, rate_hz)
        name, titles = table.header.names[choice.signals[0]], table.columns.titles
        chosen = () if choice.wrapped else choice.signals
        offered = {*chosen, *table.columns.readings} if chosen else ()
        self.info = RecordingInfo(
            rate_hz=rate_hz,
            signal="ecg" if choice.with_pulse else _stated_signal(table, choice),
            path=table.path,
            columns=tuple(titles[n] for n in sorted(offered)),
            chosen=tuple(titles[n] for n in chosen),
            unit=naming.amplitude_unit(name) or table.header.unit,
            assumptions=(*table.assumptions, *reasons, *source),
            warnings=tuple(self._warnings),
        )

    def blocks(self) -> Iterator[Block]:
        if self._clock is None:
            blocks = (self._choice.block(x.values, x.lead_off) for x in self._table.rows())
            yield from self._tracked(regrouped(blocks))
        else:
            windows = self._cache or self._windows(self._clock)
            yield from self._tracked(
                time_axis.resampled(windows, self._even_period, self.info.rate_hz)
                if self._even_period
                else regrouped(time_axis.with_gaps(windows, self._clock, self._each))
            )
        warnings = (*self._warnings, *self._table.warnings())
        self.info = replace(self.info, warnings=warnings)

    def _tracked(self, blocks: Iterator[Block]) -> Iterator[Block]:
        cached, done = sum(len(block) for _, block in self._cache), 0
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

        return time_axis.windows(parts())

    def _measure(self, clock: Clock) -> Timing | None:
        def caching() -> Iterator[Window]:
            count = 0
            for window in self._windows(clock):
                count += len(window[1]) * (3 if self._choice.motion else 1)
                self._cache = [] if count > MAX_CACHED_ROWS else [*self._cache, window]
                yield window

        return time_axis.measure(caching(), clock)

    def _timed_hz(self, clock: Clock, timing: Timing, given_hz: float | None) -> float | None:
        """The rate at which the rows are given out, if the times have a unit."""
        if clock.unit_s is None:
            return None
        overruled = given_hz and not agree(given_hz, 1 / (timing.finest_period * clock.unit_s))
        if timing.drift > MAX_DRIFT and not (timing.is_bursty or overruled or self._each > 1):
            timing = replace(timing, period=timing.finest_period)
            self._even_period = timing.period
        is_short = timing.duration * clock.unit_s < MIN_GUESSED_DURATION_S
        if clock.is_guessed and clock.unit_s != 1 and is_short:
            return None
        rate_hz = timing.rate_hz(clock.unit_s / self._each)
        if SLOWEST_HZ <= rate_hz < MIN_RATE_HZ and self._each == 1 and not given_hz:
            self._even_period = 1 / MIN_RATE_HZ / clock.unit_s
            self._warnings.append(
                f"The samples came at {rate_hz:.3g} Hz, and were interpolated to {MIN_RATE_HZ:g} "
                "Hz. That is enough for a heart rate; for HRV, sample at 50 Hz or more."
            )
            return MIN_RATE_HZ
        return rate_hz

    def _check_times(self, clock: Clock, timing: Timing, rate_hz: float) -> None:
        column = f"column {self._table.columns.describe(clock.column)}"
        period = self._even_period or timing.period
        gap_s = timing.longest_gap / period * self._each / rate_hz
        added = timing.lost_rows * self._each + timing.duration / period - timing.rows
        if gap_s > time_axis.MAX_GAP_S or added > time_axis.MAX_LOST_SAMPLES:
            raise MonitorError(
                f"{self._table.path}: the times in {column} jump by as much as "
                f"{gap_s / 3600:.4g} hours, too much for one recording. Split the file there, or "
                "delete that column."
            )
        if timing.restarts:
            self._warnings.append(
                f"The times in {column} jump back ({timing.restarts}). The rows keep their "
                "order, with a gap to mark each jump."
            )
        if timing.mended:
            self._warnings.append(f"Stray times in {column} were ignored ({timing.mended}).")
        if timing.drift > MAX_DRIFT and not clock.is_counter:
            done = (
                "so the samples were interpolated to an even rate"
                if self._even_period
                else "but the samples are taken as evenly spaced"
            )
            self._warnings.append(
                f"The pace of the times in {column} changes by {timing.drift:.0%}, {done}."
            )


def _stated_signal(table: Table, choice: Choice) -> Signal | None:
    """A title may speak of any column, so it counts only where there is one waveform."""
    columns = table.columns
    if named := naming.signal_named(columns.names[choice.signals[0]]):
        return named
    alive = filter(columns.is_alive, columns.numeric) if columns.numeric[1:] else ()
    alone = choice.wrapped or set(alive) <= set(choice.signals)
    return table.header.signal if alone else None
