"""Long work on a thread, behind a progress bar that can be cancelled."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer

from monitor.gui.dashboard import Dashboard
from monitor.model.errors import MonitorError

Work = Callable[[Callable[[float], None]], Any]
_POLL_MS = 30
_POLLS_UNSEEN = 5  # quick work ends before a bar could be read


class _CancelledError(Exception):
    pass


class _Task:
    def __init__(self, work: Work, cancellable: bool) -> None:
        self.share = 0.0
        self.cancellable, self.cancelled = cancellable, False
        self.result: Any = None
        self.error: Exception | None = None
        self.thread = threading.Thread(target=self._run, args=(work,), daemon=cancellable)
        self.thread.start()

    def _report(self, share: float) -> None:
        if self.cancelled:
            raise _CancelledError
        self.share = share

    def _run(self, work: Work) -> None:
        try:
            self.result = work(self._report)
        except Exception as error:  # handed to the window's thread
            self.error = error


class Tasks(QObject):
    """One task at a time; a new one cancels the last."""

    def __init__(self, dashboard: Dashboard) -> None:
        super().__init__(dashboard)
        self._dashboard = dashboard
        self._running: tuple[_Task, Callable[[Any], None], Callable[[MonitorError], None]] | None
        self._running = None
        self._polls = 0
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        dashboard.task_cancel.clicked.connect(self.cancel)

    @property
    def busy(self) -> bool:
        return self._running is not None

    def run(
        self,
        name: str,
        work: Work,
        done: Callable[[Any], None],
        failed: Callable[[MonitorError], None],
        cancellable: bool = True,
    ) -> None:
        self.cancel()
        self._running, self._polls = (_Task(work, cancellable), done, failed), 0
        self._dashboard.task_name.setText(name)
        self._dashboard.task_bar.setRange(0, 100 if cancellable else 0)
        self._dashboard.task_cancel.setVisible(cancellable)
        self._timer.start()

    def cancel(self) -> None:
        """Work that cannot be cancelled, such as writing a file, is waited for."""
        if self._running is not None and not self._running[0].cancellable:
            self._running[0].thread.join()
            self._poll()
        if self._running is not None:
            self._running[0].cancelled = True
            self._end()

    def _end(self) -> None:
        self._running = None
        self._timer.stop()
        self._dashboard.task_row.hide()

    def _poll(self) -> None:
        if self._running is None:
            return
        task, done, failed = self._running
        if task.thread.is_alive():
            self._polls += 1
            self._dashboard.task_bar.setValue(round(100 * task.share))
            self._dashboard.task_row.setVisible(self._polls > _POLLS_UNSEEN)
            return
        self._end()
        if task.error is None:
            done(task.result)
        elif isinstance(task.error, MonitorError):
            failed(task.error)
        elif isinstance(task.error, MemoryError):
            failed(MonitorError("There is not enough memory. Close other programs, and try again."))
        else:
            failed(MonitorError(f"That failed, by a fault in this program: {task.error!r}."))
            raise task.error
