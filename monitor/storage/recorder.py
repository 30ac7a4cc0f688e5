"""Writes a recording as it arrives, without ever making its caller wait for the disk."""

import atexit
import errno
import os
import threading
from collections import deque
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np

from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Block, Signal
from monitor.model.errors import MonitorError
from monitor.model.recording import RecordingInfo
from monitor.model.regrouping import merged
from monitor.storage.atomic import sync_to_disk
from monitor.storage.recording_format import BodyEncoder, header, note, number_text, text_note

WRITE_EVERY_S = 0.2  # writing each block as it comes would cost five times as much
SYNC_EVERY_S = 2.0  # leaves a slow disk time to finish within the promised 5 s
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your disk quota is full",
    errno.EFBIG: "the disk is full, or the file has reached its size limit",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "the folder is read-only, or you have no permission to write there",
    errno.ENOENT: "its folder does not exist",
}


def default_folder() -> Path:
    """recordings/ in a checkout; "Heart Monitor" in the user's documents otherwise."""
    root = Path(__file__).resolve().parents[2]
    if (root / "pyproject.toml").is_file() and (root / "arduino").is_dir():
        return root / "recordings"
    from platformdirs import user_documents_path

    return user_documents_path() / "Heart Monitor"


def new_recording_path(signal: str | None, folder: Path | None = None) -> Path:
    """A dated name that no file has yet. The folder is made if need be."""
    folder = default_folder() if folder is None else folder
    stem = f"{datetime.now():%Y-%m-%d_%H-%M-%S}_{signal or 'recording'}"
    paths = (folder / (f"{stem}_{n}.txt" if n > 1 else f"{stem}.txt") for n in count(1))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return next(path for path in paths if not path.exists())
    except OSError as error:
        raise MonitorError(
            f"Cannot use the folder {folder}: {_cause(error)}. Choose another folder."
        ) from error


class Recorder:
    """One recording. Once `error` is set, the file keeps what it has and calls do nothing."""

    def __init__(self, path: Path, info: RecordingInfo) -> None:
        self.path = Path(path)
        self.error: str | None = None
        self._rate_hz = info.rate_hz
        self._count = 0
        self._size = 0  # bytes that are final; an open gap's line may follow them
        self._encoder = BodyEncoder()
        self._queue: deque[Block | str] = deque()
        self._closing = threading.Event()
        self._written = threading.Event()
        self._create(replace(info, started=info.started or datetime.now().astimezone()))
        # Syncing has its own thread: a slow sync would otherwise keep samples in memory.
        self._threads = [
            threading.Thread(target=job, name="recorder", daemon=True)
            for job in (self._keep_writing, self._keep_syncing)
        ]
        for thread in self._threads:
            thread.start()
        atexit.register(self.close)

    @property
    def duration_s(self) -> float:
        return self._count / self._rate_hz

    def write(self, block: Block) -> None:
        if self._send(block.map(np.array)):  # a copy: the caller may reuse its arrays
            self._count += len(block)

    def mark(self, text: str) -> None:
        """Name the moment of the next sample."""
        self._send(text_note("marker", text))

    def set_true_rate(self, rate_hz: float) -> None:
        """Store the measured rate. The last one holds for the whole recording."""
        usable = MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ and rate_hz != self._rate_hz
        if usable and self._send(note("true_rate_hz", number_text(float(rate_hz)))):
            self._rate_hz = rate_hz

    def set_signal(self, signal: Signal) -> None:
        """Store the kind of signal that was inferred, where the board stated none."""
        self._send(note("inferred_signal", signal))

    def assume(self, text: str) -> None:
        """Store something that is assumed from the next sample on."""
        self._send(text_note("assumption", f"From {self.duration_s:.1f} s on: {text}"))

    def finish(self) -> None:
        """Take nothing more, and write the rest in the background."""
        if not self._closing.is_set():
            self._send(note("end", self._count))
            self._closing.set()

    def close(self) -> None:
        """Wait until everything is on the disk. Look at `error` afterwards."""
        self.finish()
        for thread in self._threads:
            thread.join()
        atexit.unregister(self.close)

    def _send(self, item: Block | str) -> bool:
        if self._closing.is_set() or self.error:
            return False
        self._queue.append(item)
        return True

    def _create(self, info: RecordingInfo) -> None:
        try:
            self._file = self.path.open("xb", buffering=0)
            try:
                self._append(header(info))
            except OSError:
                self._file.close()
                self.path.unlink()
                raise
        except FileExistsError as error:
            raise MonitorError(
                f"{self.path} already exists, and a recording never overwrites a file. "
                "Choose another name."
            ) from error
        except OSError as error:
            raise MonitorError(
                f"Cannot record to {self.path}: {_cause(error)}. Choose another place."
            ) from error

    def _keep_writing(self) -> None:
        try:
            last = False
            while not last and not self.error:
                last = self._closing.wait(WRITE_EVERY_S)
                items = [self._queue.popleft() for _ in range(len(self._queue))]
                for item in merged(items):
                    if isinstance(item, str):
                        self._append(self._encoder.close_gap() + item)
                    else:
                        self._append(self._encoder.encode(item))
        except OSError as error:
            self._fail(_cause(error))
        except Exception as error:  # a thread that died unnoticed would lose the recording
            self._fail(repr(error))
        finally:
            self._written.set()

    def _append(self, text: str) -> None:
        data = (text + self._encoder.open_gap).encode("ascii")
        done = 0
        self._file.seek(self._size)
        try:
            while done < len(data):
                done += self._file.write(data[done:])
        except OSError:
            with suppress(OSError):  # half a number would read as another number
                self._file.truncate(self._size + data.rfind(b"\n", 0, done) + 1)
            raise
        self._size += len(text)

    def _keep_syncing(self) -> None:
        _sync_folder(self.path.parent)
        last = False
        while not last:
            last = self._written.wait(SYNC_EVERY_S)
            try:
                sync_to_disk(self._file.fileno())
                # Some shares count no links at all, so the name has to be gone as well.
                if not os.fstat(self._file.fileno()).st_nlink and not self.path.exists():
                    self._fail("the file was deleted")
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some shares cannot sync
                    self._fail(_cause(error))
        try:
            self._file.close()
        except OSError as error:
            self._fail(_cause(error))

    def _fail(self, cause: str) -> None:
        self.error = self.error or (
            f"Recording to {self.path} stopped: {cause}. What was written is left as it is. "
            "Free some space or choose another folder, then record again."
        )


def _sync_folder(folder: Path) -> None:
    """Make the file's name survive a power cut. Windows neither allows nor needs this."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            sync_to_disk(handle)
        finally:
            os.close(handle)


def _cause(error: OSError) -> str:
    return _CAUSES.get(error.errno or 0, (error.strerror or str(error)).lower())
