"""Export from the window."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

if TYPE_CHECKING:
    from monitor.gui.window import MainWindow


def ask_and_export(window: MainWindow) -> None:
    from monitor.files.export import FORMATS

    document = window.review.document
    if document is None:
        return
    extensions = {f"{text} (*{extension})": extension for extension, text in FORMATS.items()}
    dialog = QFileDialog(window, "Export", str(document.path.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(sorted(extensions, key=lambda kind: extensions[kind] != ".html"))
    # The dialog adds the extension itself, so that its question about replacing is the right one.
    dialog.setDefaultSuffix("html")
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(extensions[kind][1:]))
    dialog.selectFile(f"{document.path.stem.replace('.', '-')}-export")
    dialog.fileSelected.connect(lambda name: export_to(window, Path(name)))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def export_to(window: MainWindow, out: Path) -> None:
    from monitor.files.export import check_export, export

    document, banner = window.review.document, window.dashboard.banner
    if document is None:
        return
    analysis = document.analysis

    def work(progress: object) -> list[Path]:
        check_export(document.path, out)
        return export(document.recording, analysis, out)

    window.tasks.run(
        f"Writing {out.name}",
        work,
        lambda written: banner.say(f"Wrote {', '.join(map(str, written))}"),
        lambda error: banner.say(str(error), "alarm"),
        cancellable=False,
    )
