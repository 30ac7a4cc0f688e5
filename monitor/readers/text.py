"""Opens text: one of our recordings or exports, a log of our sketch, or anyone's table."""

from pathlib import Path

from monitor.lines.text_file import Text, TextFile, head_lines
from monitor.model.recording import ReadOptions, Recording
from monitor.model.recording_stream import RecordingStream
from monitor.readers.beat_table import is_beat_table, read_beat_table
from monitor.readers.board_log import BoardLogInput, is_board_log
from monitor.readers.interval_text import interval_rows
from monitor.readers.table.packet_rows import packet_tables
from monitor.readers.table.reader import open_best, open_table
from monitor.readers.table.reshaping import Flattened, reshaped
from monitor.readers.table.text_table import TextTable
from monitor.storage.recording_reader import RecordingInput, is_recording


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
    text = interval_rows(text, head_lines(text))
    if tables := packet_tables(text, head_lines(text)):
        return open_best(tables, options)
    return open_table(_table_of(text, options), options)


def _table_of(text: Text, options: ReadOptions) -> TextTable:
    table = TextTable(reshaped(text))
    if options.columns or options.motion or table.layout.is_labelled:
        return table
    choice = table.columns.choose(options)
    if choice.wrapped and len(choice.signals) == table.layout.width:
        return TextTable(Flattened(text, table.layout.separator))  # its last row may be short
    return table
