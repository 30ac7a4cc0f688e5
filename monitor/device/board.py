"""A real board: finds it, listens to it, and finds it again when it goes away."""

import time
from contextlib import suppress

from monitor.device import advice, clock, connection
from monitor.device.bauds import BaudSearch
from monitor.device.candidates import Candidates, Promise
from monitor.device.connection import Connection
from monitor.device.decoder import Decoder
from monitor.device.link import LinkError
from monitor.device.protocol import BAUD
from monitor.device.source import Event, LinkStatus, State, Trouble
from monitor.model.block import Block, Wanted
from monitor.model.errors import UsageError

RETRY_S = 0.2
REOPEN_S = 20.0  # a port can stay open but dead after sleep; no stall lasts this long
SILENT_PATIENCE_S = 20.0  # for a slow set-up, before the port is let go
PATIENCE_S = 60.0  # for a sketch that talks, and may be waiting for a finger
NO_WAVEFORM_S = 15.0  # an idle sketch may print slowly at first
_MEASURING_S = 1.0  # samples that are held for less are not worth a word
_LOOK_AROUND_S = 1.0


class Board:
    """The `Source` for a serial port. Without `port` or `baud`, it finds them.

    `rate_hz` overrides the stated and the measured rate. `columns`, `motion` and `signal` choose
    among the values of a sketch that prints several on a line. `send` is a line for a sketch that
    waits for a command. A port that gives no samples is let go, unless it is to be kept.
    """

    def __init__(
        self,
        port: str | None = None,
        baud: int | None = None,
        rate_hz: float | None = None,
        columns: tuple[str, ...] = (),
        motion: tuple[str, ...] = (),
        signal: Wanted | None = None,
        send: str | None = None,
        keep_port: bool = False,
    ) -> None:
        if baud is not None and baud <= 0:
            raise UsageError(f"A baud rate of {baud} makes no sense. The sketch uses {BAUD}.")
        self._decoder = Decoder(rate_hz, columns, motion, signal)
        self.transcript = self._decoder.transcript
        self._named, self._baud, self._command, self._keep_port = port, baud, send, keep_port
        self._candidates = Candidates(port)
        self._connection: Connection | None = None
        self._status: LinkStatus | None = None
        self._released: LinkStatus | None = None  # why the latest port was let go
        self._is_disconnected = False
        self._found_baud: int | None = None
        self._reopen_s = REOPEN_S
        self._looked_s = 0.0
        self._events: list[Event] = []

    @property
    def sampled_s(self) -> float | None:
        return self._decoder.sampled_s

    def read(self) -> list[Event]:
        if self._status is None:
            self._report("connecting" if self._named else "searching", self._named or "")
        elif self._is_disconnected:
            time.sleep(RETRY_S)
        elif self._connection is None:
            self._connect()
        else:
            self._listen(self._connection)
        events, self._events = self._events, []
        return events

    def close(self) -> list[Event]:
        self._hang_up(drain=True)
        return self._events + self._decoder.close(clock.now_s())

    def send(self, text: str) -> None:
        if self._connection is not None:
            self._connection.send(text)
        else:  # a port that was let go is opened for it
            self._command = text
            self.reconnect()

    def choose_columns(self, columns: tuple[str, ...]) -> None:
        self._events += self._decoder.choose(columns, self._decoder.options.signal, clock.now_s())

    def choose_signal(self, signal: Wanted | None) -> None:
        if signal != (options := self._decoder.options).signal:
            self._events += self._decoder.choose(options.columns, signal, clock.now_s())

    def restart(self) -> None:
        self._decoder.restart()

    def disconnect(self) -> list[Event]:
        port = self._status.port if self._status else ""
        self._hang_up(drain=True)
        self._is_disconnected = True
        self._complain(port, Trouble("disconnected", advice.DISCONNECTED, True), released=True)
        events, self._events = self._events, []
        return events

    def reconnect(self) -> None:
        self._is_disconnected, self._released = False, None
        self._candidates.forgive()

    def _connect(self) -> None:
        """Open the most promising port that will open."""
        if self._status is not None and self._status.cause:
            time.sleep(RETRY_S)
        gone = self._candidates.streamed_on
        complaints: list[tuple[str, Trouble]] = []
        for port in self._candidates.in_order():
            search, device = BaudSearch(self._baud, self._found_baud), self._candidates.title(port)
            try:
                self._connection = Connection(port, device, search, self._decoder, self._command)
            except LinkError as error:
                self._candidates.note(port, Promise.UNOPENED)
                complaints.append((port, error.trouble))
                continue
            self._report("reconnecting" if gone else "connecting", port)
            return
        if self._released is not None and self._candidates.is_released(self._released.port):
            self._show(self._released)
        elif gone and all(trouble.cause == "no board" for _, trouble in complaints):
            self._complain(gone, Trouble("no board", advice.vanished(gone)))
        else:
            self._complain(*(*complaints, ("", Trouble("no board", advice.no_board(), True)))[0])

    def _listen(self, link: Connection) -> None:
        if not link.has_backlog:
            time.sleep(self._decoder.pause_s(clock.now_s()))
        try:
            events = link.read()
        except LinkError as error:
            self._hang_up()
            self._candidates.note(link.port, Promise.UNOPENED)
            if not self._candidates.has_better(link.port, Promise.UNOPENED):
                self._complain(link.port, error.trouble)
            return
        now_s = clock.now_s()
        trouble = link.trouble(now_s)
        if any(isinstance(event, Block) for event in events):
            self._candidates.note_streaming(link.port)
            self._found_baud, self._reopen_s = link.search.baud, REOPEN_S
            is_hint = trouble is not None and trouble.message == advice.MAYBE_RATES
            self._report("streaming", link.port, trouble if is_hint else None)
        elif link.sampled_s is not None and now_s - link.sampled_s < _MEASURING_S:
            pass
        elif trouble is not None:
            self._wait_or_leave(link, trouble, now_s)
        elif link.is_reading(now_s) and not self._decoder.is_ours:
            self._report("streaming", link.port, Trouble("", advice.MEASURING))
        self._events += events

    def _wait_or_leave(self, link: Connection, trouble: Trouble, now_s: float) -> None:
        open_s = now_s - link.opened_s
        if trouble.cause == "no waveform" and open_s < NO_WAVEFORM_S:
            trouble = Trouble(trouble.cause, trouble.message)
        if self._candidates.streamed_on is not None and link.sampled_s is not None:
            self._reopen_if_dead(link, now_s)
        elif self._should_move_on(link, now_s):
            self._hang_up()
            return
        elif self._candidates.streamed_on is not None:
            self._reopen_if_dead(link, now_s)
        elif self._has_lost_patience(link, trouble, now_s):
            self._let_go(link.port, trouble)
            return
        self._complain(link.port, trouble)

    def _reopen_if_dead(self, link: Connection, now_s: float) -> None:
        if now_s - (link.heard_s or link.opened_s) > self._reopen_s:
            self._hang_up()
            self._reopen_s *= 2  # each try resets the board

    def _should_move_on(self, link: Connection, now_s: float) -> bool:
        if now_s - link.opened_s < connection.BOOT_S or now_s - self._looked_s < _LOOK_AROUND_S:
            return False
        self._looked_s = now_s
        promise = Promise.TALKS if link.heard_s is not None else Promise.SILENT
        self._candidates.note(link.port, promise)
        return self._candidates.has_better(link.port, promise)

    def _has_lost_patience(self, link: Connection, trouble: Trouble, now_s: float) -> bool:
        if trouble.cause in ("leads off", "sensor", "column"):  # the sketch is the right one
            return False
        if self._keep_port and not self._candidates.has_better(link.port, Promise.UNOPENED):
            return False
        is_idle = link.heard_s is None and self._command is None
        is_hopeless = trouble.is_final and trouble.cause != "no waveform"
        patience_s = SILENT_PATIENCE_S if is_idle or is_hopeless else PATIENCE_S
        return now_s - link.asked_s > patience_s

    def _let_go(self, port: str, trouble: Trouble) -> None:
        self._hang_up()
        self._candidates.release(port)
        message = advice.let_go(port, trouble.message if trouble.is_final else "")
        self._released = LinkStatus("failed", port, message, trouble.cause, released=True)

    def _hang_up(self, drain: bool = False) -> None:
        link, self._connection = self._connection, None
        if link is not None:
            try:
                with suppress(LinkError):  # nothing more can be read, but what is held is good
                    self._events += link.drain() if drain else []
            finally:
                self._events += link.close()

    def _complain(self, port: str, trouble: Trouble, released: bool = False) -> None:
        state: State = "failed" if trouble.is_final else "connecting"
        state = "reconnecting" if self._candidates.streamed_on else state
        self._show(LinkStatus(state, port, trouble.message, trouble.cause, released))

    def _report(self, state: State, port: str, hint: Trouble | None = None) -> None:
        hint = hint or Trouble("", "")
        self._show(LinkStatus(state, port, hint.message, hint.cause))

    def _show(self, status: LinkStatus) -> None:
        if status != self._status:
            self._status = status
            self._events.append(status)
