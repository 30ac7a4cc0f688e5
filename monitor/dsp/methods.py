"""The table of methods. Listing it loads neither numpy nor scipy."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from monitor.model.errors import UsageError

if TYPE_CHECKING:
    from monitor.dsp.findings import Method, Setup
    from monitor.model.block import Signal

SIGNALS: tuple[Signal, ...] = ("ppg", "ecg")


@dataclass(frozen=True)
class MethodEntry:
    name: str
    signal: Signal
    summary: str
    location: str  # module under monitor.dsp, and class
    finds_beats: bool = True
    settings: tuple[str, ...] = ()  # the fields of FilterSettings that it obeys

    def build(self, setup: Setup) -> Method:
        module, class_name = self.location.split(":")
        return getattr(import_module(f"monitor.dsp.{module}"), class_name)(setup)


_CHAIN = ("smooth_hz", "smooth_order", "baseline_hz", "baseline_order")
_QRS = ("qrs_low_hz", "qrs_high_hz", "integration_s")

# The first method of each signal is its default.
METHODS = (
    MethodEntry(
        "adaptive", "ppg", "beats and spectrum together, the most accurate",
        "ppg.adaptive.method:Adaptive", settings=_CHAIN,
    ),
    MethodEntry(
        "envelope", "ppg", "peaks above the envelope, as published",
        "ppg.envelope.method:Envelope", settings=_CHAIN,
    ),
    MethodEntry(
        "spectral", "ppg", "the rate alone, tracked through exercise",
        "ppg.spectral.method:Spectral", finds_beats=False,
    ),
    MethodEntry("auto", "ecg", "each beat, the most accurate", "ecg.auto.method:Auto"),
    MethodEntry(
        "pan-tompkins", "ecg", "the classic QRS detector",
        "ecg.pan_tompkins.method:PanTompkins", settings=_QRS,
    ),
    MethodEntry(
        "threshold", "ecg", "peaks above a fixed or adaptive level",
        "ecg.threshold.method:Threshold", settings=("threshold",),
    ),
    MethodEntry(
        "spectrogram", "ecg", "the rate alone, by a double FFT, in motion",
        "ecg.spectrogram.method:DoubleFft", finds_beats=False,
    ),
    MethodEntry(
        "fft", "ecg", "one rate for a whole strip, with a Gaussian fit",
        "ecg.fft.method:StripFft", finds_beats=False,
    ),
)  # fmt: skip


def methods_for(signal: str) -> list[MethodEntry]:
    if signal not in SIGNALS:
        raise UsageError(f"There is no signal called {signal!r}. Choose ppg or ecg.")
    return [entry for entry in METHODS if entry.signal == signal]


def find_method(name: str | None, signal: str | None = None) -> MethodEntry:
    """The method called `name`, or the signal's default."""
    choices = list(METHODS) if signal is None else methods_for(signal)
    for entry in choices:
        if name in (None, entry.name):
            return entry
    scope = "" if signal is None else f" for {signal.upper()}"
    names = ", ".join(entry.name for entry in choices)
    raise UsageError(f"There is no method {name!r}{scope}. Choose one of: {names}.")
