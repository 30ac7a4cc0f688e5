"""Export from the window."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog, QWidget

from monitor.gui.panels.banner import Banner
from monitor.gui.tasks import Tasks
from monitor.model.wording import clock

if TYPE_CHECKING:
    from monitor.gui.modes.review import ReviewMode


class Exporter:
    """Exports the selection if there is one, and else the whole recording."""

    def __init__(self, window: QWidget, review: ReviewMode, tasks: Tasks, banner: Banner) -> None:
        self._window, self._review, self._tasks, self._banner = window, review, tasks, banner

    @property
    def _what(self) -> str:
        span_s = self._review.viewport.selection_s
        if span_s is None:
            return "the whole recording"
        return f"the selection, {clock(span_s[0])} to {clock(span_s[1])}"

    def ask(self) -> None:
        from monitor.export import FORMATS

        if (document := self._review.document) is None:
            return
        extensions = {f"{text} (*{extension})": extension for extension, text in FORMATS.items()}
        dialog = QFileDialog(self._window, f"Export {self._what}", str(document.path.parent))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilters(sorted(extensions, key=lambda kind: extensions[kind] != ".html"))
        # The dialog adds the extension itself, so that it asks about replacing the right file.
        dialog.setDefaultSuffix("html")
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(extensions[kind][1:]))
        span_s = self._review.viewport.selection_s
        part = f"{span_s[0]:.0f}s-to-{span_s[1]:.0f}s" if span_s else "export"
        dialog.selectFile(f"{document.path.stem.replace('.', '-')}-{part}")
        dialog.fileSelected.connect(lambda name: self.export_to(Path(name)))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def export_to(self, out: Path) -> None:
        from monitor.analysis.spans import between_markers, span_of
        from monitor.export import check_export, export

        if (document := self._review.document) is None:
            return
        whole, span_s, what = document.analysis, self._review.viewport.selection_s, self._what

        def work(progress: object) -> list[Path]:
            check_export(document.path, out)
            analysis = span_of(whole, *span_s) if span_s else whole
            return export(document.recording, analysis, out, between_markers(analysis))

        self._tasks.run(
            f"Writing {out.name}",
            work,
            lambda written: self._banner.say(f"Exported {what}: {', '.join(map(str, written))}"),
            lambda error: self._banner.say(str(error), "alarm"),
            cancellable=False,
        )
