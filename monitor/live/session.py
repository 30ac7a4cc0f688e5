"""Reads a source on a worker thread, and records it whatever the screen is doing."""

import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path

from monitor.device import advice, clock
from monitor.device.source import Event, LinkStatus, SerialSource, Source, StreamInfo
from monitor.device.transcript import Transcript
from monitor.live.take import Take
from monitor.model.block import Block, Signal, Wanted
from monitor.model.errors import MonitorError
from monitor.storage.recorder import Recorder

_ANSWER_S = 3.0  # a source's read returns well within this
_AFTER_FAULT_S = 0.05  # a fault that repeats must not keep the processor busy
_ON_TIME_S = 0.25  # with samples as fresh as this, the present moment is the next sample


class Session:
    """Every event goes to the recorder first, then waits in a queue for `take_events`.

    `signal` overrides what the board states. `on_news` is called from the worker thread when
    the queue stops being empty.
    """

    def __init__(
        self,
        source: Source,
        signal: Wanted | None = None,
        on_news: Callable[[], None] = lambda: None,
    ) -> None:
        self.transcript: Transcript = getattr(source, "transcript", None) or Transcript()
        self.fault = ""  # what to tell the user of the first failure in reading the source
        self._source = source
        self._board = source if isinstance(source, SerialSource) else None
        self._signal = signal
        self._on_news = on_news
        self._events: deque[Event] = deque()
        self._orders: deque[Callable[[SerialSource], list[Event] | None]] = deque()
        self._announced = False
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="source", daemon=True)
        self._info: StreamInfo | None = None
        self._count = 0  # of samples since the stream began
        self._sampled_s: float | None = None  # when the last of them was taken
        self._take: Take | None = None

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

    def choose_signal(self, signal: Wanted | None) -> None:
        """The user's choice, for the recordings that start from now on."""
        self._signal = signal
        self._orders.append(lambda board: board.choose_signal(signal))

    def disconnect(self) -> None:
        """Return once the port is free for other programs. A recording stays open."""
        done = threading.Event()
        self._orders.extend((lambda board: board.disconnect(), lambda _: done.set()))
        if self._board is not None and self._thread.is_alive():
            done.wait(_ANSWER_S)

    def reconnect(self) -> None:
        self._orders.append(lambda board: board.reconnect())

    @property
    def wants_recording(self) -> bool:
        return self._take is not None and self._take.is_running

    @property
    def recorder(self) -> Recorder | None:
        """The latest, also after it has been closed."""
        return self._take.recorder if self._take else None

    @property
    def disk_problem(self) -> str | None:
        return self._take.problem if self._take else None

    def start_recording(self, path: Path | None = None, limit_s: float | None = None) -> Take:
        """Record from now, or from the first sample if none has come yet."""
        self.stop_recording()
        with self._lock:
            self._take = Take(path, limit_s)
            if self._info is not None:
                self._take.begin_file(self._info, self._signal, self._behind_s())
            return self._take

    def stop_recording(self) -> None:
        with self._lock:
            if self._take is not None:
                self._take.end()
        if self.recorder is not None:
            self.recorder.close()  # outside the lock: the port must not wait for the disk

    def mark(self, text: str) -> float:
        """Name this moment, even while no samples come. Gives its time on the stream's axis."""
        with self._lock:
            if self._info is None:
                return 0.0
            ahead = round(self._behind_s() * (self._info.true_rate_hz or self._info.rate_hz))
            if self._take is not None and self._take.is_running:
                self._take.mark(text, ahead)
            return (self._count + ahead) / self._info.rate_hz

    def note_inferred(self, signal: Signal) -> None:
        """Keep in the recording what kind of signal it turned out to be."""
        with self._lock:
            if self._take is not None:
                self._take.note_inferred(signal)

    def _behind_s(self) -> float:
        """How long ago the samples stopped, or were held back."""
        behind_s = 0.0 if self._sampled_s is None else clock.now_s() - self._sampled_s
        return behind_s if behind_s > _ON_TIME_S else 0.0

    def _work(self) -> None:
        try:
            while not self._closing.is_set():
                self._survive(self._step)
        except MonitorError as error:
            self._deliver([LinkStatus("failed", message=str(error))])
        finally:
            self._survive(self._source.close)

    def _step(self) -> list[Event]:
        while self._orders:
            order = self._orders.popleft()
            if self._board is not None:
                self._deliver(order(self._board) or [])
        return self._source.read()

    def _survive(self, read: Callable[[], list[Event]]) -> None:
        try:
            self._deliver(read())
        except MonitorError:
            raise
        except Exception as error:  # a thread that died unnoticed would end the recording
            outcome = "A recording goes on, with a gap."
            self.fault = self.fault or advice.fault(error, "Reading the board", outcome)
            if self._board is not None:
                self._board.restart()
            self._closing.wait(_AFTER_FAULT_S)

    def _deliver(self, events: list[Event]) -> None:
        if not events:
            return
        with self._lock:
            for index, event in enumerate(events):
                if isinstance(event, StreamInfo):
                    self._on_info(event, events[index:])
                elif isinstance(event, Block):
                    self._count += len(event)
                    if self._take is not None:
                        self._take.write(event)
            self._sampled_s = self._board.sampled_s if self._board else None
        self._events.extend(events)
        if not self._announced:
            self._announced = True
            self._on_news()

    def _on_info(self, info: StreamInfo, following: list[Event]) -> None:
        before, self._info = self._info, info
        if before is None or info.begins_anew(before):
            self._count = 0
            held = sum(len(event) for event in following if isinstance(event, Block))
            if self._take is not None:
                self._take.begin_file(info, self._signal, held / info.rate_hz)
        elif self._take is not None:
            self._take.note_changes(info)
