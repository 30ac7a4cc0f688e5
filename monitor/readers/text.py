"""Opens text: one of our recordings or exports, a log of our sketch, or anyone's table."""

import re
from pathlib import Path

from monitor.lines.text_file import MAX_LINE_BYTES, MemoryText, Text, TextFile
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions, Recording
from monitor.model.recording_stream import RecordingStream
from monitor.readers.beat_table import is_beat_table, read_beat_table
from monitor.readers.board_log import BoardLogInput, is_board_log
from monitor.readers.table.array_table import open_best
from monitor.readers.table.packet_rows import packet_tables
from monitor.readers.table.reader import open_table
from monitor.readers.table.reshaping import Flattened, reshaped
from monitor.readers.table.text_table import TextTable, head_lines
from monitor.storage.recording_reader import RecordingInput, is_recording

_POLAR_DATA = b"[HRData]\n"
_POLAR_INTERVALS = re.compile(rb"^Interval=238\s*$", re.MULTILINE)  # other codes are heart rates
_KUBIOS_DATA = b"RR INTERVAL DATA"


def open_text(path: Path, options: ReadOptions) -> Recording | RecordingStream:
    return open_lines(TextFile(path), options)


def open_lines(text: Text, options: ReadOptions) -> Recording | RecordingStream:
    first_piece = next(text.pieces(), b"")
    if is_recording(first_piece):
        return RecordingInput(text, options)
    if is_board_log(first_piece):
        return BoardLogInput(text, options)
    if is_beat_table(first_piece):
        return read_beat_table(text)
    if _POLAR_DATA in first_piece or _KUBIOS_DATA in first_piece:
        text = _interval_section(text)
    if tables := packet_tables(text, head_lines(text)):
        return open_best(tables, options)
    return open_table(_table_of(text, options), options)


def _table_of(text: Text, options: ReadOptions) -> TextTable:
    table = TextTable(reshaped(text))
    if options.columns or options.motion or table.layout.is_labelled:
        return table
    choice = table.columns.choose((), ())
    if choice.wrapped and len(choice.signals) == table.layout.width:
        return TextTable(Flattened(text, table.layout.separator))  # its last row may be short
    return table


def _interval_section(text: Text) -> Text:
    """Polar's .hrm files and Kubios's results have other tables before their intervals."""
    data = b"\n".join([*head_lines(text, MAX_LINE_BYTES), b""])
    if len(data) > MAX_LINE_BYTES:
        raise MonitorError(f"{text.path} is over {MAX_LINE_BYTES >> 20} MB. Open a part of it.")
    if _KUBIOS_DATA in data:
        return MemoryText(text.path, data.partition(_KUBIOS_DATA)[2])
    if not _POLAR_INTERVALS.search(data):
        raise MonitorError(
            f"{text.path} holds heart rates, and no beat intervals. Record in the R-R mode."
        )
    return MemoryText(text.path, b"RR (ms)\n" + data.partition(_POLAR_DATA)[2])
