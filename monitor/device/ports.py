"""Lists the serial ports without opening any. Loads neither numpy nor Qt."""

import os
import sys
from dataclasses import dataclass

from serial.tools import list_ports as system_ports

# Arduino (two ids), Espressif, Raspberry Pi, Adafruit, SparkFun and Seeed
_BOARD_VENDORS = {0x2341, 0x2A03, 0x303A, 0x2E8A, 0x239A, 0x1B4F, 0x2886}
# A Leonardo or a Micro while it awaits an upload, which needs the port for itself.
_BOOT_LOADERS = {(vendor, product) for vendor in (0x2341, 0x2A03) for product in (0x36, 0x37)}
# A classic Nano has no USB identity of its own, only that of its bridge chip.
_BRIDGES = {
    (0x0403, 0x6001),  # FT232R
    (0x0403, 0x6015),  # FT231X
    (0x1A86, 0x7523),  # CH340
    (0x1A86, 0x7522),  # CH340K
    (0x1A86, 0x5523),  # CH341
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
            _looks_like_board((port.vid, port.pid)),
        )
        for port in system_ports.comports()
    ]
    return sorted(
        ports, key=lambda port: (not port.looks_like_board, len(port.device), port.device)
    )


def _looks_like_board(usb_id: tuple[int | None, int | None]) -> bool:
    return usb_id in _BRIDGES or (usb_id[0] in _BOARD_VENDORS and usb_id not in _BOOT_LOADERS)


def listed_name(port: str) -> str:
    """The name under which the system lists a port that the user may have spelled otherwise."""
    if sys.platform == "win32":
        return port.upper().removeprefix("\\\\.\\").removesuffix(":")
    else:
        return os.path.realpath(port).replace("/dev/tty.", "/dev/cu.")  # macOS has both
