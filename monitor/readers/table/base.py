"""What every table has, whether it comes from text or from arrays."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np

from monitor.lines.column_roles import Columns
from monitor.lines.header import Header
from monitor.lines.line_layout import Rows
from monitor.model.block import Floats
from monitor.model.errors import AmbiguousFileError, MonitorError

JUDGED_ROWS = 20_000
PREVIEW_ROWS = 8
MIN_SAMPLES = 2


class Table(ABC):
    path: Path
    assumptions: tuple[str, ...]  # how the rows were made from the file
    header: Header
    stated_rates_hz: tuple[float, ...]
    head: Floats  # the first JUDGED_ROWS or so
    columns: Columns
    progress = 0.0  # the share of the rows that the latest reading has covered

    @abstractmethod
    def rows(self) -> Iterator[Rows]:
        """All rows, some at a time."""

    @abstractmethod
    def excerpts(self, length: int) -> Iterator[Floats]:
        """That many rows at a time, from places that are spread over the table."""

    @property
    def empty_columns(self) -> dict[int, str]:
        """The names of those that have no number in the first rows."""
        names = enumerate(self.header.names)
        return {n: name for n, name in names if name and n not in self.columns.numeric}

    def warnings(self) -> list[str]:
        """What was amiss with the rows, once they have been read."""
        return []

    def check_rows(self, signals: tuple[int, ...]) -> None:
        if np.isfinite(self.head[:, signals]).sum() < MIN_SAMPLES:
            raise MonitorError(f"{self.path} holds too few samples. Check that it is whole.")

    def first_rows(self, least: int) -> Floats:
        held = [np.empty((0, len(self.header.names)))]
        count = 0
        for rows in self.rows():
            held.append(rows.values)
            if (count := count + len(rows.values)) >= least:
                break
        return np.vstack(held)

    def question(
        self, message: str, option: Literal["rate", "column", "paper-speed"]
    ) -> AmbiguousFileError:
        preview = tuple(
            tuple("" if np.isnan(value) else f"{value:.15g}" for value in row)
            for row in self.head[:PREVIEW_ROWS]
        )
        return AmbiguousFileError(f"{self.path}: {message}", option, self.columns.titles, preview)
