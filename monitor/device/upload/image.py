"""The built firmware for each setting, which arduino/build.py writes as Intel HEX."""

from pathlib import Path

from monitor.device.setting import Setting
from monitor.model.errors import MonitorError

_DATA, _END = 0, 1  # kinds of record


def image_path(setting: Setting) -> Path:
    return Path(__file__).with_name("built") / f"{setting.name}.hex"


def read_image(path: Path) -> bytes:
    """The program's bytes from address 0 on. Each line's checksum is verified."""
    try:
        return _parse(path.read_text(encoding="ascii"))
    except (OSError, ValueError) as error:
        raise MonitorError(
            f"The firmware file {path} is missing or damaged. Install heart-monitor again."
        ) from error


def _parse(text: str) -> bytes:
    image = b""
    for line in text.split():
        record = bytes.fromhex(line.removeprefix(":"))
        size, high, low, kind, *data, _ = record
        if sum(record) % 256 or size != len(data):
            raise ValueError("a damaged record")
        if kind == _END and image:
            return image
        if kind != _DATA or high << 8 | low != len(image):
            raise ValueError("a record out of order")
        image += bytes(data)
    raise ValueError("no end record")
