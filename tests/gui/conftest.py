import gc

import pytest

from monitor.dsp.choices import Choices


@pytest.fixture(scope="module", autouse=True)
def collecting_on_this_thread_only():
    """As the program does: Qt's objects must not be collected on a worker's thread."""
    gc.disable()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch):
    """Makes windows whose settings and recordings stay in the test's folder."""
    from PySide6.QtCore import QSettings

    from monitor.gui.sound import Sound
    from monitor.gui.window import MainWindow

    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    gc.collect(1)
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


@pytest.fixture
def connect(window, monkeypatch):
    """Goes live on a scripted board. `board.settle()` waits until the window shows its events."""
    from monitor.live.request import SourceRequest
    from tests.gui.scripted import PORT, ScriptedBoard

    def open_board(request):
        board = ScriptedBoard(request)

        def settle():
            board.wait()
            window.live.refresh()
            window.live.redraw()

        board.settle = settle
        boards.append(board)
        return board

    def connect(request=None):
        window.go_live(request or SourceRequest(PORT))
        return boards[-1]

    connect.boards = boards = []
    monkeypatch.setattr(SourceRequest, "open", open_board)
    return connect


@pytest.fixture
def opened(window, until):
    """Opens a file, or waits for the one that is being opened, and gives its document."""

    def opened(path=None, options=None):
        if path is not None:
            window.open_file(path, options)
        until(lambda: not window.tasks.busy)
        return window.review.document

    return opened


@pytest.fixture
def pick(window):
    """Chooses the entry that starts with this text in a menu that fills itself."""

    def pick(menu, text):
        window.menus[menu].aboutToShow.emit()
        next(x for x in window.menus[menu].actions() if x.text().startswith(text)).trigger()

    return pick
