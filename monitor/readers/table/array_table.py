"""Arrays of one length as a table."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from monitor.lines.column_roles import Columns
from monitor.lines.header import Header
from monitor.lines.line_layout import MAX_COLUMNS, MAX_VALUE, Rows
from monitor.model.block import BLOCK_SAMPLES, Channel, Floats
from monitor.model.errors import MonitorError
from monitor.readers.best_heart import excerpt_starts
from monitor.readers.table.base import JUDGED_ROWS, Table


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
        heads = (self._values(n, JUDGED_ROWS) for n in range(0, self._length, JUDGED_ROWS))
        self.head = next((x for x in heads if np.isfinite(x).any()), np.empty(0))
        if not len(self.head):
            raise MonitorError(f"{path} holds no numbers, only NaN. Save it with its samples.")
        self.columns = Columns(header.names, self.head, [], may_wrap=False)

    def rows(self) -> Iterator[Rows]:
        size = BLOCK_SAMPLES // len(self._arrays)
        for start in range(0, self._length, size):
            values = self._values(start, size)
            self.progress = min((start + size) / self._length, 1.0)
            yield Rows(values, np.zeros(len(values), bool))

    def excerpts(self, length: int) -> Iterator[Floats]:
        return (self._values(start, length) for start in excerpt_starts(self._length, length))

    def _values(self, start: int, count: int) -> Floats:
        with np.errstate(all="ignore"):
            values = np.column_stack([x[start : start + count].astype(float) for x in self._arrays])
            values[~(np.abs(values) <= MAX_VALUE)] = np.nan  # also a NaN that makes numpy warn
        return values
