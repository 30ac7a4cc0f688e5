"""Holds the rules of docs/architecture.md."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import monitor

PACKAGE = Path(monitor.__file__).parent
QT = ("PySide6", "pyqtgraph", "shiboken6")
PEERS = ("neurokit2", "heartpy", "sleepecg", "pyedflib", "tests")
OUTSIDE_WORLD = {"io", "os", "pathlib", "serial", "shutil", "socket", "subprocess", "sys", "time"}
IO_CALLS = {"open", "print", "input", "load", "loadtxt", "save", "savetxt", "fromfile", "tofile"}


def nodes(folder=""):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(PACKAGE).as_posix(), node


def imports(folder=""):
    for path, node in nodes(folder):
        if isinstance(node, ast.Import):
            yield from ((path, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


def test_only_the_window_imports_qt():
    users = {path.split("/")[0] for path, name in imports() if name.startswith(QT)}
    assert users == {"gui"}


def test_the_product_imports_no_peer():
    assert [found for found in imports() if found[1].startswith(PEERS)] == []


def test_signal_processing_does_no_io():
    names = [name.split(".") for _, name in imports("dsp")]
    assert not {name[0] for name in names} & OUTSIDE_WORLD
    assert {name[1] for name in names if name[0] == "monitor"} == {"dsp", "model"}
    called = {
        getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        for path, node in nodes("dsp")
        if isinstance(node, ast.Call) and path != "dsp/network.py"  # it loads the weights
    }
    assert "sosfilt" in called
    assert not called & IO_CALLS


def test_the_window_does_no_signal_processing():
    assert [found for found in imports("gui") if found[1].startswith("scipy")] == []


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("main(['--help'])", ("scipy", *QT)),
        ("import serial.tools.list_ports as p; p.comports = list; main(['ports'])", ("scipy", *QT)),
        ("import monitor; monitor.detect_beats([0] * 500, 100); monitor.read", QT),
    ],
)
def test_what_is_not_needed_is_not_loaded(code, unwanted):
    program = (
        "import atexit, sys; from monitor.cli import main;"
        f"atexit.register(lambda: print([name for name in {unwanted} if name in sys.modules]));"
    )
    done = subprocess.run(
        [sys.executable, "-c", program + code], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"
