"""Reads a source on a worker thread, and records it whatever the screen is doing."""

import threading
from collections import deque
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from monitor.device.source import Event, LinkStatus, SerialSource, Source, StreamInfo
from monitor.device.transcript import Transcript
from monitor.model.block import Block, Signal
from monitor.model.errors import MonitorError
from monitor.model.recording import RecordingInfo
from monitor.storage.recorder import Recorder, new_recording_path

_ANSWER_S = 3.0  # a source's read returns well within this


class Session:
    """Every event goes to the recorder first, then waits in a queue for `take_events`.

    `signal` overrides what the board states. `on_news` is called from the worker thread when
    the queue stops being empty.
    """

    def __init__(
        self,
        source: Source,
        signal: Signal | None = None,
        on_news: Callable[[], None] = lambda: None,
    ) -> None:
        self._source = source
        self._signal = signal
        self._on_news = on_news
        self._events: deque[Event] = deque()
        self._announced = False
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="source", daemon=True)
        self._info: StreamInfo | None = None
        self._path: Path | None = None
        self._limit_s: float | None = None
        self._written = 0
        self._noted: Signal | None = None
        self._problem: str | None = None
        self._orders: deque[Callable[[SerialSource], list[Event] | None]] = deque()
        self._count = 0  # of samples since the stream began
        self.transcript: Transcript = getattr(source, "transcript", None) or Transcript()
        self.fault = ""  # what to tell the user of the first failure in reading the source
        self.wants_recording = False
        self.recorder: Recorder | None = None  # the latest, also after it has been closed

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Stop reading, and finish the recording with all that had arrived."""
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()
        self.stop_recording()

    def take_events(self) -> list[Event]:
        self._announced = False
        return [self._events.popleft() for _ in range(len(self._events))]

    def send(self, text: str) -> None:
        """Write a line to the board."""
        self._orders.append(lambda board: board.send(text))

    def choose_columns(self, columns: tuple[str, ...]) -> None:
        """Read these of `transcript.columns`, as a new stream. With none, the board chooses."""
        self._orders.append(lambda board: board.choose_columns(columns))

    def disconnect(self) -> None:
        """Return once the port is free for other programs. A recording stays open."""
        done = threading.Event()
        self._orders.extend((lambda board: board.disconnect(), lambda _: done.set()))
        if isinstance(self._source, SerialSource) and self._thread.is_alive():
            done.wait(_ANSWER_S)

    def reconnect(self) -> None:
        self._orders.append(lambda board: board.reconnect())

    @property
    def disk_problem(self) -> str | None:
        return self._problem or (self.recorder.error if self.recorder else None)

    def start_recording(self, path: Path | None = None, limit_s: float | None = None) -> None:
        """Record from now, or from the first sample if none has come yet."""
        self.stop_recording()
        with self._lock:
            self._path, self._limit_s = path, limit_s
            self.recorder, self._problem = None, None
            self.wants_recording = True
            if self._info is not None:
                self._open_recorder(self._info)

    def stop_recording(self) -> None:
        with self._lock:
            recorder = self.recorder if self.wants_recording else None
            self.wants_recording = False
        if recorder is not None:
            recorder.close()  # outside the lock: the port must not wait for the disk

    def mark(self, text: str) -> float:
        """Name this moment. Gives its time on the stream's axis, in seconds."""
        with self._lock:
            if self.wants_recording and self.recorder is not None:
                self.recorder.mark(text)
            return self._count / self._info.rate_hz if self._info else 0.0

    def note_inferred(self, signal: Signal) -> None:
        """Keep in the recording what kind of signal it turned out to be."""
        with self._lock:
            if self.wants_recording and self.recorder is not None and signal != self._noted:
                self.recorder.set_signal(signal)
                self._noted = signal

    def choose_signal(self, signal: Signal | None) -> None:
        """The user's choice, for the recordings that start from now on."""
        self._signal = signal

    def _work(self) -> None:
        try:
            while not self._closing.is_set():
                while self._orders:
                    order = self._orders.popleft()
                    if isinstance(self._source, SerialSource):
                        self._deliver(order(self._source) or [])
                self._deliver(self._source.read())
        except MonitorError as error:
            self._deliver([LinkStatus("failed", message=str(error))])
        finally:
            self._deliver(self._source.close())

    def _deliver(self, events: list[Event]) -> None:
        if not events:
            return
        with self._lock:
            for event in events:
                if isinstance(event, StreamInfo):
                    self._on_info(event)
                elif isinstance(event, Block):
                    self._count += len(event)
                    self._record(event)
        self._events.extend(events)
        if not self._announced:
            self._announced = True
            self._on_news()

    def _on_info(self, info: StreamInfo) -> None:
        before, self._info = self._info, info
        if before is not None and info.begins_anew(before):
            self._count = 0
        if not self.wants_recording:
            return
        if self.recorder is None:
            self._open_recorder(info)
        elif before is not None and info.begins_anew(before):
            # One file has one time axis and one signal, so another stream gets another file.
            self.recorder.close()
            self._path = new_recording_path(info.signal, self.recorder.path.parent)
            self._open_recorder(info)
        elif info.true_rate_hz is not None:
            self.recorder.set_true_rate(info.true_rate_hz)

    def _open_recorder(self, stream: StreamInfo) -> None:
        info = RecordingInfo(
            rate_hz=stream.rate_hz,
            signal=self._signal or stream.signal,
            assumptions=stream.assumptions,
            started=datetime.now().astimezone(),
            device=stream.device,
            full_scale=stream.full_scale,
            simulated=stream.simulated,
        )
        try:
            self.recorder = Recorder(self._path or new_recording_path(info.signal), info)
        except MonitorError as error:
            self._problem, self.wants_recording = str(error), False
            return
        self._written, self._noted = 0, None
        if stream.true_rate_hz is not None:
            self.recorder.set_true_rate(stream.true_rate_hz)

    def _record(self, block: Block) -> None:
        if not self.wants_recording or self.recorder is None or self._info is None:
            return
        limit = None if self._limit_s is None else round(self._limit_s * self._info.rate_hz)
        self.recorder.write(block if limit is None else block[: limit - self._written])
        self._written += len(block)
        if limit is not None and self._written >= limit:
            self.stop_recording()
