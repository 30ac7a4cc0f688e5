"""The names of the files that make a WFDB record, and the codes in its annotations."""

import os
import re
import zlib
from enum import IntEnum
from pathlib import Path

NO_UNIT = "NU"  # a header without a unit would mean millivolts
MAX_HEADER_BYTES = 10_000_000  # real headers have a few thousand


class Code(IntEnum):
    """The upper six bits of a word in an annotation file; those that we write."""

    END = 0
    NORMAL = 1  # N
    UNKNOWN = 13  # Q
    COMMENT = 22  # "
    SKIP = 59  # a long step in time follows, in two words
    NOTE = 63  # the text of the annotation before follows


def record_name(header: Path) -> str:
    """The header's name in the letters that WFDB allows, kept apart from similar names."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", header.stem)
    return plain if plain == header.stem else f"{plain}-{zlib.crc32(os.fsencode(header.stem)):08x}"


def files_of_record(header: Path) -> list[Path]:
    """A header, its annotations, and the files that it names."""
    lines = header_lines(header)
    names = [fields[0] for fields in lines[1:]]
    if lines and "/" in lines[0][0]:  # each name is a segment: a record of its own
        segments = [header.parent / f"{name}.hea" for name in names]
        names = [fields[0] for part in segments for fields in header_lines(part)[1:]]
        names += [part.name for part in segments]
    return [header, header.with_suffix(".atr"), *(header.parent / name for name in names)]


def header_lines(header: Path) -> list[list[str]]:
    if not header.is_file():
        return []
    with header.open(encoding="ascii", errors="ignore") as file:
        lines = map(str.split, file.read(MAX_HEADER_BYTES).replace("\0", "").splitlines())
    return [fields for fields in lines if fields and not fields[0].startswith("#")]
