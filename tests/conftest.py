import os
from pathlib import Path

import pytest
from hypothesis import settings

from monitor.gui.preflight import qt_problem
from monitor.model.recording import ReadOptions
from monitor.readers.formats import read_recording

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["PYTEST_QT_API"] = "pyside6"
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"  # no test asks the desktop to stay awake
if "WINDIR" in os.environ:  # offscreen, Qt finds no font there, and draws each letter as a wide box
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
QT_PROBLEM = qt_problem()
GUI_TESTS = Path(__file__).resolve().parent / "gui"
pytest_plugins = [] if QT_PROBLEM else ["pytestqt.plugin"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def report_missing_qt():
    """A skip on a user's machine; in CI, which installs Qt's libraries, a failure."""
    if os.environ.get("CI"):
        pytest.fail(QT_PROBLEM, pytrace=False)
    pytest.skip(QT_PROBLEM, allow_module_level=True)


class ModuleWithoutQt(pytest.Module):
    def collect(self):
        report_missing_qt()


def pytest_pycollect_makemodule(module_path, parent):
    if QT_PROBLEM and module_path.resolve().is_relative_to(GUI_TESTS):
        return ModuleWithoutQt.from_parent(parent, path=module_path)
    return None


def pytest_runtest_setup(item):
    if QT_PROBLEM and {"qtbot", "qapp"} & set(getattr(item, "fixturenames", ())):
        report_missing_qt()


@pytest.fixture(scope="session")
def public_data():
    """The folder of public recordings, which is not part of the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("HEART_MONITOR_DATA", default))
    if not folder.is_dir():
        pytest.skip("needs the public recordings: set HEART_MONITOR_DATA to their folder")
    return folder


@pytest.fixture
def read_text(tmp_path):
    """Saves text or bytes as a file, and reads it with these options."""

    def read(content, rate_hz=None, **options):
        path = tmp_path / "input.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path, ReadOptions(rate_hz, **options))

    return read
