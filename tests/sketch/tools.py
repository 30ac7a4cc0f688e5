"""The compilers and the simulator. Each thing is built once in a test process."""

import atexit
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

from arduino import build as package_build
from monitor.device.sketch import write_sketch

INSTALL = (
    "sudo apt-get install g++-multilib gcc-avr avr-libc avrdude arduino-core-avr arduino-builder "
    "libsimavr-dev libelf-dev"
)
HERE = Path(__file__).resolve().parent
HARDWARE = (Path("/usr/share/arduino/hardware"), Path("/usr/share/arduino-builder"))
BOARDS = {"nano": "arduino:avr:nano:cpu=atmega328", "mega": "arduino:avr:mega:cpu=atmega2560"}


def require_tools():
    programs = all(map(shutil.which, ("cc", "g++", "avr-g++", "arduino-builder", "avrdude")))
    files = (*HARDWARE, Path("/usr/include/simavr/sim_avr.h"), Path("/usr/include/libelf.h"))
    if not (programs and all(path.exists() for path in (*files, Path("/usr/lib32/crt1.o")))):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"needs the AVR tools and simavr: {INSTALL}")


def call(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, check=False)
    assert done.returncode == 0, (done.returncode, done.stderr.decode(errors="replace"))
    return done


def new_folder():
    require_tools()
    folder = tempfile.mkdtemp(prefix="heart-monitor-sketch-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def simulator():
    program = new_folder() / "simulator"
    call("cc", "-O2", *(HERE / "simulator").glob("*.c"), "-o", program, "-lsimavr", "-lelf", "-lm")
    return program


def simulator_command(**options):
    """See simulator/*.c for the options. A pair is a span of time."""
    texts = {
        name: ":".join(map(str, value)) if isinstance(value, tuple) else value
        for name, value in options.items()
    }
    return [str(simulator()), *(f"{name}={text}" for name, text in texts.items())]


@dataclass(frozen=True)
class Program:
    flash: Path  # as raw bytes
    mcu: str = "atmega328p"
    compiler_output: str = ""

    @property
    def warnings(self):
        """But for those about the Arduino core's own code."""
        found = re.findall(r".*(?:warning:|Low memory).*", self.compiler_output)
        return [line for line in found if not line.startswith(str(HARDWARE[0]))]


def edited_sketch(setting, **defines):
    """As a user would change the lines at its top."""
    sketch = write_sketch(new_folder(), setting.sensor, setting.accelerometer)
    text = sketch.read_text()
    for name, value in defines.items():
        text, count = re.subn(rf"#define {name} \d+", f"#define {name} {value}", text)
        assert count == 1
    sketch.write_text(text)
    return sketch


def raw_flash(hex_file):
    flash = new_folder() / "flash"
    call("avr-objcopy", "-I", "ihex", "-O", "binary", hex_file, flash)
    return flash


@cache
def _core_cache():
    return new_folder()


def built_by_ide(sketch, board="nano"):
    """With the real Arduino core."""
    folder = new_folder()
    done = call(
        *("arduino-builder", "-compile", "-warnings", "all", "-tools", "/usr/bin"),
        *("-hardware", HARDWARE[0], "-hardware", HARDWARE[1], "-fqbn", BOARDS[board]),
        *("-build-path", folder, "-build-cache", _core_cache()),
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__", sketch),
    )
    mcu = "atmega2560" if board == "mega" else "atmega328p"
    output = (done.stdout + done.stderr).decode()
    return Program(raw_flash(folder / f"{sketch.name}.hex"), mcu, output)


@cache
def program(setting, board="nano", **defines):
    """The sketch for a "nano" or a "mega", or built as for the "package"."""
    sketch = edited_sketch(setting, **defines)
    if board == "package":
        return Program(raw_flash(package_build.build(sketch)))
    return built_by_ide(sketch, board)
