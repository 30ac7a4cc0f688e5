"""Lists the serial ports without opening any. Loads neither numpy nor Qt."""

import os
import sys
from dataclasses import dataclass

from serial.tools import list_ports as system_ports

_ARDUINO_VENDORS = {0x2341, 0x2A03}
# A classic Nano has no USB identity of its own, only that of its bridge chip.
_BRIDGES = {
    (0x0403, 0x6001),  # FT232R
    (0x0403, 0x6015),  # FT231X
    (0x1A86, 0x7523),  # CH340
    (0x1A86, 0x55D3),  # CH343
    (0x1A86, 0x55D4),  # CH9102
    (0x10C4, 0xEA60),  # CP210x
}


@dataclass(frozen=True)
class PortInfo:
    device: str
    description: str
    looks_like_board: bool


def list_ports() -> list[PortInfo]:
    """Every serial port: first those that look like a board, and COM9 before COM10."""
    ports = [
        PortInfo(
            port.device,
            "" if port.description in (None, "n/a") else port.description,
            port.vid in _ARDUINO_VENDORS or (port.vid, port.pid) in _BRIDGES,
        )
        for port in system_ports.comports()
    ]
    return sorted(
        ports, key=lambda port: (not port.looks_like_board, len(port.device), port.device)
    )


def listed_name(port: str) -> str:
    """The name under which the system lists a port that the user may have spelled otherwise."""
    if sys.platform == "win32":
        return port.upper().removeprefix("\\\\.\\").removesuffix(":")
    else:
        return os.path.realpath(port).replace("/dev/tty.", "/dev/cu.")  # macOS has both
