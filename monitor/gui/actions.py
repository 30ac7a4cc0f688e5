"""Everything that the user can do, with its keys. Menus and buttons share these."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from monitor.model.verdicts import Label

if TYPE_CHECKING:
    from monitor.review.document import Document

GESTURES = (
    ("Click", "Put the cursor there"),
    ("Double-click", "Add or remove a beat"),
    ("Drag", "Move along the recording"),
    ("Shift-drag, right-drag", "Select a span"),
    ("Scroll", "Zoom"),
    ("Click in an HRV plot", "Go to that beat"),
    ("Drag a leg of the calipers", "Measure"),
)


class Actions:
    def __init__(self, window: QWidget) -> None:
        self._window = window
        self.all: list[QAction] = []
        action = self._add

        self.open = action("&Open…", "Ctrl+O", short="Open")
        self.export = action("&Export…", "Ctrl+E", short="Export")
        self.show_folder = action("Show the recordings &folder")
        self.choose_folder = action("&Save recordings in…", short="Choose a folder")
        self.quit = action("&Quit", "Ctrl+Q")
        self.record = action("&Record or stop", "R", "Ctrl+R", short="Record")
        self.review_latest = action("Re&view the last recording", short="Review this")
        self.mark = action("Drop a &marker", "M", short="Mark")
        self.pause = action("&Pause or play", "Space", short="Pause")
        self.live = action("Back to the &live signal", "Ctrl+L", short="Live")
        self.find_board = action("&Find the board")
        self.find_baud = action("Find the baud rate")
        self.release = action("Dis&connect")
        self.reconnect = action("Connect a&gain")
        self.columns = action("Col&umns…", "Ctrl+K", short="Columns")
        self.motion = action("&Accelerometer…", short="Accelerometer")
        self.sampling_rate = action("Sampling &rate…", short="Sampling rate")
        self.paper_speed = action("Paper spee&d…", short="Paper speed")
        self.serial_monitor = action("Serial &monitor", "Ctrl+M")
        self.set_up = action("&Set up this board…", short="Set up this board…")
        self.publish = action(
            "Publish on Lab Streaming La&yer (opens network ports)", checkable=True
        )
        self.demo_pulse = action("Simulated &pulse", "Ctrl+D", short="Try the demo")
        self.demo_max30102 = action("Simulated &MAX30102")
        self.demo_ecg = action("Simulated &ECG")
        self.demo_both = action("Simulated ECG &and pulse")
        self.biofeedback = action("Bio&feedback", "F", checkable=True)
        self.leave_biofeedback = action("Close")
        self.leave_biofeedback.triggered.connect(self.biofeedback.trigger)
        self.zoom_in = action("Zoom &in", "+", "=", short="+")
        self.zoom_out = action("Zoom &out", "-", short="\N{MINUS SIGN}")
        self.zoom_all = action("Show &all", "0", short="All")
        self.stages = action("&Stages of the method", "T", checkable=True)
        self.raw = action("&Raw signal", "W", checkable=True)
        self.grid = action("ECG paper &grid", "G", checkable=True)
        self.beep = action("&Beep on each beat", "B", checkable=True)
        self.alerts = action("Rate &alerts…")
        self.previous_beat = action("Pre&vious beat", "Left", short="\N{LEFTWARDS ARROW} Beat")
        self.next_beat = action("&Next beat", "Right", short="Beat \N{RIGHTWARDS ARROW}")
        self.previous_odd = action("Previous ectopic or doubtful beat", "Shift+Left")
        self.next_odd = action("Next ectopic or doubtful beat", "Shift+Right")
        self.page_back = action("Page back", "PgUp")
        self.page_on = action("Page on", "PgDown")
        self.to_start = action("To the start", "Home")
        self.to_end = action("To the end", "End")
        self.slower = action("Play slower", "[")
        self.faster = action("Play faster", "]")
        self.select_view = action("&Select what is shown", "S")
        self.select_none = action("&Clear the selection", "Esc")
        self.add_beat = action("&Add a beat at the cursor", "A", "Ins", short="Add beat")
        self.remove_beat = action(
            "&Remove the beat at the cursor", "Del", "Backspace", short="Remove beat"
        )
        self.relabel = {
            Label.NORMAL: action("Label the beat nor&mal", "N"),
            Label.ECTOPIC: action("Label the beat &ectopic", "E"),
            Label.DOUBTFUL: action("Label the beat dou&btful", "D"),
        }
        self.exclude = action("E&xclude the selection", "X", short="Exclude")
        self.include = action("&Include it again", "Shift+X")
        self.add_marker = action("Add a mar&ker…", "Shift+M", short="Add marker")
        self.edit_marker = action("Rename, move or delete a marker…", "F2", short="Change marker")
        self.undo = action("&Undo", "Ctrl+Z")
        self.redo = action("Re&do", "Ctrl+Shift+Z", "Ctrl+Y")
        self.hrv_view = action("&HRV view", "H", short="HRV", checkable=True)
        self.copy_figures = action("Copy the &figures", "Ctrl+C", short="Copy figures")
        self.copy_picture = action("Copy a picture of the HRV view", short="Copy picture")
        self.copy_table = action("Copy the &table of stretches", short="Copy table")
        self.calipers = action("Ca&lipers", "C", short="Calipers", checkable=True)
        self.shortcuts = action("&Keys and mouse", "F1")
        self.about = action("&About")

        self.moves = (
            self.previous_beat, self.next_beat, self.previous_odd, self.next_odd, self.page_back,
            self.page_on, self.to_start, self.to_end, self.slower, self.faster,
        )  # fmt: skip
        self.beat_edits = (self.add_beat, self.remove_beat, *self.relabel.values())

    def enable_for(self, document: Document | None) -> None:
        """Offer what can be done with this recording, or with none."""
        analysis = document.analysis if document else None
        waveform, beats = bool(analysis and analysis.has_waveform), analysis and analysis.has_beats
        steps = (self.previous_beat, self.next_beat, self.previous_odd, self.next_odd)
        with_any = (
            self.page_back, self.page_on, self.to_start, self.to_end, self.zoom_all, self.export,
            self.select_view, self.select_none, self.exclude, self.add_marker, self.hrv_view,
            self.copy_figures, self.copy_picture, self.copy_table,
        )  # fmt: skip
        for possible, actions in (
            (document, with_any),
            (beats, (*steps, *self.beat_edits)),
            (waveform, (self.slower, self.faster, self.calipers, self.paper_speed)),
            (waveform or document is None, (self.pause, self.raw, self.stages)),
            (analysis and len(analysis.excluded_s), (self.include,)),
            (analysis and analysis.markers, (self.edit_marker,)),
            (document and document.can_undo, (self.undo,)),
            (document and document.can_redo, (self.redo,)),
        ):
            for action in actions:
                action.setEnabled(bool(possible))

    def cure_for(self, message: str) -> QAction | None:
        """The way of reading a source that a message says to change, if any."""
        cures = {
            "--column": self.columns,
            "--rate": self.sampling_rate,
            "--motion": self.motion,
            "--paper-speed": self.paper_speed,
        }
        return next((action for flag, action in cures.items() if flag in message), None)

    def _add(self, text: str, *keys: str, short: str = "", checkable: bool = False) -> QAction:
        """`short` is the text on its button."""
        made = QAction(text, self._window)
        made.setShortcuts([QKeySequence(key) for key in keys])
        made.setCheckable(checkable)
        if keys:
            shown = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            made.setToolTip(f"{made.iconText()} ({shown})")
        made.setIconText(short)
        self._window.addAction(made)
        self.all.append(made)
        return made
