"""Opens text: one of our recordings, a log of our sketch, or anyone's table."""

from pathlib import Path

from monitor.lines.text_file import Text, TextFile
from monitor.model.recording import ReadOptions
from monitor.model.recording_stream import RecordingStream
from monitor.readers.board_log import BoardLogInput, is_board_log
from monitor.readers.table.reader import open_table
from monitor.storage.recording_reader import RecordingInput, is_recording


def open_text(path: Path, options: ReadOptions) -> RecordingStream:
    return open_lines(TextFile(path), options)


def open_lines(text: Text, options: ReadOptions) -> RecordingStream:
    first_piece = next(text.pieces(), b"")
    if is_recording(first_piece):
        return RecordingInput(text, options)
    if is_board_log(first_piece):
        return BoardLogInput(text, options)
    return open_table(text, options)
