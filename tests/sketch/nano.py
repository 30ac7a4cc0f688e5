"""Compiles the real sketch and runs it under simavr, with a waveform on its sensor.

nano = Nano(tmp_path)                       # skips without the tools; fails in CI
run = nano.run(samples)                     # as fast as it goes
with nano.plugged_in(samples) as port: ...  # on a pseudo-terminal at port.path
"""

import subprocess
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from monitor.device.decoder import Decoder
from monitor.device.protocol import BAUD, IDENTITIES, MAX_READING, Check, read_sealed
from monitor.device.setting import Setting
from tests.device.fake_port import FakePort, Heard
from tests.sketch import tools

CYCLES_PER_S = 16_000_000
SUPPLY_MV = 5000
SPARE_S = 3  # a sketch that takes no samples is stopped this long after they would have ended
IN_FLIGHT = 8  # samples that are still in the board when the simulation ends
# Every reading of the ADC, in an order in which neighbours differ.
EVERY_VALUE = np.arange(1100) * 389 % 1024


def decode(stream):
    decoder = Decoder()
    return Heard(decoder.push(stream, 0.0) + decoder.close(0.0))


def channel(heard, name):
    return np.concatenate([block.channels[name] for block in heard.blocks])


def checks_in(stream):
    return [line for line in map(read_sealed, stream.splitlines()) if isinstance(line, Check)]


def assert_all_arrived(received, sent, in_flight=IN_FLIGHT):
    assert len(received) >= len(sent) - in_flight
    np.testing.assert_array_equal(received, sent[: len(received)])


def sensor_options(folder, sensor, samples, motion=None, lead_pins=None):
    """The simulator's options that put these samples, in counts, on the board's sensor."""
    rows = np.zeros((len(samples), 6))
    options = {"inputs": folder / "inputs", "rate_hz": IDENTITIES[sensor].rate_hz}
    rows[:, 1:4] = 0 if motion is None else motion
    if sensor == "max30102":
        np.asarray(samples, np.uint32).tofile(options.setdefault("light", folder / "light"))
    else:
        rows[:, : IDENTITIES[sensor].readings_per_line] = np.reshape(samples, (len(rows), -1))
    rows = np.ceil(rows * SUPPLY_MV / MAX_READING)  # simavr's scale; the chip's is 1024
    rows[:, 4:] = 0 if lead_pins is None else lead_pins
    rows.astype(np.uint16).tofile(options["inputs"])
    return options


@dataclass(frozen=True)
class Run:
    stream: bytes
    events: list[list[str]]

    def cycles_of(self, wanted):
        return np.array([int(cycle) for cycle, event in self.events if event == wanted])

    @property
    def sample_cycles(self):
        """When each conversion of A0 began."""
        return self.cycles_of("adc 0")

    @property
    def flashes_s(self):
        """When the LED came on, from the first sample."""
        first = min([*self.sample_cycles[:1], *self.cycles_of("light 0")])
        return (self.cycles_of("led 1") - first) / CYCLES_PER_S


class Nano:
    """`board` and `defines` are as for `tools.program`."""

    def __init__(
        self, folder, signal="ppg", accelerometer=False, baud=BAUD, board="nano", **defines
    ):
        tools.require_tools()
        self._folder, self._sensor = folder, signal
        self.program = tools.program(Setting(signal, accelerometer), board, BAUD=baud, **defines)

    def _command(self, samples, motion, lead_pins, **options):
        wiring = sensor_options(self._folder, self._sensor, samples, motion, lead_pins)
        seconds = len(samples) / wiring["rate_hz"] + SPARE_S
        program = {"flash": self.program.flash, "mcu": self.program.mcu, "seconds": seconds}
        return tools.simulator_command(**{**program, **wiring, **options})

    def run(self, samples, motion=None, lead_pins=None, **mishaps):
        """`samples` and `motion` are in ADC counts; `lead_pins` has columns for D10 and D11."""
        events = self._folder / "events"
        done = tools.call(*self._command(samples, motion, lead_pins, events=events, **mishaps))
        return Run(done.stdout, [line.split(" ", 1) for line in events.read_text().splitlines()])

    @contextmanager
    def plugged_in(self, samples, motion=None, lead_pins=None, rate_hz=None, **mishaps):
        """A `FakePort` on which the board boots once it is opened. `rate_hz=0` does not pace it."""
        speed = 1 if rate_hz is None else rate_hz / IDENTITIES[self._sensor].rate_hz
        command = self._command(samples, motion, lead_pins, speed=speed, **mishaps)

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
