"""A real board: finds it, listens to it, and finds it again when it goes away."""

import time
from typing import Literal

from monitor.device import advice, clock, ports
from monitor.device.decoder import Decoder
from monitor.device.link import Link, LinkError
from monitor.device.protocol import BAUD
from monitor.device.source import Event, LinkStatus
from monitor.model.block import Block, check_rate
from monitor.model.errors import UsageError

RETRY_S = 0.2
BOOT_S = 5.0  # opening the port resets the board, which may take 3 s to start
STALL_S = 2.0
REOPEN_S = 20.0  # a port can stay open but dead after sleep; no stall lasts this long
_BACKLOG_BYTES = 2048  # after a read this large, more is likely to be waiting


class Board:
    """The `Source` for a serial port. Without `port`, it tries those that look like a board.

    `rate_hz` overrides the stated and the measured rate. `columns` and `motion` choose among
    the values of a sketch that prints several on a line.
    """

    def __init__(
        self,
        port: str | None = None,
        baud: int = BAUD,
        rate_hz: float | None = None,
        columns: tuple[str, ...] = (),
        motion: tuple[str, ...] = (),
    ) -> None:
        if baud <= 0:
            raise UsageError(f"A baud rate of {baud} makes no sense. The sketch uses {BAUD}.")
        self._named, self._baud = port, baud
        self._decoder = Decoder(None if rate_hz is None else check_rate(rate_hz), columns, motion)
        self._link: Link | None = None
        self._status: LinkStatus | None = None
        self._streamed_on: str | None = None
        self._bystanders: set[str] = set()  # other boards, which were there beside ours
        self._untried: list[str] = []
        self._listed: dict[str, ports.PortInfo] = {}
        self._complaint: tuple[str, str] | None = None  # the first (port, message) of a round
        self._flowing = False
        self._backlog = False
        self._opened_s = self._sampled_s = 0.0
        self._heard_s: float | None = None

    def read(self) -> list[Event]:
        if self._status is None:
            return self._report("connecting" if self._named else "searching", self._named or "")
        if self._link is None:
            return self._connect()
        if not self._backlog:
            time.sleep(self._decoder.pause_s(clock.now_s()))
        port = self._link.port
        try:
            data = self._link.read()
            self._backlog = len(data) >= _BACKLOG_BYTES
            return self._receive(port, data, clock.now_s())
        except LinkError as error:
            return self._hang_up() + self._complain(port, str(error))

    def close(self) -> list[Event]:
        events: list[Event] = []
        try:
            if self._link is not None:
                events += self._decoder.push(self._link.read(wait=False), clock.now_s())
        except LinkError:
            pass  # nothing more can be read, but what is held is still good
        return events + self._hang_up() + self._decoder.close(clock.now_s())

    def _connect(self) -> list[Event]:
        if not self._untried:
            if self._status is not None and self._status.state in ("failed", "reconnecting"):
                time.sleep(RETRY_S)
            self._untried, self._complaint = self._candidates(), None
        if not self._untried:
            gone = self._streamed_on
            return self._complain(gone or "", advice.vanished(gone) if gone else advice.no_board())
        port = self._untried.pop(0)
        try:
            self._link = Link(port, self._baud)
        except LinkError as error:
            gone = self._streamed_on if str(error) == advice.missing(port) else None
            return self._complain(port, advice.vanished(gone) if gone else str(error))
        listed = self._listed.get(ports.listed_name(port))
        device = f"{listed.description} on {port}" if listed and listed.description else port
        self._decoder.connect(device, self._link.is_mid_stream())
        self._opened_s = self._sampled_s = clock.now_s()
        self._heard_s, self._flowing = None, False
        return self._report("connecting" if self._streamed_on is None else "reconnecting", port)

    def _candidates(self) -> list[str]:
        """The ports worth opening. Only the user's own choice need not look like a board."""
        self._listed = {ports.listed_name(port.device): port for port in ports.list_ports()}
        boards = {name: port.device for name, port in self._listed.items() if port.looks_like_board}
        named = [self._named] if self._named else []
        if named and self._streamed_on is None:
            return named
        self._bystanders &= boards.keys()
        skipped = self._bystanders | set(map(ports.listed_name, named))
        return named + [device for name, device in boards.items() if name not in skipped]

    def _receive(self, port: str, data: bytes, now_s: float) -> list[Event]:
        events = self._decoder.push(data, now_s)
        if data:
            self._heard_s = now_s
        if any(isinstance(event, Block) for event in events):
            if not self._flowing:
                self._bystanders = set(self._listed) - {ports.listed_name(port)}
            self._streamed_on, self._flowing, self._sampled_s = port, True, now_s
            self._untried, self._complaint = [], None
            return self._report("streaming", port) + events
        if problem := self._diagnose(port, now_s):
            dead = now_s - (self._heard_s or self._opened_s) > REOPEN_S
            if self._untried or dead or self._has_alternative(port, now_s):
                events += self._hang_up()
            events += self._complain(port, problem)
        return events

    def _diagnose(self, port: str, now_s: float) -> str:
        if self._decoder.problem:
            return self._decoder.problem
        if now_s - self._sampled_s < (STALL_S if self._flowing else BOOT_S):
            return ""
        if self._heard_s is not None and self._decoder.sees_garbage:
            return advice.wrong_baud(port, self._baud)
        if self._decoder.is_holding and not self._flowing:
            return ""
        if self._heard_s is None or now_s - self._heard_s >= STALL_S:
            return advice.silent(port)
        return "" if self._decoder.is_holding else advice.no_samples(port)

    def _has_alternative(self, port: str, now_s: float) -> bool:
        """Now and then, on a port that gives nothing: whether another is worth a try."""
        if self._flowing or now_s - self._opened_s < BOOT_S:
            return False
        return self._candidates() not in ([port], [])

    def _hang_up(self) -> list[Event]:
        if self._link is None:
            return []
        self._link.close()
        self._link = None
        return self._decoder.disconnect(clock.now_s())

    def _complain(self, port: str, message: str) -> list[Event]:
        """Report a problem, but not while another port remains to be tried."""
        if self._complaint is None or self._link is not None:
            self._complaint = port, message
        if self._untried:
            return []
        return self._report("reconnecting" if self._streamed_on else "failed", *self._complaint)

    def _report(
        self,
        state: Literal["searching", "connecting", "streaming", "reconnecting", "failed"],
        port: str,
        message: str = "",
    ) -> list[Event]:
        status = LinkStatus(state, port, message)
        changed, self._status = status != self._status, status
        return [status] if changed else []
