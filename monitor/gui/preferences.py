"""What the window remembers between runs, in an INI file in the user's settings folder."""

import json
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings

from monitor.dsp.choices import Choices
from monitor.dsp.methods import METHODS
from monitor.dsp.settings import SETTINGS, FilterSettings
from monitor.model.errors import UsageError

_MOST_RECENT = 8


@dataclass
class Preferences:
    """Each field is stored as JSON under its name; one that cannot be read keeps its default."""

    theme: str = "system"
    span_s: float = 8.0
    raw: bool = False
    grid: bool = True
    beep: bool = False
    alerts: bool = False
    low_bpm: int = 50
    high_bpm: int = 120
    pacer_per_min: float = 6.0
    folder: str = ""  # for recordings; empty for the default
    geometry: str = ""
    recent: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    filters: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def load() -> "Preferences":
        preferences, store = Preferences(), _store()
        for each in fields(preferences):
            try:
                value = json.loads(str(store.value(each.name, "")), parse_constant=str)  # no NaN
            except ValueError:
                continue
            if type(value) is type(getattr(preferences, each.name)):
                setattr(preferences, each.name, value)
        preferences.recent = [path for path in preferences.recent if isinstance(path, str)]
        return preferences

    def save(self) -> None:
        store = _store()
        for name, value in asdict(self).items():
            store.setValue(name, json.dumps(value))
        store.sync()

    @property
    def chosen_folder(self) -> Path | None:
        return Path(self.folder) if self.folder else None

    def note_recent(self, path: str) -> None:
        self.recent = [path, *(other for other in self.recent if other != path)][:_MOST_RECENT]

    def remember(self, choices: Choices) -> None:
        self.methods, self.filters = list(choices.methods), asdict(choices.filters)

    def under(self, given: Choices) -> Choices:
        """The remembered choices, with whatever the command line gave on top."""
        try:
            filters = FilterSettings(**{k: v for k, v in self.filters.items() if k in SETTINGS})
        except (UsageError, TypeError):
            filters = FilterSettings()
        choices = replace(
            given,
            methods=(),
            filters=filters if given.filters == FilterSettings() else given.filters,
        )
        known = [entry.name for entry in METHODS if entry.name in self.methods]
        for name in (*known, *given.methods):
            choices = choices.with_method(name)
        return choices

    def alert_for(self, bpm: float | None) -> str:
        if not self.alerts or bpm is None or self.low_bpm <= round(bpm) <= self.high_bpm:
            return ""
        return f"Above {self.high_bpm} bpm" if bpm > self.high_bpm else f"Below {self.low_bpm} bpm"


def _store() -> QSettings:
    return QSettings(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, "heart-monitor", "window"
    )
