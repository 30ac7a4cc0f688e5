"""The lines of the sketch's stream, as docs/stream.md specifies them."""

import re
from binascii import crc_hqx
from dataclasses import dataclass

from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Signal

STREAM_VERSION = 1
FIRMWARE_VERSION = "1.0"
RATE_HZ = 1000
BAUD = 115200
GROUP_SAMPLES = 32
IDENTITY_SAMPLES = 1024
MOTION_STEP = 8
MAX_READING = 1023
COUNT_MODULUS = 1 << 32
CRC_SEED = 0xFFFF

LINE_END = b"\r\n"
MARK = b"#::"  # a comment to numpy, and a label without a value to the Serial Plotter
MOTION = MARK + b"a="
LEADS_OFF = MARK + b"leads=off;"
LEADS_ON = MARK + b"leads=on;"

_SEALED = re.compile(rb"(#::[!-~]+;)crc=([0-9A-F]{4});")
_CHECK = re.compile(rb"#::n=(\d{1,10});dropped=(\d{1,10});sum=([0-9A-F]{4});")
_IDENTITY = re.compile(rb"#::heart-monitor;stream=(\d{1,6});")
_SIGNALS: dict[str, Signal] = {"ppg": "ppg", "ecg": "ecg"}


@dataclass(frozen=True)
class Identity:
    version: int
    firmware: str
    rate_hz: float | None
    signal: Signal | None
    full_scale: float | None = None
    with_pulse: bool = False


@dataclass(frozen=True)
class Check:
    count: int  # sampling instants since boot, whether sent or dropped
    dropped: int
    data_crc: int


def crc_of(lines: list[bytes], crc: int) -> int:
    """The running CRC after these data lines."""
    return crc_hqx(LINE_END.join([*lines, b""]), crc)


def seal(text: bytes) -> bytes:
    return b"%scrc=%04X;" % (text, crc_hqx(text, CRC_SEED))


def identity_line(signal: Signal, rate_hz: float = RATE_HZ) -> bytes:
    fields = f"stream={STREAM_VERSION};firmware={FIRMWARE_VERSION};rate_hz={rate_hz:g}"
    return seal(MARK + f"heart-monitor;{fields};signal={signal};".encode())


def check_line(check: Check) -> bytes:
    return seal(MARK + b"n=%d;dropped=%d;sum=%04X;" % (check.count, check.dropped, check.data_crc))


def read_sealed(line: bytes) -> Identity | Check | None:
    """What an intact identity or check line says. Any other line gives None."""
    sealed = _SEALED.fullmatch(line)
    if sealed is None or seal(sealed[1]) != line:
        return None
    if check := _CHECK.match(line):
        return Check(int(check[1]), int(check[2]), int(check[3], 16))
    if identity := _IDENTITY.match(line):
        fields = dict(field.partition("=")[::2] for field in line.decode().split(";"))
        return Identity(
            int(identity[1]),
            fields.get("firmware", ""),
            _rate_hz(fields.get("rate_hz", "")),
            _SIGNALS.get(fields.get("signal", "")),
        )
    return None


def _rate_hz(text: str) -> float | None:
    try:
        rate_hz = float(text)
    except ValueError:
        return None
    return rate_hz if MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ else None
