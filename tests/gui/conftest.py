import pytest

from monitor.dsp.choices import Choices


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch):
    """Makes windows whose settings and recordings stay in the test's folder."""
    from PySide6.QtCore import QSettings

    from monitor.gui.sound import Sound
    from monitor.gui.window import MainWindow

    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    tones = []
    monkeypatch.setattr(Sound, "play", lambda _, tone: tones.append(tone))

    def make(choices=None):
        window = MainWindow(choices or Choices())
        window.preferences.folder = str(tmp_path / "recordings")
        window.tones = tones
        window.resize(1200, 690)  # or it grows to fit a review while a test is pointing at it
        qtbot.addWidget(window)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    return make


@pytest.fixture
def window(open_window):
    return open_window()


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)
