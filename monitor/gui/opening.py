"""Opens files for review, and asks what they leave open."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog, QWidget

from monitor.dsp.choices import Choices
from monitor.gui.actions import Actions
from monitor.gui.dialogs import FileQuestion
from monitor.gui.panels.banner import Banner
from monitor.gui.reading_dialog import ReadingDialog, with_signal
from monitor.gui.tasks import Tasks
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions
from monitor.readers.format_table import dialog_filter

if TYPE_CHECKING:
    from monitor.review.document import Document

Shown = Callable[["Document"], None]


class Opener:
    def __init__(self, window: QWidget, actions: Actions, tasks: Tasks, banner: Banner) -> None:
        self._window, self._actions, self._tasks, self._banner = window, actions, tasks, banner

    def ask_for_file(self, folder: Path, chosen: Callable[[Path], None]) -> None:
        dialog = QFileDialog(self._window, "Open a recording", str(folder), dialog_filter())
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(lambda name: chosen(Path(name)))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def open(self, path: Path, options: ReadOptions, choices: Choices, show: Shown) -> None:
        """The signal is the one in `options`, since that choice belongs to the file."""

        def work(progress: Callable[[float], None]) -> Document:
            from monitor.review.document import open_document

            return open_document(path, options, replace(choices, signal=options.signal), progress)

        def again(settled: ReadOptions) -> None:
            self.open(path, settled, choices, show)

        def failed(error: MonitorError) -> None:
            if isinstance(error, AmbiguousFileError):
                question = FileQuestion(self._window, error)
                question.accepted.connect(lambda: again(question.settled(options)))
                question.open()
            elif self._actions.cure_for(str(error)) is not None:
                dialog = ReadingDialog(self._window, path.name, options, (), (), is_file=True)
                dialog.problem.setText(str(error))
                dialog.settled.connect(again)
                dialog.open()
            else:
                self._report(error)

        self._tasks.run(f"Opening {path.name}", work, show, failed)

    def analyse_again(self, document: Document, choices: Choices, show: Shown) -> None:
        if choices.signal != document.options.signal:
            self.open(document.path, with_signal(document.options, choices.signal), choices, show)
        else:
            self._tasks.run(
                "Analysing",
                lambda progress: document.analysed_with(choices, progress),
                show,
                self._report,
            )

    def ask_how_to_read(self, document: Document, choices: Choices, show: Shown) -> ReadingDialog:
        path, recording = document.path, document.recording
        dialog = ReadingDialog(
            self._window, path.name, document.options, recording.columns, recording.chosen, True
        )
        dialog.settled.connect(lambda options: self.open(path, options, choices, show))
        return dialog

    def _report(self, error: MonitorError) -> None:
        self._banner.say(str(error), "alarm")
