"""Reads a capture of the binary packets that some boards send."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.lines.column_roles import Columns
from monitor.lines.header import Header
from monitor.lines.line_layout import Rows
from monitor.lines.packets.formats import FORMATS, Framing, find_framing
from monitor.lines.packets.parser import PacketParser
from monitor.lines.text_file import unreadable
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from monitor.model.recording_stream import RecordingStream
from monitor.readers.best_heart import excerpt_starts
from monitor.readers.table.base import JUDGED_ROWS, Table
from monitor.readers.table.reader import open_table

_PIECE_BYTES = 1 << 16  # even if each packet leaps 255 counts, its rows fit in memory
_SEARCHED_BYTES = 1 << 14


def open_packets(path: Path, options: ReadOptions) -> RecordingStream:
    table = _PacketTable(path)
    name = table.framing.format.name
    table.assumptions = (f"The file is read as {name} packets.",)
    if options.rate_hz is None:
        highest = float(np.nanmax(table.head))
        rate_hz = table.framing.format.rate_hz(table.framing.channels, highest)
        if rate_hz is None:
            raise table.question(
                f"These {name} packets do not say how fast they were sent. Give the sketch's "
                "samples per second with --rate HZ.",
                "rate",
            )
        options = replace(options, rate_hz=rate_hz)
        table.assumptions += (
            f"Packets state no rate, so that firmware's usual {rate_hz:g} Hz is assumed. "
            "Give --rate if the sketch has another.",
        )
    return open_table(table, options)


class _PacketTable(Table):
    def __init__(self, path: Path) -> None:
        self.path, self.stated_rates_hz = path, ()
        self._size = max(path.stat().st_size, 1)
        self._lost = 0
        self.framing = self._find_framing()
        self.header = Header(self.framing.names, (), None, "")
        self.head = self.first_rows(JUDGED_ROWS)
        self.columns = Columns(self.header.names, self.head, [])

    def rows(self) -> Iterator[Rows]:
        parser = PacketParser(self.framing)
        self._lost = 0
        for start in range(0, self._size + 1, _PIECE_BYTES):
            self.progress = min((start + _PIECE_BYTES) / self._size, 1.0)
            data = self._read(start, _PIECE_BYTES)
            values = parser.push(data, final=len(data) < _PIECE_BYTES)
            self._lost += int(np.isnan(values[:, 0]).sum())
            if len(values):
                yield Rows(values, np.zeros(len(values), bool))

    def excerpts(self, length: int) -> Iterator[Floats]:
        size = self.framing.size
        for start in excerpt_starts(self._size // size, length):
            data = self._read(start * size, length * size)
            yield PacketParser(self.framing).push(data, final=True)[:length]

    def warnings(self) -> list[str]:
        lost = (
            f"The counters show that packets were lost or damaged ({self._lost:,}). They count "
            "only to 256, so a longer gap seems shorter than it was."
        )
        return [lost] if self._lost else []

    def _find_framing(self) -> Framing:
        if framing := find_framing(self._read(0, _SEARCHED_BYTES)):
            return framing
        names = " or ".join(entry.name for entry in FORMATS)
        raise MonitorError(
            f"{self.path} holds no whole {names} packets. Capture the port's bytes unchanged, "
            "at the sketch's baud rate."
        )

    def _read(self, start: int, count: int) -> bytes:
        try:
            with self.path.open("rb") as file:
                file.seek(start)
                return file.read(count)
        except OSError as error:
            raise unreadable(self.path, error) from error
