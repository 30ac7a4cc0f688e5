"""A simulated board as it comes from the shop: a real bootloader, and Blink.

board = BareBoard(tmp_path, "optiboot")
with board.plugged_in() as port: ...  # opening the port resets it
board.flash                           # its program memory afterwards
"""

import subprocess
from contextlib import contextmanager
from functools import cache

from tests.sketch import tools
from tests.sketch.nano import sensor_options

FLASH_BYTES = 0x8000
BOOTLOADERS = tools.HARDWARE[0] / "arduino" / "avr" / "bootloaders"
# name: (file, baud, address). Debian's compiler makes Optiboot 20 bytes too long for the last 512,
# so it gets the next larger boot section. It has only relative jumps, and runs anywhere.
KINDS = {
    "old": ("atmega/ATmegaBOOT_168_atmega328.hex", 57600, 0x7800),
    "optiboot": ("optiboot/optiboot_atmega328.hex", 115200, 0x7C00),
    "atmega168": ("optiboot/optiboot_atmega168.hex", 115200, 0x7C00),
}
BLINK = """
void setup() { pinMode(LED_BUILTIN, OUTPUT); }
void loop() { digitalWrite(LED_BUILTIN, millis() / 500 % 2); }
"""


@cache
def blink():
    sketch = tools.new_folder() / "blink.ino"
    sketch.write_text(BLINK)
    return tools.built_by_ide(sketch).flash.read_bytes()


def bootloader_code(name):
    """Without Optiboot's version number, whose record lies on top of that overlong code."""
    code, end = b"", None
    for line in (BOOTLOADERS / KINDS[name][0]).read_text().split():
        size, high, low, kind, *data, _ = bytes.fromhex(line[1:])
        if kind == 0 and end in (None, high << 8 | low):
            code, end = code + bytes(data), (high << 8 | low) + size
    return code


class BareBoard:
    def __init__(self, folder, bootloader):
        self._folder, self._flash = folder, folder / "flash"
        _, self.baud, self.boot_address = KINDS[bootloader]
        content = blink().ljust(self.boot_address, b"\xff") + bootloader_code(bootloader)
        self._flash.write_bytes(content.ljust(FLASH_BYTES, b"\xff"))

    @property
    def flash(self):
        return self._flash.read_bytes()

    @contextmanager
    def plugged_in(self, sensor=None, samples=None, **mishaps):
        """The port's name. `samples` start anew with each reset."""
        wiring = sensor_options(self._folder, sensor, samples) if sensor else {}
        board = {"flash": self._flash, "mcu": "atmega328p", "bootloader": self.boot_address}
        command = tools.simulator_command(**board, **wiring, **mishaps, speed=1)
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            yield process.stdout.readline().decode().strip()
        assert process.returncode == 0

    def avrdude(self, port, operation):
        programmer = ("-c", "arduino", "-p", "m328p", "-P", port, "-b", self.baud)
        return tools.call("avrdude", *programmer, "-D", "-U", operation).stderr.decode()
