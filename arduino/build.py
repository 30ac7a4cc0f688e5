"""Builds the firmware that `heart-monitor upload` sends: `python -m arduino.build`.

Run it after any change in this folder; a test fails until you have. It needs Debian 12's gcc-avr
and avr-libc, since another compiler gives other bytes.
"""

import subprocess
import tempfile
from pathlib import Path

from monitor.device.setting import SETTINGS
from monitor.device.sketch import write_sketch
from monitor.device.upload.image import image_path

CORE = Path(__file__).resolve().with_name("nano_core")
_FLAGS = (
    *("-mmcu=atmega328p", "-DF_CPU=16000000UL", "-std=gnu++11", "-Os", "-flto"),
    *("-Wall", "-Wextra", "-Werror", "-fno-exceptions", "-fno-threadsafe-statics"),
    *("-nostdlib", "-Wl,--gc-sections"),  # no library's code gets in unnoticed
)


def build(sketch: Path) -> Path:
    """Compile a sketch that was written out, and return the Intel HEX file beside it."""
    source, program, image = map(sketch.with_suffix, (".cpp", ".elf", ".hex"))
    source.write_text(f'#include <Arduino.h>\n#include "{sketch.name}"\n')
    sources = (CORE / "start.S", CORE / "core.cpp", source)
    subprocess.run(["avr-gcc", *_FLAGS, "-I", CORE, *sources, "-lgcc", "-o", program], check=True)
    subprocess.run(["avr-objcopy", "-O", "ihex", program, image], check=True)
    return image


def main() -> None:
    for setting in SETTINGS:
        with tempfile.TemporaryDirectory() as folder:
            sketch = write_sketch(Path(folder), setting.sensor, setting.accelerometer)
            text = build(sketch).read_text()
        image_path(setting).write_text(text, newline="\n")
        print(f"Wrote {image_path(setting)}")


if __name__ == "__main__":
    main()
