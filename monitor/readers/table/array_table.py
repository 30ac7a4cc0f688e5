"""Arrays of one length as a table, and the choice between several such tables of a file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.lines.column_roles import Columns
from monitor.lines.header import Header
from monitor.lines.line_layout import MAX_COLUMNS, MAX_VALUE, Rows
from monitor.model.block import BLOCK_SAMPLES, Channel, Floats, main_signal
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions
from monitor.model.recording_stream import RecordingStream
from monitor.readers.best_heart import (
    MAX_CANDIDATES,
    Candidate,
    best_heart,
    excerpt_starts,
    excerpts_from,
)
from monitor.readers.table.base import JUDGED_ROWS, Table
from monitor.readers.table.reader import open_table


class ArrayTable(Table):
    """The arrays may be of any type, and on the disk: rows are converted as they are read."""

    def __init__(
        self, path: Path, header: Header, arrays: Sequence[Channel], *assumptions: str
    ) -> None:
        if len(arrays) > MAX_COLUMNS:
            raise MonitorError(
                f"{path} has more than {MAX_COLUMNS} signals of one length. Save those of one "
                "recording in a file of their own."
            )
        self.path, self.header, self.assumptions = path, header, assumptions
        self.stated_rates_hz = header.rates_hz
        self._arrays, self._length = arrays, len(arrays[0])
        self._done = 0
        heads = (self._values(n, JUDGED_ROWS) for n in range(0, self._length, JUDGED_ROWS))
        self.head = next((x for x in heads if np.isfinite(x).any()), np.empty(0))
        if not len(self.head):
            raise MonitorError(f"{path} holds no numbers, only NaN. Save it with its samples.")
        self.columns = Columns(header.names, self.head, [], may_wrap=False)

    @property
    def progress(self) -> float:
        return min(self._done / self._length, 1.0)

    def rows(self) -> Iterator[Rows]:
        size = BLOCK_SAMPLES // len(self._arrays)
        for start in range(0, self._length, size):
            values = self._values(start, size)
            self._done = start + size
            yield Rows(values, np.zeros(len(values), bool))

    def excerpts(self, length: int) -> Iterator[Floats]:
        return (self._values(start, length) for start in excerpt_starts(self._length, length))

    def _values(self, start: int, count: int) -> Floats:
        with np.errstate(all="ignore"):
            values = np.column_stack([x[start : start + count].astype(float) for x in self._arrays])
            values[~(np.abs(values) <= MAX_VALUE)] = np.nan  # also a NaN that makes numpy warn
        return values


def open_best(tables: Sequence[Table], options: ReadOptions) -> RecordingStream:
    """Of several tables, the first of which is the likeliest, the one that shows a heart best."""
    offered = tuple(table.columns.titles[n] for table in tables for n in table.columns.readings)
    if options.columns and len(tables) > 1:
        wanted = options.columns[0].strip().casefold()
        having = [x for x in tables if wanted in (name.casefold() for name in x.header.names)]
        if not having and not wanted.isdecimal():
            raise AmbiguousFileError(
                f"{tables[0].path} has no signal {options.columns[0]!r}. Give --column a name "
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
