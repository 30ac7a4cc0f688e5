"""The filter settings that a user may change."""

import math
from dataclasses import dataclass

from monitor.errors import UsageError

# name: (lowest, highest)
RANGES: dict[str, tuple[float, float]] = {
    "smooth_hz": (1.0, 20.0),
    "smooth_order": (1, 8),
    "baseline_hz": (0.05, 0.9),
    "baseline_order": (1, 8),
    "qrs_low_hz": (1.0, 12.0),
    "qrs_high_hz": (13.0, 45.0),
    "integration_s": (0.04, 0.3),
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
        for name, (lowest, highest) in RANGES.items():
            value = getattr(self, name)
            if not lowest <= value <= highest:
                raise UsageError(f"{name} is {value:g}. Give {lowest:g} to {highest:g}.")
        if self.smooth_order % 1 or self.baseline_order % 1:
            raise UsageError("A filter's order counts its poles. Give a whole number.")
        if self.threshold is not None and not (math.isfinite(self.threshold) and self.threshold):
            raise UsageError(
                f"threshold is {self.threshold:g}. Give the height that an R wave exceeds, "
                "in the signal's units, or leave it out for an adaptive level."
            )
