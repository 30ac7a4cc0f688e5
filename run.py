"""Runs Heart Monitor from a checkout, setting up .venv first where that is needed.

    python3 run.py --demo       any arguments of heart-monitor
    python3 run.py test -k hrv  the tests, with any arguments of pytest

On Windows, write `py` for `python3`. Old Pythons have to parse this file to be told they are old.
"""

import hashlib
import importlib.util
import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
WINDOWS = os.name == "nt"
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
INTERRUPTED_STATUS = 130  # what a shell reports after Ctrl-C


def program(name: str) -> Path:
    return VENV / "Scripts" / (name + ".exe") if WINDOWS else VENV / "bin" / name


def check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "Heart Monitor needs Python {}.{} or newer, and this is {}.{}. Install a newer one "
            "from python.org and run this again with it.".format(
                *OLDEST_PYTHON, *sys.version_info[:2]
            )
        )


def venv_python_runs(*arguments: str) -> bool:
    try:
        command = [str(program("python")), *arguments]
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def make_venv() -> None:
    if not all(importlib.util.find_spec(name) for name in ("venv", "ensurepip")):
        sys.exit(
            "This Python cannot make virtual environments. On Debian or Ubuntu, run "
            "`sudo apt install python{}.{}-venv` and try again.".format(*sys.version_info[:2])
        )
    # One that merely lacks pip may be the user's own, and keeps its packages.
    afresh = [] if venv_python_runs("-c", "") else ["--clear"]
    if subprocess.call([sys.executable, "-m", "venv", *afresh, str(VENV)], stdout=sys.stderr):
        sys.exit(f"Could not make {VENV}. Check that the folder can be written to and has room.")


def set_up(extra: str) -> None:
    """Install the project with `extra`, unless a finished install of it is still up to date."""
    # The checkout's place counts because an editable install points at it.
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra}.txt"
    present = all(path.exists() for path in (stamp, program("python"), program("heart-monitor")))
    if present and stamp.read_text() == wanted:
        return
    print(f"Setting up {VENV}. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not venv_python_runs("-m", "pip", "--version"):
        make_venv()
    for old_stamp in VENV.glob("installed-*.txt"):
        old_stamp.unlink()
    install = ["-m", "pip", "install", "--disable-pip-version-check", "--editable", f".[{extra}]"]
    # Standard output is kept for the command itself, which may be printing JSON.
    if subprocess.call([str(program("python")), *install], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The install failed; pip gives the cause above. Mend that and run this again.")
    for provided in {extra, "all"}:  # [test] includes [all]
        (VENV / f"installed-{provided}.txt").write_text(wanted)


def hand_over(command: "list[str]") -> None:
    """Become `command`, so that its signals and its exit status are this process's."""
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows has no exec. Its console sends Ctrl-C to the child too, which decides when to stop.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def main(arguments: "list[str]") -> None:
    check_python()
    testing = arguments[:1] == ["test"]
    try:
        set_up("test" if testing else "all")
    except KeyboardInterrupt:
        print("\nThe set-up was interrupted. Run this again to finish it.", file=sys.stderr)
        sys.exit(INTERRUPTED_STATUS)
    except OSError as error:
        sys.exit(f"The set-up failed: {error}. Check that {ROOT} is complete and writable.")
    if not testing:
        hand_over([str(program("heart-monitor")), *arguments])
    if not Path.cwd().resolve().is_relative_to(ROOT):
        os.chdir(ROOT)
    hand_over([str(program("python")), "-m", "pytest", *arguments[1:]])


if __name__ == "__main__":
    main(sys.argv[1:])
