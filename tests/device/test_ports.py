import subprocess
import sys
from types import SimpleNamespace

import pytest

from monitor.device.ports import PortInfo, list_ports, listed_name


@pytest.mark.parametrize(
    ("usb_id", "is_board"),
    [
        *(((vendor, 0x1001), True) for vendor in (0x303A, 0x2E8A, 0x239A, 0x1B4F, 0x2886)),
        ((0x1A86, 0x7522), True),
        ((0x1A86, 0x5523), True),
        ((0x2341, 0x0036), False),  # a Leonardo's boot loader
    ],
)
def test_boards_are_known_by_their_usb_ids(monkeypatch, usb_id, is_board):
    port = SimpleNamespace(device="COM3", description="", vid=usb_id[0], pid=usb_id[1])
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port])
    assert [found.looks_like_board for found in list_ports()] == [is_board]


def test_boards_come_first(monkeypatch):
    found = [
        SimpleNamespace(device="COM1", description="n/a", vid=None, pid=None),
        SimpleNamespace(device="COM10", description="Arduino Uno", vid=0x2341, pid=0x43),
        SimpleNamespace(device="COM4", description="Debug probe", vid=0x0403, pid=0x6010),
        SimpleNamespace(device="COM9", description="CH340", vid=0x1A86, pid=0x7523),
    ]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)
    assert list_ports() == [
        PortInfo("COM9", "CH340", True),
        PortInfo("COM10", "Arduino Uno", True),
        PortInfo("COM1", "", False),
        PortInfo("COM4", "Debug probe", False),
    ]


@pytest.mark.parametrize(
    ("platform", "typed", "listed"),
    [
        ("win32", "com3", "COM3"),
        ("win32", r"\\.\COM12", "COM12"),
        ("darwin", "/dev/tty.usbserial-10", "/dev/cu.usbserial-10"),
    ],
)
def test_other_spellings_name_the_same_port(monkeypatch, platform, typed, listed):
    monkeypatch.setattr("os.path.realpath", str)
    monkeypatch.setattr("sys.platform", platform)
    assert listed_name(typed) == listed


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("monitor.device.ports", {"numpy", "scipy", "PySide6"}),
        ("monitor.device.board, monitor.device.simulator", {"scipy", "PySide6"}),
    ],
)
def test_imports_stay_light(modules, unwanted):
    command = [sys.executable, "-c", f"import sys, {modules}; print(*sys.modules)"]
    assert not unwanted & set(subprocess.check_output(command, text=True).split())
