"""Exports, chosen by the output's extension. Importing this loads no numerical library."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.export.destination import check_destination, files_written
from monitor.model.errors import MonitorError, UsageError
from monitor.model.extras import require
from monitor.storage.atomic import staged

if TYPE_CHECKING:
    from monitor.model.recording import Recording
    from monitor.model.results import Analysis


@dataclass(frozen=True)
class _Format:
    description: str
    module: str  # in this package, with a function `write(recording, analysis, path)`
    library: str | None = None


_FORMATS = {
    ".csv": _Format("Table of beats", "beat_table"),
    ".edf": _Format("EDF+ signal with beats", "edf_file", "edfio"),
    ".hea": _Format("WFDB record with beats", "wfdb_record", "wfdb"),
    ".html": _Format("Printable report", "report", "matplotlib"),
    ".png": _Format("Picture of the plots", "picture", "matplotlib"),
}
FORMATS = {extension: entry.description for extension, entry in _FORMATS.items()}


def check_export(source: Path | None, out: Path) -> None:
    """Raise, before any work is done, if the recording at `source` cannot be exported to `out`."""
    entry = _FORMATS.get(out.suffix.lower())
    if entry is None:
        raise UsageError(
            f"Cannot tell what to write to {out}. End its name in one of: {', '.join(FORMATS)}."
        )
    check_destination(source, out)
    if entry.library:
        require(entry.library, f"Exporting {out.suffix.lower()}")


def export(recording: Recording, analysis: Analysis, out: Path) -> list[Path]:
    """Write `out`, whole or not at all. Returns every file written, `out` first."""
    check_export(recording.path, out)
    if not len(recording.samples):
        raise MonitorError("The recording has no samples, so there is nothing to export.")
    writer = import_module(f"{__name__}.{_FORMATS[out.suffix.lower()].module}")
    with staged(out) as scratch:
        writer.write(recording, analysis, scratch)
    return files_written(out)
