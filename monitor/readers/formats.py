"""Opens a recording of any kind that we can read."""

import stat
from collections.abc import Callable
from pathlib import Path
from typing import Any

from monitor.lines.text_file import unreadable
from monitor.model.block import Block
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions, Recording
from monitor.model.recording_stream import MemoryStream, RecordingStream, info_fields
from monitor.model.regrouping import join, without_idle_lead_off
from monitor.readers.format_table import START_BYTES, format_of

MAX_SAMPLES_IN_MEMORY = 400_000_000  # 3.2 GB: four and a half days at 1 kHz
NO_OPTIONS = ReadOptions()
_OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"


def open_recording(path: str | Path, options: ReadOptions = NO_OPTIONS) -> RecordingStream:
    """Find out what a file holds, and stream its samples in bounded memory.

    Raises AmbiguousFileError where an option has to settle something, else MonitorError.
    """
    path = Path(path)
    _check_file(path)
    try:
        with path.open("rb") as file:
            start = file.read(START_BYTES)
    except OSError as error:
        raise unreadable(path, error) from error
    if start.startswith(_OLD_OFFICE_START):
        raise MonitorError(f"{path} is an old or a locked Office file. Save it as .xlsx or CSV.")
    opened = format_of(path, start).open(path, options)
    return MemoryStream(opened) if isinstance(opened, Recording) else opened


def read_recording(
    path: str | Path,
    options: ReadOptions = NO_OPTIONS,
    progress: Callable[[float], None] = lambda share: None,
) -> Recording:
    """The whole of a file, in memory. `progress` is told the share read; it may raise to cancel."""
    stream = open_recording(path, options)
    blocks: list[Block] = []
    count = 0
    for block in stream.blocks():
        blocks.append(block)
        progress(stream.progress)
        count += len(block)
        if count > MAX_SAMPLES_IN_MEMORY:
            raise MonitorError(
                f"{path} has more than {MAX_SAMPLES_IN_MEMORY:,} samples, too many to hold in "
                "memory. Use the analyze command, which reads it piece by piece."
            )
    channels: dict[str, Any] = without_idle_lead_off(join(blocks)).channels
    return Recording(**info_fields(stream.info), **channels)


def _check_file(path: Path) -> None:
    try:
        status = path.stat()
    except OSError as error:
        raise unreadable(path, error) from error
    except ValueError as error:
        raise MonitorError(f"{str(path)!r} is not a file name. Check it.") from error
    if not stat.S_ISREG(status.st_mode):
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
        raise MonitorError(f"{path} is {kind}, not a file. Name the recording's file.")
    if not status.st_size:
        raise MonitorError(f"{path} is empty. Choose a file that holds samples.")
