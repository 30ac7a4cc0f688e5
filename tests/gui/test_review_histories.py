"""Seeded, mixed histories of all that a user can do in review.

HEART_MONITOR_HISTORIES=100 runs that many of each, in place of one.
"""

import os
import random
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

import monitor
from monitor.device.waveforms import SimulatedSensor
from monitor.dsp.methods import methods_for
from monitor.gui.marker_dialog import MarkerDialog
from monitor.storage.corrections import load_entries
from tests.samples import simulated, write_recording

SEEDS = range(int(os.environ.get("HEART_MONITOR_HISTORIES", 1)))
STEPS = 25 if len(SEEDS) == 1 else 150
NAMES = ("rest", "up", "=1+1", "<b>起立</b>")


def pulse_with_a_gap(folder, chance):
    rate_hz = chance.choice([50.0, 125.1, 250.0])
    samples = simulated(seconds=chance.choice([3, 40, 70]), rate_hz=rate_hz)[0]
    samples[len(samples) // 2 :][:150] = np.nan
    markers = [(0, "rest"), (1, "up"), (1, "up")]
    return write_recording(folder / "pulse.txt", samples, rate_hz, markers=markers)


def two_signals(folder, chance):
    columns = SimulatedSensor("both", rate_hz=125.0, seed=chance.randrange(99)).take(2500)[0]
    rows = np.column_stack([np.arange(2500) / 125, columns])
    np.savetxt(folder / "both.csv", rows, "%g", ",", header="time_s,ECG,PLETH", comments="")
    return folder / "both.csv"


def interval_list(folder, chance):
    intervals_ms = [chance.gauss(800, 25) for _ in range(chance.choice([30, 200]))]
    intervals_ms[9:12] = 500, 1100, 800
    np.savetxt(folder / "rr.txt", intervals_ms, "%d", header="RR (ms)", comments="")
    return folder / "rr.txt"


@lru_cache(maxsize=4)
def analyzed(path, saved, signal, method, intervals, start_s, end_s):
    return monitor.analyze(
        path, signal=signal, method=method, intervals=intervals, start_s=start_s, end_s=end_s
    )


class User:
    def __init__(self, window, path, chance, until):
        self.window, self.review, self.acts = window, window.review, window.acts
        self.path, self.chance, self._until = path, chance, until
        self.reopen()

    def wait(self):
        self._until(lambda: not self.window.tasks.busy)

    def moment(self):
        analysis = self.review.document.analysis
        beats_s = analysis.beat_times_s.tolist() or [0]
        edges_s = (-1, 0, analysis.duration_s, analysis.duration_s + 1)
        anywhere_s = self.chance.uniform(0, analysis.duration_s)
        on_a_beat_s = self.chance.choice(beats_s)
        return self.chance.choice([anywhere_s, on_a_beat_s] * 3 + [self.chance.choice(edges_s)])

    def reopen(self):
        self.window.open_file(self.path)
        self.wait()

    def press(self):
        acts = self.acts
        views = (
            acts.zoom_in, acts.zoom_out, acts.zoom_all, acts.stages, acts.raw, acts.pause,
            acts.hrv_view, acts.calipers, acts.copy_figures, acts.copy_table,
        )  # fmt: skip
        edits = (*acts.beat_edits, acts.exclude, acts.include, acts.undo, acts.redo)
        selecting = (acts.select_view, acts.select_none)
        self.chance.choice([*acts.moves, *views, *edits, *selecting]).trigger()

    def correct(self):
        acts = self.acts
        self.review.seek(self.moment())
        for _ in range(self.chance.choice([1, 1, 3])):
            self.chance.choice([*acts.beat_edits, acts.undo, acts.redo]).trigger()

    def exclude(self):
        self.review.select(self.moment(), self.moment())
        self.chance.choice([self.acts.exclude, self.acts.include]).trigger()

    def point(self):
        lane = self.window.dashboard.waveform.lanes[0].gestures
        self.chance.choice(
            [
                lambda: lane.double_clicked.emit(self.moment()),
                lambda: lane.dragged.emit(self.moment(), self.moment()),
                lambda: lane.selecting.emit(self.moment(), self.moment(), True),
                lambda: lane.selecting.emit(at_s := self.moment(), at_s + 0.001, True),
                lambda: lane.zoomed.emit(self.moment(), self.chance.choice([0.001, 0.2, 5])),
                lambda: self.review.figures.picked.emit(self.moment()),
            ]
        )()

    def mark(self):
        self.chance.choice([self.acts.add_marker, self.acts.edit_marker]).trigger()
        for dialog in self.window.findChildren(MarkerDialog):
            if dialog.isVisible():
                dialog.choice.setCurrentIndex(self.chance.randrange(dialog.choice.count() or 1))
                dialog.name.setText(self.chance.choice(NAMES))
                if self.chance.random() < 0.5:
                    dialog.time.setValue(self.moment())
                deletes = dialog.choice.count() and self.chance.random() < 0.3
                (dialog.delete if deletes else dialog.ok).click()

    def look(self):
        tabs = self.window.dashboard.tabs
        shown = [tab for tab in range(tabs.count()) if tabs.isTabVisible(tab)]
        tabs.setCurrentIndex(self.chance.choice(shown))
        self.window.grab()

    def choose(self):
        choices, analysis = self.window.choices, self.review.document.analysis
        options = [replace(choices, intervals=self.chance.choice(["normal", "all"]))]
        if analysis.has_waveform:
            options.append(
                choices.with_method(self.chance.choice(methods_for(analysis.signal)).name)
            )
        if self.path.suffix == ".csv":
            options += [replace(choices, signal=signal) for signal in ("ppg", "ecg", "both")]
        self.window.choose(self.chance.choice(options))
        self.wait()

    def export(self):
        kinds = [".csv", ".edf", ".hea", ".txt"] + [".html"] * (len(SEEDS) > 1)
        self.window.exporter.export_to(self.path.with_name("out" + self.chance.choice(kinds)))
        self.wait()
        said = self.window.dashboard.banner.label.text()
        assert said.startswith(("Exported", "There are no")), said

    def undo_all(self):
        while self.acts.undo.isEnabled():
            self.acts.undo.trigger()

    def check(self):
        """What the window shows is what `analyze` gives for the file and its corrections."""
        review, choices, dashboard = self.review, self.window.choices, self.window.dashboard
        shown = review.figures.summary.analysis
        method = choices.method_for(shown.signal) if shown.has_waveform else None
        saved, span_s = tuple(load_entries(self.path)), review.viewport.selection_s or (None, None)
        expected = analyzed(self.path, saved, choices.signal, method, choices.intervals, *span_s)
        words = dict.fromkeys(("assumptions", "warnings"))
        assert shown.to_dict() | words == expected.to_dict() | words
        if review.player is None:
            bpm = expected.heart_rate_bpm
            said = f"Mean {bpm:.1f}" if bpm else ("No trust", "Too few")
            assert dashboard.rate.hint.text().startswith(said)
        view = review.figures.hrv_view if self.acts.hrv_view.isChecked() else dashboard.hrv
        rmssd_ms = expected.hrv and expected.hrv.rmssd_ms
        text = None if rmssd_ms is None else f"{rmssd_ms:.1f} ms"
        assert dict(view.figures.rows).get("RMSSD") == text


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make", [pulse_with_a_gap, two_signals, interval_list])
def test_the_window_agrees_with_analyze_and_undo_returns_to_the_start(
    window, until, tmp_path, make, seed
):
    chance = random.Random(f"{make.__name__} {seed}")
    path = make(tmp_path, chance)
    original, start = path.read_bytes(), set()
    user = User(window, path, chance, until)
    weights = {
        user.press: 8, user.correct: 6, user.point: 4, user.exclude: 2, user.mark: 3, user.look: 2,
        user.choose: 1.5, user.export: 0.7, user.reopen: 0.4, user.undo_all: 0.7,
    }  # fmt: skip
    for step in [*chance.choices(list(weights), list(weights.values()), k=STEPS), user.undo_all]:
        before = window.review.document
        step()
        QApplication.processEvents()
        user.check()
        document = window.review.document
        if document is not before and not document.can_undo:  # a new history begins
            start = set(load_entries(path))
        assert document.can_undo or set(load_entries(path)) == start
    assert path.read_bytes() == original
