"""Opens numpy's .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from monitor.model.block import Channel
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from monitor.model.recording_stream import RecordingStream
from monitor.readers.damage import explaining_damage
from monitor.readers.named_arrays import (
    MAX_UNPACKED_BYTES,
    MAX_VARIABLES,
    Variables,
    open_variables,
    too_large,
)


def open_npy(path: Path, options: ReadOptions) -> RecordingStream:
    with explaining_damage(path, "a numpy array"), path.open("rb") as file:
        if _is_pickled(file, path.stat().st_size):
            raise _pickled(path)
        variables = _fields("", np.load(path, mmap_mode="r", allow_pickle=False))
    return open_variables(path, variables, options)


def open_npz(path: Path, options: ReadOptions) -> RecordingStream:
    variables: Variables = {}
    with explaining_damage(path, "a numpy archive"), zipfile.ZipFile(path) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith(".npy")]
        if len(parts) > MAX_VARIABLES or sum(x.file_size for x in parts) > MAX_UNPACKED_BYTES:
            raise too_large(path)
        for part in parts:
            with archive.open(part) as file:
                if not _is_pickled(file, part.file_size):
                    file.seek(0)
                    array = np.lib.format.read_array(file, allow_pickle=False)
                    variables |= _fields(part.filename.removesuffix(".npy"), array)
    if parts and not variables:
        raise _pickled(path)
    return open_variables(path, variables, options)


def _is_pickled(file: IO[bytes], size: int) -> bool:
    """Also checks the shape, for which numpy would allocate before it has read anything."""
    formats = np.lib.format
    is_first = formats.read_magic(file) == (1, 0)
    shape, _, kind = (formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0)(
        file
    )
    if not kind.hasobject and math.prod(shape) * max(kind.itemsize, 1) > size:
        raise ValueError("the file is shorter than its array")
    return kind.hasobject


def _fields(name: str, array: Channel) -> Variables:
    if array.dtype.names:
        return {f"{name}.{field}".lstrip("."): array[field] for field in array.dtype.names}
    return {name: array}


def _pickled(path: Path) -> MonitorError:
    return MonitorError(
        f"{path} holds pickled Python objects, which can run code and are never loaded. "
        "Save the samples as an array of numbers."
    )
