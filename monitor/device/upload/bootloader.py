"""Talks to an Arduino bootloader in STK500 version 1 (Atmel's application note AVR061)."""

import contextlib
import time

import serial

from monitor.device.link import open_port

PAGE_BYTES = 128
_SYNC, _ENTER, _LEAVE, _ADDRESS, _WRITE, _READ, _SIGNATURE = (
    bytes([code]) for code in (0x30, 0x50, 0x51, 0x55, 0x64, 0x74, 0x75)
)
_END, _IN_SYNC, _OK = b"\x20", b"\x14", b"\x10"
_A_PAGE_OF_FLASH = PAGE_BYTES.to_bytes(2, "big") + b"F"
_POLL_S = 0.05
_RESET_S = 0.1  # for the capacitor between DTR and the reset pin to charge
_START_S = 0.2
# A bootloader first blinks for up to 0.4 s, and meanwhile holds only two bytes: more than one call
# in that time would confuse it. It gives up after a second without one.
_CALL_S = 0.5
_CALLS = 3
_ANSWER_S = 3.0


class NoAnswerError(Exception):
    """The board stopped answering, or answered nonsense."""


class Bootloader:
    """An open port. Its methods raise `NoAnswerError`, also if the port has gone."""

    def __init__(self, port: str, baud: int) -> None:
        self._serial: serial.Serial = open_port(port, baud, _POLL_S)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.close()

    def wake(self) -> bytes | None:
        """Reset the board. The chip's signature, or None if no bootloader answers at this speed."""
        with contextlib.suppress(OSError):  # not every port has these lines
            self._serial.dtr = self._serial.rts = False
            time.sleep(_RESET_S)
            self._serial.dtr = self._serial.rts = True
        time.sleep(_START_S)
        for _ in range(_CALLS):
            self._send(_SYNC)
            if self._hears(_IN_SYNC + _OK, _CALL_S):
                with contextlib.suppress(NoAnswerError):  # a sketch's output can look like one
                    return self._signature()
        return None

    def begin(self) -> None:
        self._ask(_ENTER)

    def write_page(self, address: int, page: bytes) -> None:
        self._seek(address)
        self._ask(_WRITE + _A_PAGE_OF_FLASH + page)

    def read_page(self, address: int) -> bytes:
        self._seek(address)
        return self._ask(_READ + _A_PAGE_OF_FLASH, PAGE_BYTES)

    def start_program(self, baud: int, greeting: bytes, within_s: float) -> bool:
        """Leave the bootloader, and tell whether the program then says `greeting`."""
        self._ask(_LEAVE)
        try:
            self._serial.baudrate = baud
        except Exception as error:  # pyserial lets termios.error and others through
            raise NoAnswerError from error
        return self._hears(greeting, within_s)

    def _signature(self) -> bytes:
        self._send(_SIGNATURE)
        start = self._receive(2)
        for _ in range(_CALLS):  # late answers to earlier calls
            start = self._receive(2) if start == _IN_SYNC + _OK else start
        return _unframed(start + self._receive(3))

    def _seek(self, address: int) -> None:
        self._ask(_ADDRESS + (address // 2).to_bytes(2, "little"))  # it counts 16-bit words

    def _ask(self, command: bytes, answer_bytes: int = 0) -> bytes:
        self._send(command)
        return _unframed(self._receive(answer_bytes + 2))

    def _send(self, command: bytes) -> None:
        try:
            self._serial.write(command + _END)
        except OSError as error:
            raise NoAnswerError from error

    def _read(self, count: int) -> bytes:
        try:
            return self._serial.read(count)
        except OSError as error:
            raise NoAnswerError from error

    def _receive(self, count: int) -> bytes:
        data, until_s = b"", time.monotonic() + _ANSWER_S
        while len(data := data + self._read(count - len(data))) < count:
            if time.monotonic() > until_s:
                raise NoAnswerError
        return data

    def _hears(self, wanted: bytes, within_s: float) -> bool:
        heard, until_s = b"", time.monotonic() + within_s
        while heard != wanted and time.monotonic() < until_s:
            heard = (heard + self._read(1))[-len(wanted) :]
        return heard == wanted


def _unframed(answer: bytes) -> bytes:
    if not (answer.startswith(_IN_SYNC) and answer.endswith(_OK)):
        raise NoAnswerError
    return answer[1:-1]
