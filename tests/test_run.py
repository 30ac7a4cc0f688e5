"""run.py, in a scratch checkout whose .venv holds stand-ins, so that nothing is downloaded."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")

PYTHON_STAND_IN = """#!/bin/sh
case "$*" in
"-m pip install"*) echo "$*" >> installs.log; echo pip chatter; . ./pip-ending.sh ;;
"-m pytest"*) echo "$PWD $*" ;;
esac
"""
COMMAND_STAND_IN = """#!/bin/sh
[ "$1" = wait ] && { trap 'exit 7' TERM; echo ready; while :; do sleep 0.05; done; }
printf '["%s", "%s"]' "$1" "$PWD"
exit 3
"""


class Checkout:
    def __init__(self, root, project):
        self.root = root
        (root / ".venv" / "bin").mkdir(parents=True)
        shutil.copy(project / "run.py", root)
        (root / "pyproject.toml").write_text("first")
        self.end_pip_with("exit 0")
        for name, script in (("python", PYTHON_STAND_IN), ("heart-monitor", COMMAND_STAND_IN)):
            (root / ".venv" / "bin" / name).write_text(script)
            (root / ".venv" / "bin" / name).chmod(0o755)
        self.command = [sys.executable, root / "run.py"]

    def end_pip_with(self, line):
        (self.root / "pip-ending.sh").write_text(line)

    def run(self, *arguments, prelude=None):
        script = f"import runpy, sys; {prelude}; runpy.run_path(sys.argv[1], run_name='__main__')"
        command = [sys.executable, "-c", script, self.command[1]] if prelude else self.command
        return subprocess.run(
            [*command, *arguments], cwd=self.root.parent, capture_output=True, text=True
        )

    @property
    def installs(self):
        return [line.split()[-1] for line in (self.root / "installs.log").read_text().splitlines()]


@pytest.fixture
def checkout(tmp_path, pytestconfig):
    return Checkout(tmp_path.resolve() / "my checkout", pytestconfig.rootpath)


def test_arguments_folder_output_and_status_pass_through(checkout):
    result = checkout.run("two words")
    assert result.returncode == 3
    assert json.loads(result.stdout) == ["two words", str(checkout.root.parent)]


def test_it_installs_once_for_each_need_and_again_when_the_project_changes(checkout):
    for arguments in (["ports"], ["ports"], ["test"], ["ports"]):
        checkout.run(*arguments)
    assert checkout.run("test", "-q").stdout == f"{checkout.root} -m pytest -q\n"
    assert checkout.installs == [".[all]", ".[test]"]
    (checkout.root / "pyproject.toml").write_text("second")
    checkout.run("ports")
    checkout.run("test")
    assert checkout.installs == [".[all]", ".[test]"] * 2


@pytest.mark.parametrize(("ending", "status"), [("exit 1", 1), ("kill -KILL $PPID", -9)])
def test_an_unfinished_install_is_done_again(checkout, ending, status):
    checkout.run("ports")
    checkout.end_pip_with(ending)
    result = checkout.run("test")
    assert (result.returncode, result.stdout) == (status, "")
    checkout.end_pip_with("exit 0")
    assert checkout.run("ports").returncode == 3
    assert checkout.installs == [".[all]", ".[test]", ".[all]"]


def test_a_signal_reaches_the_command(checkout):
    with subprocess.Popen([*checkout.command, "wait"], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"ready\n"
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 7


@pytest.mark.parametrize(
    ("prelude", "cure"),
    [
        ("sys.version_info = (3, 9, 2)", "needs Python 3.11 or newer, and this is 3.9"),
        ("sys.modules['ensurepip'] = None", "sudo apt install python3."),
    ],
)
def test_a_python_that_cannot_do_it_says_what_to_install(checkout, prelude, cure):
    shutil.rmtree(checkout.root / ".venv")
    result = checkout.run(prelude=prelude)
    assert result.returncode == 1
    assert cure in result.stderr
    assert not (checkout.root / ".venv").exists()
