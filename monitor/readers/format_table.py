"""The table of file formats. Listing it loads neither numpy nor scipy."""

from __future__ import annotations

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.lines.packets.formats import FILE_START

if TYPE_CHECKING:
    from monitor.model.recording import ReadOptions, Recording
    from monitor.model.recording_stream import RecordingStream

START_BYTES = 4096  # of a file, for `Format.start` to look at


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    location: str  # module under monitor.readers, and function
    start: bytes | None = None  # a pattern for the first bytes

    def open(self, path: Path, options: ReadOptions) -> Recording | RecordingStream:
        module, function = self.location.split(":")
        return getattr(import_module(f"monitor.readers.{module}"), function)(path, options)


TEXT = Format(
    "Text, CSV and beat intervals",
    (".txt", ".csv", ".tsv", ".log", ".dat", ".json", ".hrm", ".rr", ".ibi"),
    "text:open_text",
)
WFDB = Format("WFDB", (".hea",), "wfdb_record:read_wfdb")
_ZIP = rb"PK\x03\x04"
# The first that fits is taken.
FORMATS = (
    TEXT,
    Format("NumPy array", (".npy",), "numpy_files:open_npy", rb"\x93NUMPY"),
    Format("NumPy archive", (".npz",), "numpy_files:open_npz", _ZIP + rb".{26}[^\0]{0,200}\.npy"),
    Format("Excel workbook", (".xlsx",), "xlsx:open_workbook", _ZIP),
    Format("EDF and BDF", (".edf", ".bdf"), "edf:read_edf"),
    WFDB,
    Format("WAV", (".wav",), "wav:read_wav", rb"(RIF[FX]|RF64).{4}WAVE"),
    Format("MATLAB", (".mat",), "matlab:open_matlab", rb"MATLAB \d.{116}(\0.IM|.\0MI)"),
    Format("Olimex and Chords packets", (".bin",), "packet_log:open_packets", FILE_START),
)


def format_of(path: Path, start: bytes) -> Format:
    """The format that a file's first bytes show, or else its suffix. Anything else is text."""
    suffix = path.suffix.lower()
    if suffix in (".dat", ".mat") and path.with_suffix(".hea").exists():
        return WFDB
    by_start = [x for x in FORMATS if x.start and re.match(x.start, start, re.DOTALL)]
    # Text keeps being text under another format's suffix, as MATLAB's save -ascii writes it.
    by_suffix = [x for x in FORMATS if suffix in x.suffixes and (not x.start or b"\0" in start)]
    return next(iter(by_start + by_suffix), TEXT)


def dialog_filter() -> str:
    """Every format, as Qt's file dialogs take them."""
    kinds = [("All recordings", [suffix for entry in FORMATS for suffix in entry.suffixes])]
    kinds += [(entry.name, list(entry.suffixes)) for entry in FORMATS]
    listed = (f"{name} ({' '.join('*' + x for x in suffixes)})" for name, suffixes in kinds)
    return ";;".join([*listed, "All files (*)"])
