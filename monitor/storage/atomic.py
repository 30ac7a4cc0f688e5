"""Writing files so that they appear whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitor.model.errors import MonitorError


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """A scratch path to write in place of `target`.

    When the block ends without an error, that file and any written beside it are moved into
    `target`'s folder. A link at the destination is replaced, never written through.
    """
    try:
        with tempfile.TemporaryDirectory(
            prefix=".heart-monitor-", dir=target.parent, ignore_cleanup_errors=True
        ) as folder:
            yield Path(folder, target.name)
            # The target goes last, since it may refer to the others.
            written = sorted(Path(folder).iterdir(), key=lambda path: path.name == target.name)
            for path in written:
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
            for path in written:
                path.replace(target.with_name(path.name))
    except OSError as error:
        raise MonitorError(
            f"Cannot write {target}: {error.strerror or error}. Check that the folder can be "
            "written to and has room, and that no other program has the file open."
        ) from error
