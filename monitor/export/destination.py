"""Which files an export writes, and whether it may."""

from pathlib import Path

from monitor.export.formats import format_of
from monitor.export.seal import is_intact, is_sealed
from monitor.export.wfdb_files import files_of_record, record_name
from monitor.model.errors import MonitorError, UsageError
from monitor.storage.corrections import corrections_path


def files_written(out: Path) -> list[Path]:
    if out.suffix != ".hea":
        return [out]
    return [out, out.with_name(f"{record_name(out)}.dat"), out.with_suffix(".atr")]


def check_destination(source: Path | None, out: Path) -> None:
    if out.suffix.lower() == ".hea" and out.suffix != ".hea":
        raise UsageError(f"WFDB programs would not find {out}. Write .hea in small letters.")
    try:
        if not out.parent.is_dir():
            raise MonitorError(f"There is no folder {out.parent}. Make it, or choose another.")
        inputs = _inputs(source) if source else []
        existing = [path for path in files_written(out) if path.exists()]
        for path in existing:
            if any(kept.exists() and path.samefile(kept) for kept in inputs):
                raise UsageError(
                    f"Exporting would overwrite {path}, which is the input or belongs to it. "
                    "Choose another name."
                )
            if not path.is_file():
                raise MonitorError(f"{path} is a folder or a device. Choose another name.")
        filled = [path for path in existing if path.stat().st_size]
        if filled and not _is_untouched_export(out, filled):
            raise MonitorError(
                f"{filled[0]} exists, and is not an earlier export or has been edited since. "
                "Choose another name, or delete it first."
            )
    except OSError as error:
        raise MonitorError(f"Cannot write {out}: {error.strerror}. Choose another name.") from error


def _inputs(source: Path) -> list[Path]:
    inputs = [source, corrections_path(source)]
    if source.suffix.lower() in (".hea", ".dat"):
        inputs += files_of_record(source.with_suffix(".hea"))
    return inputs


def _is_untouched_export(out: Path, files: list[Path]) -> bool:
    entry = format_of(out)
    if out not in files:
        return False
    if is_sealed(out, entry.seal):
        return is_intact(files, entry.seal)
    return entry.is_unsealed_export(files)
