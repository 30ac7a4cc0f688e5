"""A checksum inside each export, which shows later whether the export has been edited."""

import hashlib
import re
import zlib
from collections.abc import Sequence
from pathlib import Path

BLANK = "0" * 10  # a writer puts this where `place` matches
DIGITS = rb"(?P<digits>\d{10})"
_HEAD_BYTES = 1 << 20
_PIECE_BYTES = 1 << 20

Place = re.Pattern[bytes]  # a group `chunk`, followed by a group `crc`, is a PNG's chunk


def write_seal(files: Sequence[Path], place: Place) -> None:
    """Write the checksum of all the files into the first. A table without rows has no place."""
    if found := _find(files[0], place):
        digits = _checksum(files, found)
        with files[0].open("rb+") as file:
            file.seek(found.start("digits"))
            file.write(_stamp(found, digits))


def is_sealed(path: Path, place: Place) -> bool:
    return _find(path, place) is not None


def is_intact(files: Sequence[Path], place: Place) -> bool:
    found = _find(files[0], place)
    return found is not None and found["digits"] == _checksum(files, found)


def _find(path: Path, place: Place) -> re.Match[bytes] | None:
    with path.open("rb") as file:
        return place.search(file.read(_HEAD_BYTES))


def _stamp(found: re.Match[bytes], digits: bytes) -> bytes:
    if "chunk" not in found.groupdict():
        return digits
    return digits + zlib.crc32(found["chunk"][: -len(digits)] + digits).to_bytes(4)


def _checksum(files: Sequence[Path], found: re.Match[bytes]) -> bytes:
    start = found.start("digits")
    total = hashlib.sha256(found.string[:start])
    offsets = [start + len(_stamp(found, found["digits"])), *[0] * len(files)]
    for path, offset in zip(files, offsets, strict=False):
        with path.open("rb") as file:
            file.seek(offset)
            while piece := file.read(_PIECE_BYTES):
                total.update(piece)
    return b"%010d" % (int.from_bytes(total.digest()) % 10 ** len(BLANK))
