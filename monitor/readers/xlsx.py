"""An .xlsx workbook as tab-separated text."""

import zipfile
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path

from monitor.lines.text_file import MemoryText
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions, Recording
from monitor.model.recording_stream import RecordingStream
from monitor.readers.damage import explaining_damage
from monitor.readers.text import open_lines

MAX_UNPACKED_BYTES = 200 << 20  # a full sheet, a million rows of three columns, is 130 MB
MAX_PART_BYTES = 20 << 20  # for the parts that openpyxl holds in memory whole
MAX_CELLS = 20_000_000
MAX_SHEET_ROWS = 1 << 20


def open_workbook(path: Path, options: ReadOptions) -> Recording | RecordingStream:
    return open_lines(read_workbook(path), options)


def read_workbook(path: Path) -> MemoryText:
    """The sheet with the most numbers."""
    with explaining_damage(path, "an .xlsx workbook", "Unpack it, or save it as .xlsx or CSV."):
        _check_size(path)
        import openpyxl

        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {}
            cells_left = MAX_CELLS
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state a wrong size
                rows = islice(sheet.iter_rows(values_only=True), MAX_SHEET_ROWS)
                sheets[sheet.title], cells_left = _sheet_text(path, rows, cells_left)
        digits = {
            name: len(x) - len(x.translate(None, b"0123456789")) for name, x in sheets.items()
        }
        title = max(sheets, key=digits.__getitem__)
    others = sum(map(bool, digits.values())) > 1
    return MemoryText(
        path, sheets[title], *[f"Sheet {title!r} is read: it has the most numbers."] * others
    )


def _check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
    held = [p.file_size for p in parts if "worksheets/" not in p.filename and ".xml" in p.filename]
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES or max(held) > MAX_PART_BYTES:
        raise _too_large(path)


def _sheet_text(
    path: Path, rows: Iterable[tuple[object, ...]], cells_left: int
) -> tuple[bytes, int]:
    text = bytearray()
    for row in rows:
        cells_left -= len(row)
        if cells_left < 0 or len(text) > MAX_UNPACKED_BYTES // 2:
            raise _too_large(path)
        if row:
            text += "\t".join(map(_cell_text, row)).encode(errors="replace") + b"\n"
    return bytes(text), cells_left


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _too_large(path: Path) -> MonitorError:
    return MonitorError(
        f"{path} is too large a workbook: the limits are {MAX_UNPACKED_BYTES >> 20} MB unpacked, "
        f"{MAX_PART_BYTES >> 20} MB of it text, and {MAX_CELLS:,} cells. Save the sheet as CSV."
    )
