"""Writing files so that they appear whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from monitor.model.errors import MonitorError


def sync_to_disk(handle: int) -> None:
    """On macOS, `fsync` leaves the data in the drive's own cache."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # shares and some external disks know only fsync
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
            return
    os.fsync(handle)


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """A scratch path to write in place of `target`.

    When the block ends without an error, that file and any written beside it are moved into
    `target`'s folder. A link at the destination is replaced, never written through.
    """
    try:
        with _scratch_folder(target.parent) as folder:
            yield folder / target.name
            # The target goes last, since it may refer to the others.
            written = sorted(folder.iterdir(), key=lambda path: path.name == target.name)
            for path in written:
                with path.open("rb+") as file:
                    sync_to_disk(file.fileno())
            for path in written:
                path.replace(target.with_name(path.name))
    except OSError as error:
        raise MonitorError(
            f"Cannot write {target}: {error.strerror or error}. Check that the folder can be "
            "written to and has room, and that no other program has the file open."
        ) from error


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    # Not from tempfile: on Windows, files made in its folders stay owner-only when moved.
    folder = parent / f".heart-monitor-{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
