"""Exports, chosen by the output's extension. Importing this loads no numerical library."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.export.destination import check_destination, files_written
from monitor.export.formats import TABLE, format_of
from monitor.export.seal import write_seal
from monitor.model.errors import MonitorError
from monitor.model.extras import require
from monitor.storage.atomic import staged

if TYPE_CHECKING:
    from collections.abc import Sequence

    from monitor.model.recording import Recording
    from monitor.model.recording_stream import RecordingStream
    from monitor.model.results import Analysis

FORMATS = {extension: entry.description for extension, entry in TABLE.items()}


def check_export(source: Path | None, out: Path) -> None:
    """Raise, before any work is done, if the recording at `source` cannot be exported to `out`."""
    entry = format_of(out)
    check_destination(source, out)
    if entry.library:
        require(entry.library, f"Exporting {out.suffix.lower()}")


def export(
    source: Recording | RecordingStream,
    analysis: Analysis,
    out: Path,
    stretches: Sequence[Analysis] = (),
) -> list[Path]:
    """Write the span that `analysis` covers, whole or not at all.

    `stretches` are its parts between markers. Returns every file written, `out` first.
    """
    from monitor.export.subject import Subject

    subject, entry = Subject(source, analysis, stretches), format_of(out)
    check_export(subject.info.path, out)
    if not subject.count:
        raise MonitorError("There are no samples to export. Choose a longer span.")
    with staged(out) as scratch:
        import_module(f"{__name__}.{entry.module}").write(subject, scratch)
        written = [path for path in files_written(scratch) if path.exists()]
        write_seal(written, entry.seal)
        check_destination(subject.info.path, out)  # a long export leaves time for an edit
    names = [path.name for path in written]
    for path in files_written(out):
        if path.name not in names:
            path.unlink(missing_ok=True)  # the samples of an earlier record, where this has none
    return [out.with_name(name) for name in names]
