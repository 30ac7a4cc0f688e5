"""Export from the window."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog, QWidget

from monitor.gui.dashboard import Banner
from monitor.gui.tasks import Tasks

if TYPE_CHECKING:
    from monitor.gui.modes.review import ReviewMode
    from monitor.review.document import Document


class Exporter:
    def __init__(self, window: QWidget, review: ReviewMode, tasks: Tasks, banner: Banner) -> None:
        self._window, self._review, self._tasks, self._banner = window, review, tasks, banner

    def ask(self) -> None:
        if self._review.document is not None:
            ask_where(self._window, self._review.document, self.export_to)

    def export_to(self, out: Path) -> None:
        if self._review.document is not None:
            export_to(self._review.document, out, self._tasks, self._banner)


def ask_where(window: QWidget, document: Document, chosen: Callable[[Path], None]) -> None:
    from monitor.export import FORMATS

    extensions = {f"{text} (*{extension})": extension for extension, text in FORMATS.items()}
    dialog = QFileDialog(window, "Export", str(document.path.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(sorted(extensions, key=lambda kind: extensions[kind] != ".html"))
    # The dialog adds the extension itself, so that its question about replacing is the right one.
    dialog.setDefaultSuffix("html")
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(extensions[kind][1:]))
    dialog.selectFile(f"{document.path.stem.replace('.', '-')}-export")
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def export_to(document: Document, out: Path, tasks: Tasks, banner: Banner) -> None:
    from monitor.export import check_export, export

    analysis = document.analysis

    def work(progress: object) -> list[Path]:
        check_export(document.path, out)
        return export(document.recording, analysis, out)

    tasks.run(
        f"Writing {out.name}",
        work,
        lambda written: banner.say(f"Wrote {', '.join(map(str, written))}"),
        lambda error: banner.say(str(error), "alarm"),
        cancellable=False,
    )
