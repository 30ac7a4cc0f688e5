"""How the user wants a signal to be analysed."""

from dataclasses import dataclass, field, replace
from typing import Literal

from monitor.dsp.methods import find_method
from monitor.dsp.settings import FilterSettings
from monitor.model.block import Signal, Wanted, main_signal


@dataclass(frozen=True)
class Choices:
    signal: Wanted | None = None  # None: as stated, or else inferred
    methods: tuple[str, ...] = ()  # at most one for each signal; the others use their default
    filters: FilterSettings = field(default_factory=FilterSettings)
    intervals: Literal["normal", "all"] = "normal"  # which ones count for HRV

    @property
    def main_signal(self) -> Signal | None:
        return main_signal(self.signal)

    @staticmethod
    def of(signal: Wanted | None, method: str | None, filters: FilterSettings | None) -> "Choices":
        """From arguments. A method belongs to one signal, so naming it names the signal too."""
        filters = filters or FilterSettings()
        if signal is None and method is None:
            return Choices(filters=filters)
        found = find_method(method, main_signal(signal))
        return Choices(signal or found.signal, (method,) if method else (), filters)

    def method_for(self, signal: Signal) -> str | None:
        return next((name for name in self.methods if find_method(name).signal == signal), None)

    def with_method(self, name: str) -> "Choices":
        replaced = self.method_for(find_method(name).signal)
        others = tuple(other for other in self.methods if other != replaced)
        return replace(self, methods=(*others, name))
