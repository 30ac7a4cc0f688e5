"""Compiles the real sketch and runs it under simavr, with a waveform on its ADC.

nano = Nano(tmp_path)                       # skips without the tools; fails in CI
run = nano.run(samples)                     # as fast as it goes
with nano.plugged_in(samples) as port: ...  # on a pseudo-terminal at port.path
"""

import os
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from monitor.device.protocol import BAUD, MAX_READING
from monitor.device.sketch import write_sketch
from tests.device.fake_port import FakePort

CYCLES_PER_S = 16_000_000
SUPPLY_MV = 5000
INSTALL = (
    "sudo apt-get install gcc gcc-avr avr-libc arduino-core-avr arduino-builder "
    "libsimavr-dev libelf-dev"
)
HARDWARE = (Path("/usr/share/arduino/hardware"), Path("/usr/share/arduino-builder"))


def require_tools():
    programs = all(map(shutil.which, ("cc", "avr-g++", "arduino-builder")))
    files = (*HARDWARE, Path("/usr/include/simavr/sim_avr.h"), Path("/usr/include/libelf.h"))
    if not (programs and all(path.exists() for path in files)):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"needs the AVR tools and simavr: {INSTALL}")


def _call(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, check=False)
    assert done.returncode == 0, (done.returncode, done.stderr.decode(errors="replace"))
    return done


@dataclass(frozen=True)
class Run:
    stream: bytes
    sample_cycles: np.ndarray  # when each conversion of A0 began
    flashes_s: np.ndarray  # when the LED came on, from the first sample


class Nano:
    def __init__(self, folder, signal="ppg", accelerometer=False, baud=BAUD):
        require_tools()
        self._folder = folder
        sketch = write_sketch(folder, signal, accelerometer)
        sketch.write_text(sketch.read_text().replace(f"BAUD {BAUD}", f"BAUD {baud}"))
        (build := folder / "build").mkdir()
        self.compiler_output = _call(
            *("arduino-builder", "-compile", "-warnings", "all", "-tools", "/usr/bin"),
            *("-hardware", HARDWARE[0], "-hardware", HARDWARE[1], "-build-path", build),
            *("-fqbn", "arduino:avr:nano:cpu=atmega328"),
            *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__", sketch),
        ).stderr.decode()
        source = Path(__file__).with_name("nano.c")
        _call("cc", "-O2", source, "-o", folder / "nano", "-lsimavr", "-lelf")

    def _command(self, samples, motion, lead_pins, rate_hz):
        rows = np.zeros((len(samples), 6))
        rows[:, 0] = samples
        rows[:, 1:4] = 0 if motion is None else motion
        rows = np.ceil(rows * SUPPLY_MV / MAX_READING)  # simavr's scale; the chip's is 1024
        rows[:, 4:] = 0 if lead_pins is None else lead_pins
        rows.astype(np.uint16).tofile(self._folder / "inputs")
        files = ("nano", "build/heart_monitor.ino.elf", "inputs", "events")
        return [*(self._folder / name for name in files), str(rate_hz)]

    def run(self, samples, motion=None, lead_pins=None):
        """`samples` and `motion` are in ADC counts; `lead_pins` has columns for D10 and D11."""
        stream = _call(*self._command(samples, motion, lead_pins, 0)).stdout
        events = [line.split(" ", 1) for line in (self._folder / "events").read_text().splitlines()]
        sampled, lit = (
            np.array([int(cycle) for cycle, what in events if what == wanted])
            for wanted in ("adc 0", "led 1")
        )
        return Run(stream, sampled, (lit - sampled[0]) / CYCLES_PER_S)

    @contextmanager
    def plugged_in(self, samples, motion=None, lead_pins=None, rate_hz=1000):
        """A `FakePort` on which the board boots once it is opened. `rate_hz=0` does not pace it."""
        command = self._command(samples, motion, lead_pins, rate_hz)

        def output():
            with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
                try:
                    while data := process.stdout.read(4096):
                        yield 0.0, data
                finally:
                    process.kill()

        chunks = output()
        try:
            with FakePort() as port:
                port.play(chunks)
                yield port
        finally:
            chunks.close()
