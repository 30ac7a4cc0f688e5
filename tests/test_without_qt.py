"""The test suite itself, on a machine where Qt cannot load."""

import os
import shutil
import subprocess
import sys

import pytest

WITHOUT_QT = (
    "import sys; sys.modules['PySide6'] = None; import pytest; sys.exit(pytest.main(['-n0']))"
)


@pytest.mark.parametrize(("ci", "outcome"), [("", "1 passed, 1 skipped"), ("1", "1 error")])
def test_window_tests_skip_with_the_cure_but_fail_in_ci(tmp_path, pytestconfig, ci, outcome):
    (tmp_path / "tests" / "gui").mkdir(parents=True)
    for name in ("pyproject.toml", "tests/conftest.py"):
        shutil.copy(pytestconfig.rootpath / name, tmp_path / name)
    (tmp_path / "tests" / "test_plain.py").write_text("def test_plain(): pass")
    (tmp_path / "tests" / "gui" / "test_window.py").write_text("import PySide6.QtWidgets")
    result = subprocess.run(
        [sys.executable, "-c", WITHOUT_QT],
        cwd=tmp_path,
        env={**os.environ, "CI": ci, "PYTHONPATH": str(pytestconfig.rootpath)},
        capture_output=True,
        text=True,
    )
    assert outcome in result.stdout
    assert "Install it with" in result.stdout
    assert bool(result.returncode) == bool(ci)
