"""Writes out the Arduino sketch that comes with the package."""

import re
from pathlib import Path

from monitor.device.setting import Sensor, Setting
from monitor.model.errors import MonitorError

_NAME = "heart_monitor"  # the Arduino IDE wants a sketch and its folder to share a name
_MAIN_FILE = f"{_NAME}.ino"
_PACKAGE = Path(__file__).resolve().parents[1]
_HOMES = (_PACKAGE / "firmware", _PACKAGE.parent / "arduino" / _NAME)  # installed; a checkout


def sketch_files(setting: Setting) -> dict[str, str]:
    """The text of each of the sketch's files by its name, with the setting filled in."""
    home = next((home for home in _HOMES if (home / _MAIN_FILE).is_file()), None)
    if home is None:
        raise MonitorError("This installation lacks the sketch. Install heart-monitor again.")
    paths = (*sorted(home.glob("*.h")), home / _MAIN_FILE)
    files = {path.name: path.read_text(encoding="utf-8") for path in paths}
    switches = {
        "SIGNAL_ECG": setting.has_electrodes,
        "WITH_PULSE": setting.sensor == "both",
        "USE_MAX30102": setting.sensor == "max30102",
        "USE_ACCELEROMETER": setting.accelerometer,
    }
    for name, on in switches.items():
        line = f"#define {name} {on:d}"
        files[_MAIN_FILE] = re.sub(rf"(?m)^#define {name} \d", line, files[_MAIN_FILE])
    return files


def write_sketch(folder: Path, signal: Sensor = "ppg", accelerometer: bool = False) -> Path:
    """Write the sketch under `folder`, never over a different file, and return the main file."""
    files = sketch_files(Setting(signal, accelerometer))
    home = folder if folder.resolve().name == _NAME else folder / _NAME
    try:
        for name, text in files.items():
            path = home / name
            if path.exists() and path.read_text(encoding="utf-8", errors="replace") != text:
                raise MonitorError(
                    f"{path} exists and differs from this sketch. "
                    "Move it away or name another folder."
                )
        home.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            if not (home / name).exists():
                with (home / name).open("x", encoding="utf-8", newline="\n") as file:
                    file.write(text)
    except OSError as error:
        raise MonitorError(
            f"The sketch cannot be written to {home} ({error.strerror}). Name another folder."
        ) from error
    return home / _MAIN_FILE
