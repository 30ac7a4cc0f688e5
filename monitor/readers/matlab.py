"""Opens MATLAB's .mat files, up to version 7."""

import math
import struct
import zlib
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.io import loadmat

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

_HEADER_BYTES = 128
# The types of element, and the classes of matrix, in MathWorks's "MAT-File Format".
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHAR, _SPARSE, _LAST_NUMERIC = 4, 5, 15
_COMPLEX_FLAG = 0x800
_MAX_ELEMENTS = 40 * MAX_VARIABLES


def open_matlab(path: Path, options: ReadOptions) -> RecordingStream:
    if path.stat().st_size > MAX_UNPACKED_BYTES:
        raise too_large(path)
    with explaining_damage(path, "a MATLAB file"):
        with path.open("rb") as file:
            header = file.read(_HEADER_BYTES)
            if header.startswith(b"MATLAB 7.3"):
                raise MonitorError(
                    f"{path} is a version 7.3 MAT-file, which cannot be opened. Save it again "
                    "in MATLAB with the option '-v7'."
                )
            is_version_4 = 0 in header[:4]
            data = BytesIO(header + file.read()) if is_version_4 else _checked(path, header)
        stored = {key: x for key, x in loadmat(data).items() if not key.startswith("__")}
        found = (item for key, value in stored.items() for item in _flattened(key, value))
        variables = dict(islice(found, MAX_VARIABLES + 1))
        if len(variables) > MAX_VARIABLES:
            raise too_large(path)
        if {"data", "datastart", "dataend", "samplerate", "titles"} <= set(variables):
            variables = _labchart_channels(variables)
    return open_variables(path, variables, options)


def _checked(path: Path, header: bytes) -> BytesIO:
    """The file unpacked. scipy trusts its sizes and types, and a wrong one can crash Python."""
    order = "<" if header.endswith(b"IM") else ">"
    unpacked = BytesIO()
    unpacked.write(header)
    rest = memoryview(path.read_bytes())[_HEADER_BYTES:]
    count = 0
    while len(rest) >= 8:
        kind, size = struct.unpack_from(order + "II", rest)
        element, rest = rest[: 8 + size], rest[8 + size :]
        if kind == _COMPRESSED:
            room = MAX_UNPACKED_BYTES - unpacked.tell()
            tag = zlib.decompressobj().decompress(element[8:], 8)
            if (size := struct.unpack(order + "II", tag)[1]) > room:
                raise too_large(path)
            element = memoryview(zlib.decompressobj().decompress(element[8:], 8 + size))
        count += sum(1 for _ in islice(_elements(element, order), _MAX_ELEMENTS))
        if count >= _MAX_ELEMENTS:
            raise too_large(path)
        unpacked.write(element)
    unpacked.seek(0)
    return unpacked


def _elements(data: memoryview, order: str) -> Iterator[memoryview]:
    """Every element, also within matrices. Raises where one does not fit."""
    for kind, body in _parts(data, order):
        yield body
        if kind != _MATRIX or not len(body):
            continue
        parts = list(islice(_parts(body, order), _MAX_ELEMENTS))
        flags = struct.unpack_from(order + "I", parts[0][1])[0]
        matrix_class = flags & 0xFF
        if matrix_class <= _LAST_NUMERIC:
            shape = np.frombuffer(parts[1][1], order + "i4").tolist()
            if len(shape) < 2 or (matrix_class != _SPARSE and math.prod(shape) > len(body)):
                raise ValueError("a matrix is larger than its data")
        if _CHAR <= matrix_class <= _LAST_NUMERIC:
            needed = (6 if matrix_class == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG)
            if len(parts) != needed or any(kind == _MATRIX for kind, _ in parts):
                raise ValueError("a matrix lacks its numbers")
        yield from _elements(body, order)


def _parts(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data):
        kind, size = struct.unpack_from(order + "II", data)
        start, end = 8, 8 + -(-size // 8) * 8
        if kind >> 16:  # up to four bytes, packed with their tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
        if kind not in (*_PLAIN_TYPES, _MATRIX) or start + size > min(end, len(data)):
            raise ValueError("an element is damaged")
        yield kind, data[start : start + size]
        data = data[end:]


def _flattened(name: str, value: object) -> Iterator[tuple[str, Channel]]:
    """Structures and cell arrays, as the arrays in them."""
    if not isinstance(value, np.ndarray):
        return
    if not value.dtype.hasobject:
        yield name, value
        return
    items = value.ravel()
    if all(isinstance(x, np.ndarray) and x.dtype.kind == "U" and x.size == 1 for x in items):
        yield name, np.array([x.item() for x in items], str)
        return
    for count, item in enumerate(items, 1):
        inner = f"{name} {count}" if len(items) > 1 else name
        for field in value.dtype.names or ():
            yield from _flattened(f"{inner}.{field}", item[field])
        yield from _flattened(inner, item)


def _labchart_channels(variables: Variables) -> Variables:
    """LabChart puts all channels and blocks end to end in one vector."""
    channels: Variables = {}
    for (row, block), start in np.ndenumerate(variables["datastart"]):
        if start > 0 and len(channels) < MAX_VARIABLES:
            name = str(variables["titles"][row]).strip() + f" block {block + 1}" * (block > 0)
            end = int(variables["dataend"][row, block])
            channels[name] = variables["data"].ravel()[int(start) - 1 : end]
            channels[f"{name}.fs"] = np.array(variables["samplerate"][row, block])
    return channels
