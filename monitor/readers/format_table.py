"""The table of file formats. Listing it loads neither numpy nor scipy."""

from __future__ import annotations

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from monitor.model.recording import ReadOptions, Recording
    from monitor.model.recording_stream import RecordingStream

START_BYTES = 4096  # of a file, for `Format.start` to look at


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    location: str  # module under monitor.readers, and function
    start: bytes | None = None  # a pattern for the first bytes; without one, the suffix decides

    def open(self, path: Path, options: ReadOptions) -> Recording | RecordingStream:
        module, function = self.location.split(":")
        return getattr(import_module(f"monitor.readers.{module}"), function)(path, options)


TEXT = Format("Text and CSV", (".txt", ".csv", ".tsv", ".log", ".dat", ".json"), "text:open_text")
WFDB = Format("WFDB", (".hea",), "wfdb_record:read_wfdb")
FORMATS = (
    TEXT,
    Format("Excel workbook", (".xlsx",), "xlsx:open_workbook", rb"PK\x03\x04"),
    Format("EDF and BDF", (".edf", ".bdf"), "edf:read_edf"),
    WFDB,
)


def format_of(path: Path, start: bytes) -> Format:
    """The format that a file's first bytes show, or else its suffix. Anything else is text."""
    suffix = path.suffix.lower()
    if suffix == ".dat" and path.with_suffix(".hea").exists():
        return WFDB
    by_start = [x for x in FORMATS if x.start and re.match(x.start, start, re.DOTALL)]
    by_suffix = [x for x in FORMATS if not x.start and suffix in x.suffixes]
    return next(iter(by_start + by_suffix), TEXT)


def dialog_filter() -> str:
    """Every format, as Qt's file dialogs take them."""
    kinds = [("All recordings", [suffix for entry in FORMATS for suffix in entry.suffixes])]
    kinds += [(entry.name, list(entry.suffixes)) for entry in FORMATS]
    listed = (f"{name} ({' '.join('*' + x for x in suffixes)})" for name, suffixes in kinds)
    return ";;".join([*listed, "All files (*)"])
