"""Writes out the Arduino sketch that comes with the package."""

import re
from pathlib import Path

from monitor.model.block import Signal
from monitor.model.errors import MonitorError

_NAME = "heart_monitor"  # the Arduino IDE wants a sketch and its folder to share a name
_PACKAGE = Path(__file__).resolve().parents[1]
_HOMES = (_PACKAGE / "firmware", _PACKAGE.parent / "arduino" / _NAME)  # installed; a checkout


def sketch_text(signal: Signal = "ppg", accelerometer: bool = False) -> str:
    """The sketch's source, with its settings filled in."""
    source = next((path for home in _HOMES if (path := home / f"{_NAME}.ino").is_file()), None)
    if source is None:
        raise MonitorError("This installation lacks the sketch. Install heart-monitor again.")
    text = source.read_text(encoding="utf-8")
    for setting, on in (("SIGNAL_ECG", signal == "ecg"), ("USE_ACCELEROMETER", accelerometer)):
        text = re.sub(rf"(?m)^#define {setting} \d", f"#define {setting} {on:d}", text)
    return text


def write_sketch(folder: Path, signal: Signal = "ppg", accelerometer: bool = False) -> Path:
    """Write the sketch under `folder`, never over a different file, and return its path."""
    text = sketch_text(signal, accelerometer)
    path = (folder if folder.resolve().name == _NAME else folder / _NAME) / f"{_NAME}.ino"
    try:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8", newline="\n") as file:
                file.write(text)
        elif path.read_text(encoding="utf-8", errors="replace") != text:
            raise MonitorError(
                f"{path} exists and differs from this sketch. Move it away or name another folder."
            )
    except OSError as error:
        raise MonitorError(
            f"The sketch cannot be written to {path} ({error.strerror}). Name another folder."
        ) from error
    return path
