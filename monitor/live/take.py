"""One recording that the user asked for: its files, its time limit and its markers."""

from collections import deque
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from monitor.device.pieces import lost_blocks
from monitor.device.source import StreamInfo
from monitor.live.awake import stay_awake
from monitor.model.block import Block, Signal, Wanted, main_signal
from monitor.model.errors import MonitorError
from monitor.model.recording import RecordingInfo
from monitor.storage.recorder import Recorder, new_recording_path


class Take:
    """Without `path`, the file gets a dated name. `limit_s` counts from the first sample."""

    def __init__(self, path: Path | None, limit_s: float | None) -> None:
        self.recorder: Recorder | None = None  # the latest, also after it has been closed
        self.has_samples = False
        self.is_complete = False  # its time is up, whether or not the disk took it all
        self._path, self._left_s = path, limit_s
        self._rate_hz = 0.0
        self._problem: str | None = None
        self._ended = False
        self._noted: Signal | None = None
        self._assumed: set[str] = set()
        self._position = 0
        self._markers: deque[tuple[int, str]] = deque()  # those ahead of the samples
        self._last = Block(np.empty(0))
        self._may_sleep = stay_awake()

    @property
    def problem(self) -> str | None:
        return self._problem or (self.recorder.error if self.recorder else None)

    @property
    def is_running(self) -> bool:
        return not (self._ended or self.problem)

    def begin_file(self, stream: StreamInfo, wanted: Wanted | None, age_s: float) -> None:
        """One file has one time axis and one signal, so each stream gets its own.

        The stream's first sample was taken `age_s` ago.
        """
        if not self.is_running:
            return
        self._rate_hz = stream.rate_hz
        info = RecordingInfo(
            rate_hz=stream.rate_hz,
            signal=stream.signal
            if stream.with_pulse or wanted in (None, "both")
            else main_signal(wanted),
            assumptions=stream.assumptions,
            started=datetime.now().astimezone() - timedelta(seconds=age_s),
            device=stream.device,
            full_scale=stream.full_scale,
            simulated=stream.simulated,
        )
        try:
            if self.recorder is not None:
                while self._markers:
                    self.recorder.mark(self._markers.popleft()[1])
                self.recorder.close()
                self._path = new_recording_path(info.signal, self.recorder.path.parent)
            self.recorder = Recorder(self._path or new_recording_path(info.signal), info)
        except MonitorError as error:
            self._problem = str(error)
            self._may_sleep.set()
            return
        self._noted, self._assumed = None, set(stream.assumptions)
        self.note_changes(stream)

    def note_changes(self, stream: StreamInfo) -> None:
        """Such as a better measure of the rate, or another column that has the heart."""
        if self.recorder is None:
            return
        if stream.true_rate_hz is not None:
            self.recorder.set_true_rate(stream.true_rate_hz)
        for text in stream.assumptions:
            if text not in self._assumed:
                self._assumed.add(text)
                self.recorder.assume(text)

    def note_inferred(self, signal: Signal) -> None:
        if self.recorder is not None and signal != self._noted:
            self.recorder.set_signal(signal)
            self._noted = signal

    def mark(self, text: str, ahead: int) -> None:
        """Name the moment that is `ahead` samples after the next one."""
        self._markers.append((self._position + ahead, text))
        self._store(self._last[:0])

    def write(self, block: Block) -> None:
        if self._ended or self.recorder is None:
            return
        if self._left_s is not None:
            block = block if self.has_samples else _from_first_sample(block)
            block = block[: round(self._left_s * self._rate_hz)]
            self._left_s -= len(block) / self._rate_hz
            self.is_complete = round(self._left_s * self._rate_hz) <= 0
        self.has_samples |= bool(len(block))
        self._store(block)
        if self.is_complete:
            self.end()
        if not self.is_running:
            self._may_sleep.set()

    def end(self) -> None:
        """Take no more samples. A marker that still waits gets a gap up to its moment."""
        if self._markers and not self.is_complete:
            for block in lost_blocks(self._markers[-1][0] - self._position, self._last):
                self._store(block)
        self._ended = True
        self._may_sleep.set()
        if self.recorder is not None:
            self.recorder.finish()

    def _store(self, block: Block) -> None:
        if self.recorder is None:
            return
        self._last = block if len(block) else self._last
        end = self._position + len(block)
        while self._markers and self._markers[0][0] <= end:
            place, text = self._markers.popleft()
            before = max(0, place - end + len(block))
            if before:
                self.recorder.write(block[:before])
            self.recorder.mark(text)
            block = block[before:]
        if len(block):
            self.recorder.write(block)
        self._position = end


def _from_first_sample(block: Block) -> Block:
    """Without the marks that a sketch prints in place of samples until its leads are on."""
    if block.lead_off is None:
        return block
    real = np.flatnonzero(np.isfinite(block.samples) | ~block.lead_off)
    return block[real[0] if len(real) else len(block) :]
