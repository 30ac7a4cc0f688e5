"""The menu bar. Menus that list ports, methods or files are filled as they open."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QMenuBar

from monitor.device.bauds import USUAL_BAUDS
from monitor.device.ports import list_ports
from monitor.dsp.choices import Choices
from monitor.dsp.methods import MethodEntry, methods_for
from monitor.gui.actions import Actions
from monitor.gui.modes.live import LiveMode
from monitor.gui.preferences import Preferences
from monitor.live.request import SourceRequest
from monitor.model.block import Wanted

Choice = tuple[str, bool | None, Callable[[], None]]  # text, ticked (None: no tick), effect
_BAUDS = (*USUAL_BAUDS, 500000, 1000000)
_SIGNAL_NAMES: dict[Wanted | None, str] = {
    None: "Automatic",
    "ppg": "Pulse (PPG)",
    "ecg": "ECG",
    "both": "ECG and pulse",
}


class Controls(Protocol):
    """What the menus show and change of the window."""

    acts: Actions
    live: LiveMode
    preferences: Preferences

    @property
    def choices(self) -> Choices: ...
    @property
    def method(self) -> MethodEntry: ...
    def go_live(self, request: SourceRequest) -> None: ...
    def open_file(self, path: Path) -> None: ...
    def choose(self, choices: Choices) -> None: ...
    def set_theme(self, name: str) -> None: ...


def build_menus(bar: QMenuBar, window: Controls) -> dict[str, QMenu]:
    """Returns the menus that fill themselves, by title."""
    act, listing = window.acts, {}

    def menu(title: str, *entries: QAction | QMenu | None) -> QMenu:
        made = QMenu(title, bar)
        for entry in entries:
            if entry is None:
                made.addSeparator()
            elif isinstance(entry, QMenu):
                made.addMenu(entry)
            else:
                made.addAction(entry)
        return made

    def choices(title: str, source: Callable[[Controls], Iterable[Choice]]) -> QMenu:
        made = listing[title.replace("&", "")] = QMenu(title, bar)
        made.aboutToShow.connect(lambda: _fill(made, source(window)))
        return made

    file = menu(
        "&File", act.open, choices("Open &recent", _recent), act.export, None,
        act.record, act.mark, act.review_latest, act.choose_folder, act.show_folder, None, act.quit,
    )  # fmt: skip
    demos = menu("D&emo", act.demo_pulse, act.demo_max30102, act.demo_ecg, act.demo_both)
    source = menu(
        "&Source", act.live, act.find_board, choices("P&ort", _ports),
        choices("&Baud rate", _bauds), act.release, act.reconnect, demos, None,
        act.columns, act.motion, act.sampling_rate, act.paper_speed, None,
        act.serial_monitor, act.set_up, act.publish,
    )  # fmt: skip
    analysis = menu(
        "&Analysis", choices("&Signal", _signals), choices("&Method", _methods),
        choices("&Intervals for HRV", _intervals), None, act.beep, act.alerts,
    )  # fmt: skip
    view = menu(
        "&View", act.pause, act.zoom_in, act.zoom_out, act.zoom_all, None,
        act.biofeedback, act.raw, act.grid, act.stages, choices("&Theme", _themes),
    )  # fmt: skip
    review = menu(
        "&Review", menu("&Go", *act.moves), act.select_view, act.select_none, None,
        menu("Correct a &beat", *act.beat_edits), act.exclude, act.include, act.add_marker,
        act.edit_marker, act.undo, act.redo, None,
        act.hrv_view, act.calipers, act.copy_figures, act.copy_table,
    )  # fmt: skip
    help_ = menu("&Help", act.shortcuts, act.about)
    for each in (file, source, analysis, view, review, help_):
        bar.addMenu(each)
    return listing


def _fill(menu: QMenu, choices: Iterable[Choice]) -> None:
    menu.clear()
    group = menu.findChild(QActionGroup) or QActionGroup(menu)
    for text, ticked, effect in choices:
        action = menu.addAction(text.replace("&", "&&"))
        action.setCheckable(ticked is not None)
        action.setChecked(bool(ticked))
        action.triggered.connect(lambda _=False, effect=effect: effect())
        group.addAction(action)
    if menu.isEmpty():
        menu.addAction("None").setEnabled(False)


def _recent(window: Controls) -> Iterable[Choice]:
    for path in window.preferences.recent:
        yield path, None, partial(window.open_file, Path(path))


def _ports(window: Controls) -> Iterable[Choice]:
    live = window.live
    for port in list_ports():
        chosen = port.device == live.follower.status.port
        request = replace(live.request, port=port.device) if chosen else SourceRequest(port.device)
        name = f"{port.device}  ({port.description})" if port.description else port.device
        yield name, chosen, partial(window.go_live, request)


def _bauds(window: Controls) -> Iterable[Choice]:
    present = SourceRequest() if window.live.request.demo else window.live.request
    for baud in (None, *sorted({*_BAUDS, present.baud or _BAUDS[0]})):
        effect = partial(window.go_live, replace(present, baud=baud))
        yield str(baud or "Automatic"), baud == present.baud, effect


def _signals(window: Controls) -> Iterable[Choice]:
    for signal, name in _SIGNAL_NAMES.items():
        choices = replace(window.choices, signal=signal)
        yield name, signal == window.choices.signal, partial(window.choose, choices)


def _intervals(window: Controls) -> Iterable[Choice]:
    for name, choices in (
        ("Normal beats only", replace(window.choices, intervals="normal")),
        ("All, with ectopic and doubtful beats", replace(window.choices, intervals="all")),
    ):
        yield name, choices == window.choices, partial(window.choose, choices)


def _methods(window: Controls) -> Iterable[Choice]:
    current = window.method
    for entry in methods_for(current.signal):
        choose = partial(window.choose, window.choices.with_method(entry.name))
        yield f"{entry.name}: {entry.summary}", entry == current, choose


def _themes(window: Controls) -> Iterable[Choice]:
    for name in ("system", "light", "dark"):
        yield name.capitalize(), name == window.preferences.theme, partial(window.set_theme, name)
