"""Installs the project as a stranger would, outside the checkout, and uses it there.

Once from a wheel, and once from the git URL of the checkout, which gives its last commit.
Needs Linux and the `dev` extra: `.venv/bin/python .ci/check_wheel.py`.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DEMO_BPM, TOLERANCE_BPM = 72, 4
DEMO_RANGE_S = (12, 40)  # about 15 s, with room to start on a busy machine
RECORDING_S = 8
COMMAND_TIMEOUT_S = 120
# What would lend the command a display, the checkout, or the real user's folders.
HIDDEN_VARIABLES = ("DISPLAY", "WAYLAND_", "QT_", "XDG_", "PYTHONPATH")


def expect(holds: bool, complaint: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {complaint}")


class Installation:
    """A new virtual environment, with a home and a working folder of its own."""

    def __init__(self, folder: Path, requirement: str) -> None:
        print(f"Installing {requirement}", flush=True)
        self.home, self.work = folder / "home", folder / "work"
        (self.home / "Documents").mkdir(parents=True)
        self.work.mkdir()
        self._programs = folder / "venv" / "bin"
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
        self.install(requirement)
        [self.package] = folder.glob("venv/lib/*/site-packages/monitor")

    def install(self, requirement: str) -> None:
        install = ["install", "--quiet", "--disable-pip-version-check", requirement]
        subprocess.run([self._programs / "pip", *install], check=True, cwd=self.work)

    def run(self, *arguments: str, status: int = 0) -> subprocess.CompletedProcess[str]:
        print("  heart-monitor", *arguments, flush=True)
        kept = {
            key: text for key, text in os.environ.items() if not key.startswith(HIDDEN_VARIABLES)
        }
        result = subprocess.run(
            [self._programs / "heart-monitor", *arguments],
            cwd=self.work,
            env={**kept, "HOME": str(self.home)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=COMMAND_TIMEOUT_S,
        )
        expect(
            result.returncode == status and "Traceback" not in result.stderr,
            f"exit status {result.returncode}\n{result.stdout}{result.stderr}",
        )
        return result


def check_demo(installed: Installation) -> None:
    started_s = time.monotonic()
    result = installed.run("--demo")
    took_s = time.monotonic() - started_s
    expect(DEMO_RANGE_S[0] < took_s < DEMO_RANGE_S[1], f"the demo took {took_s:.0f} s")
    said = (result.stdout + result.stderr).lower()
    for word in ("display", "simulated", "bpm"):
        expect(word in said, f"the demo does not say {word!r}:\n{said}")


def check_recordings(installed: Installation) -> None:
    record = ("record", "--demo", "--seconds", str(RECORDING_S))
    installed.run(*record, "-o", "named.txt")
    installed.run(*record)
    saved = list((installed.home / "Documents").rglob("*.txt"))
    expect(len(saved) == 1, f"the documents folder holds {saved}, not one recording")
    for path in ("named.txt", str(saved[0])):
        result = json.loads(installed.run("analyze", "--json", path).stdout)
        bpm, duration_s = result["heart_rate_bpm"], result["duration_s"]
        expect(abs((bpm or 0) - DEMO_BPM) < TOLERANCE_BPM, f"{path} gives {bpm} bpm")
        expect(abs(duration_s - RECORDING_S) < 0.5, f"{path} lasts {duration_s} s")


def check_sketch(installed: Installation) -> None:
    sketches = []
    for signal in ("ppg", "ecg"):
        installed.run("sketch", signal, "--signal", signal)
        files = sorted(path for path in (installed.work / signal).rglob("*") if path.is_file())
        expect(any(path.suffix == ".ino" for path in files), f"no sketch among {files}")
        sketches.append([path.read_bytes() for path in files])
    expect(sketches[0] != sketches[1], "--signal does not change the sketch")
    written = {path.name for path in (installed.work / "ppg" / "heart_monitor").iterdir()}
    source = {path.name for path in (ROOT / "arduino" / "heart_monitor").iterdir()}
    expect(written == source, f"the sketch has {written}, not {source}")


def check_board_files(installed: Installation) -> None:
    """The built firmware and the wiring pictures are those of the checkout."""
    for folder in ("device/upload/built", "gui/board_setup/wiring"):
        ours, theirs = (
            {path.name: path.read_bytes() for path in (package / folder).glob("*")}
            for package in (ROOT / "monitor", installed.package)
        )
        expect(bool(ours) and ours == theirs, f"the package's {folder} has {sorted(theirs)}")
    missing_port = str(installed.work / "no-port")
    refusal = installed.run("upload", "--yes", "--port", missing_port, status=1).stderr
    expect("does not exist" in refusal, f"upload does not get as far as the port: {refusal}")


def check_extras(installed: Installation) -> None:
    """Without an extra, a command gives an install line; after that line, it works."""
    installed.run("export", "named.txt", "-o", "out.edf")
    for command in (("analyze", "out.edf"), ("export", "named.txt", "-o", "out.html")):
        advice = installed.run(*command, status=1).stderr
        expect("-m pip install " in advice, f"no install line in: {advice}")
        installed.install(advice.split("-m pip install ")[1].strip())
        installed.run(*command)
    expect((installed.work / "out.html").is_file(), "out.html was not written")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # `build` makes the wheel from the source archive, so that is checked too.
        subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
        [wheel] = folder.glob("*.whl")
        for name, requirement in (("wheel", str(wheel)), ("git", f"git+{ROOT.as_uri()}")):
            installed = Installation(folder / name, requirement)
            check_demo(installed)
            check_recordings(installed)
            check_sketch(installed)
            check_board_files(installed)
            if name == "wheel":
                check_extras(installed)
    print("The package works, from a wheel and from git.")


if __name__ == "__main__":
    main()
