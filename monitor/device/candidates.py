"""Which ports are worth opening, and in what order. Each opening resets the device behind it."""

import sys
from enum import IntEnum
from pathlib import Path

from monitor.device import ports


class Promise(IntEnum):
    """What the last visit to a port showed."""

    UNOPENED = 0  # busy, refused or gone
    SILENT = 1
    TALKS = 2
    UNTRIED = 3


class Candidates:
    """Only the port that the user `named` need not look like a board."""

    def __init__(self, named: str | None) -> None:
        self.streamed_on: str | None = None
        self._named = named
        self._listed: dict[str, ports.PortInfo] = {}
        self._promises: dict[str, Promise] = {}
        self._released: set[str] = set()
        self._bystanders: set[str] = set()  # other boards, which were there beside ours
        self._is_streaming = False

    def in_order(self) -> list[str]:
        self._listed = {ports.listed_name(port.device): port for port in ports.list_ports()}
        self._is_streaming = False
        boards = {name: port.device for name, port in self._listed.items() if port.looks_like_board}
        named = [self._named] if self._named else []
        if named and self.streamed_on is None:
            boards = {}
        # A port that was unplugged may come back as anything.
        self._bystanders &= boards.keys()
        self._released = set(filter(self._is_there, self._released))
        self._promises = {p: seen for p, seen in self._promises.items() if self._is_there(p)}
        skipped = self._bystanders | set(map(ports.listed_name, named))
        found = named + [device for name, device in boards.items() if name not in skipped]
        found = [port for port in found if port not in self._released]
        return sorted(found, key=lambda port: -self._promise(port))

    def has_better(self, port: str, promise: Promise) -> bool:
        others = (other for other in self.in_order() if other != port and self._is_there(other))
        return any(self._promise(other) > promise for other in others)

    def title(self, port: str) -> str:
        listed = self._listed.get(ports.listed_name(port))
        return f"{listed.description} on {port}" if listed and listed.description else port

    def note(self, port: str, promise: Promise) -> None:
        self._promises[port] = promise

    def note_streaming(self, port: str) -> None:
        if not self._is_streaming:
            self._bystanders = set(self._listed) - {ports.listed_name(port)}
            self.streamed_on, self._is_streaming = port, True
            self._promises.pop(port, None)

    def release(self, port: str) -> None:
        self._released.add(port)

    def is_released(self, port: str) -> bool:
        return port in self._released

    def forgive(self) -> None:
        self._released, self._promises = set(), {}

    def _promise(self, port: str) -> Promise:
        return self._promises.get(port, Promise.UNTRIED)

    def _is_there(self, port: str) -> bool:
        is_listed = ports.listed_name(port) in self._listed
        # Windows has virtual ports that it does not list, and no file to look for.
        return is_listed or (
            port == self._named and (sys.platform == "win32" or Path(port).exists())
        )
