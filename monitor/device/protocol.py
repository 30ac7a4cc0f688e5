"""The lines of the sketch's stream, as docs/stream.md specifies them."""

import re
from binascii import crc_hqx
from dataclasses import dataclass

from monitor.device.setting import Sensor
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Signal

STREAM_VERSION = 2  # the newest that we read
FIRMWARE_VERSION = "2.0"
RATE_HZ = 1000
BAUD = 115200
GROUP_SAMPLES = 32
MOTION_STEP = 8
MAX_READING = 1023
COUNT_MODULUS = 1 << 32
CRC_SEED = 0xFFFF

LINE_END = b"\r\n"
MARK = b"#::"  # a comment to numpy, and a label without a value to the Serial Plotter
MOTION = MARK + b"a="
LEADS_OFF = MARK + b"leads=off;"
LEADS_ON = MARK + b"leads=on;"
LOST = b"nan"  # in place of a reading that was not taken

_SEALED = re.compile(rb"(#::[!-~]+;)crc=([0-9A-F]{4});")
_CHECK = re.compile(rb"#::n=(\d{1,10});dropped=(\d{1,10});sum=([0-9A-F]{4});")
_LATE = re.compile(rb";late=(\d{1,10});")
_FAULT = re.compile(rb"#::fault=([a-z0-9-]{1,40});")
_IDENTITY = re.compile(rb"#::heart-monitor;stream=(\d{1,6});")
_MAX_FULL_SCALE = 999_999  # a reading has at most six digits
_SIGNALS: dict[str, Signal] = {"ppg": "ppg", "ecg": "ecg"}


@dataclass(frozen=True)
class Identity:
    version: int
    firmware: str
    rate_hz: float | None
    signal: Signal | None
    full_scale: float | None = None
    with_pulse: bool = False  # each line's second reading is a pulse beside this ECG
    with_red: bool = False  # or the red light beside this infrared

    @property
    def readings_per_line(self) -> int:
        return 2 if self.with_pulse or self.with_red else 1


@dataclass(frozen=True)
class Check:
    count: int  # sampling instants since boot, whether sent or dropped
    dropped: int
    data_crc: int
    late: int | None = None  # samples taken after their time, where the board counts them


@dataclass(frozen=True)
class Fault:
    """Why the board sends no samples."""

    code: str


# What the sketch says of itself on a Nano.
IDENTITIES: dict[Sensor, Identity] = {
    "ppg": Identity(1, FIRMWARE_VERSION, RATE_HZ, "ppg", MAX_READING),
    "ecg": Identity(1, FIRMWARE_VERSION, RATE_HZ, "ecg", MAX_READING),
    "both": Identity(2, FIRMWARE_VERSION, 800, "ecg", MAX_READING, with_pulse=True),
    "max30102": Identity(2, FIRMWARE_VERSION, 400, "ppg", (1 << 18) - 1, with_red=True),
}


def crc_of(lines: list[bytes], crc: int) -> int:
    """The running CRC after these data lines."""
    return crc_hqx(LINE_END.join([*lines, b""]), crc)


def seal(text: bytes) -> bytes:
    return b"%scrc=%04X;" % (text, crc_hqx(text, CRC_SEED))


def identity_line(identity: Identity) -> bytes:
    text = f"heart-monitor;stream={identity.version};firmware={identity.firmware};"
    text += f"rate_hz={identity.rate_hz:g};signal={identity.signal};"
    text += "second=pulse;" * identity.with_pulse + "second=red;" * identity.with_red
    text += "" if identity.full_scale is None else f"full_scale={identity.full_scale:.0f};"
    return seal(MARK + text.encode())


def check_line(check: Check) -> bytes:
    text = MARK + b"n=%d;dropped=%d;sum=%04X;" % (check.count, check.dropped, check.data_crc)
    return seal(text if check.late is None else text + b"late=%d;" % check.late)


def fault_line(fault: Fault) -> bytes:
    return seal(MARK + f"fault={fault.code};".encode())


def read_sealed(line: bytes) -> Identity | Check | Fault | None:
    """What an intact identity, check or fault line says. Any other line gives None."""
    sealed = _SEALED.fullmatch(line)
    if sealed is None or seal(sealed[1]) != line:
        return None
    if check := _CHECK.match(line):
        late = int(found[1]) if (found := _LATE.search(line)) else None
        return Check(int(check[1]), int(check[2]), int(check[3], 16), late)
    if fault := _FAULT.match(line):
        return Fault(fault[1].decode())
    if identity := _IDENTITY.match(line):
        fields = dict(field.partition("=")[::2] for field in line.decode().split(";"))
        return Identity(
            int(identity[1]),
            fields.get("firmware", ""),
            _number(fields.get("rate_hz", ""), MIN_RATE_HZ, MAX_RATE_HZ),
            _SIGNALS.get(fields.get("signal", "")),
            _number(fields.get("full_scale", ""), 1, _MAX_FULL_SCALE),
            with_pulse=fields.get("second") == "pulse",
            with_red=fields.get("second") == "red",
        )
    return None


def _number(text: str, lowest: float, highest: float) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if lowest <= value <= highest else None
