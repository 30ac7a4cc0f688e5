"""Opens a recording of any kind that we can read."""

import math
import stat
from collections.abc import Callable
from pathlib import Path

from monitor.dsp.block import Block, check_rate
from monitor.errors import MonitorError, UsageError
from monitor.files.recording_input import RecordingInput, is_recording
from monitor.files.stream import MemoryStream, RecordingStream, info_fields, join
from monitor.files.text_input import TextFile, unreadable
from monitor.recording import ReadOptions, Recording

__all__ = ["RecordingStream", "open_recording", "read_recording"]

MAX_SAMPLES_IN_MEMORY = 400_000_000  # 3.2 GB: four and a half days at 1 kHz
NO_OPTIONS = ReadOptions()


def open_recording(path: str | Path, options: ReadOptions = NO_OPTIONS) -> RecordingStream:
    """Find out what a file holds, and stream its samples in bounded memory.

    Raises AmbiguousFileError where an option has to settle something, else MonitorError.
    """
    path = Path(path)
    _check_options(options)
    _check_file(path)
    suffix = path.suffix.lower()
    if suffix in (".edf", ".bdf"):
        from monitor.files.edf_input import read_edf

        return MemoryStream(read_edf(path, options))
    if suffix == ".hea" or (suffix == ".dat" and path.with_suffix(".hea").exists()):
        from monitor.files.wfdb_input import read_wfdb

        return MemoryStream(read_wfdb(path, options))
    text = TextFile(path)
    first_piece = next(text.pieces(), b"")
    if is_recording(first_piece):
        return RecordingInput(text, options)
    from monitor.files.table_input import open_table

    return open_table(text, options)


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
    return Recording(**info_fields(stream.info), **vars(join(blocks)))


def _check_options(options: ReadOptions) -> None:
    if options.rate_hz is not None:
        check_rate(options.rate_hz)
    speed = options.paper_speed_mm_s
    if speed is not None and not (math.isfinite(speed) and speed > 0):
        raise UsageError(f"A paper speed of {speed:g} makes no sense. Give mm/s, such as 25.")
    if len(options.columns) > 2:
        raise UsageError("Give --column one column, or two for a two-channel pulse sensor.")
    if len(options.motion) not in (0, 3):
        raise UsageError("Give --motion the accelerometer's three columns, as X,Y,Z.")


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
