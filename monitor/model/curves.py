"""What is drawn: pieces of a trace, and spectra."""

from dataclasses import dataclass

from monitor.model.block import Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """A piece of one stage's output, for drawing. `start_s` has the filter delay removed."""

    start_s: float
    rate_hz: float
    values: Floats


@dataclass(frozen=True)
class Gaussian:
    """amplitude * exp(-(f - mu)^2 / (2 sigma^2))"""

    amplitude: float
    mu_hz: float
    sigma_hz: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """An amplitude spectrum over the heart's range, normalised to a maximum of 1."""

    frequencies_hz: Floats
    amplitude: Floats
    peak_hz: float | None
    fit: Gaussian | None = None

    def without_peak(self) -> "Spectrum":
        """For where there is no pulse: a marked peak would be a rate too."""
        return Spectrum(self.frequencies_hz, self.amplitude, None)
