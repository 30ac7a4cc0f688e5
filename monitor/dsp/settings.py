"""The filter settings that a user may change."""

from dataclasses import dataclass

from monitor.model.errors import UsageError


@dataclass(frozen=True)
class Setting:
    label: str
    unit: str
    lowest: float
    highest: float
    step: float


SETTINGS = {
    "smooth_hz": Setting("Smoothing cut-off", "Hz", 1, 20, 0.5),
    "smooth_order": Setting("Smoothing order", "poles", 1, 8, 1),
    "baseline_hz": Setting("Baseline and envelope cut-off", "Hz", 0.05, 0.9, 0.05),
    "baseline_order": Setting("Baseline and envelope order", "poles", 1, 8, 1),
    "qrs_low_hz": Setting("Band-pass lower edge", "Hz", 1, 12, 1),
    "qrs_high_hz": Setting("Band-pass upper edge", "Hz", 13, 45, 1),
    "integration_s": Setting("Integration window", "s", 0.04, 0.3, 0.01),
    "threshold": Setting("Fixed level, in the signal's units", "", -1e9, 1e9, 0.1),
}


@dataclass(frozen=True)
class FilterSettings:
    """Cut-offs and orders of the filters. The defaults are the published ones."""

    smooth_hz: float = 4.0
    smooth_order: int = 4
    baseline_hz: float = 0.2  # the envelope's filter too
    baseline_order: int = 2
    qrs_low_hz: float = 5.0
    qrs_high_hz: float = 15.0
    integration_s: float = 0.15
    threshold: float | None = None  # the `threshold` method's level; None adapts it

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            value = getattr(self, name)
            if value is not None and not setting.lowest <= value <= setting.highest:
                raise UsageError(
                    f"{setting.label}: {value:g} is out of range. "
                    f"Give {setting.lowest:g} to {setting.highest:g} {setting.unit}".strip()
                    + "."
                )
        if self.smooth_order % 1 or self.baseline_order % 1:
            raise UsageError("A filter's order counts its poles. Give a whole number.")
        if self.threshold == 0:
            raise UsageError(
                "A level of 0 finds every ripple. Give the height that an R wave exceeds, "
                "in the signal's units, or leave it out for an adaptive level."
            )
