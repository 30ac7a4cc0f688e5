"""Starts the window, and ends it in order when the system asks."""

import gc
import sys
import threading
from collections.abc import Callable
from importlib import import_module

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from monitor.dsp.choices import Choices
from monitor.gui.window import MainWindow
from monitor.live.stopping import on_stop_request

_SIGNAL_POLL_MS = 200


def _load_the_rest() -> None:
    """scipy takes longer to load than the window to open, and a board needs that time to boot."""
    import_module("scipy.signal")
    gc.freeze()  # or each full collection walks all the libraries, and drops a frame


def _collect_garbage() -> None:
    """What Python would do by itself, but always on the window's thread.

    A Qt object that is collected on the thread that reads the board can crash or deadlock it.
    """
    counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
    due = [generation for generation, (count, most) in enumerate(counts) if count > most]
    if due:
        gc.collect(due[-1])


def outlive_failures(window: MainWindow) -> None:
    """Qt hands what a slot or a repaint raises to this hook, and carries on."""
    sys.excepthook = lambda _, error, __: window.live.recover(error)


def run_window(choices: Choices, begin: Callable[[MainWindow], None]) -> int:
    gc.disable()  # see `_collect_garbage`
    app = QApplication(sys.argv[:1])
    app.setApplicationName("Heart Monitor")
    app.setStyle("Fusion")  # the one style that obeys the palette on every system
    window = MainWindow(choices)
    window.show()
    app.processEvents()
    window.live.loader = threading.Thread(target=_load_the_rest)
    window.live.loader.start()
    outlive_failures(window)
    begin(window)

    # Python runs signal handlers only between its own statements, so it must wake now and then.
    waker = QTimer(window, interval=_SIGNAL_POLL_MS)
    waker.timeout.connect(_collect_garbage)
    waker.start()
    with on_stop_request(lambda: QTimer.singleShot(0, app.quit)):
        try:
            return app.exec()
        finally:
            window.close()
            gc.enable()
