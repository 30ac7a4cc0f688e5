"""What a method reports, and the interface that every method has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from monitor.dsp.block import Block, Floats
from monitor.dsp.settings import FilterSettings

Codes = NDArray[np.int8]


class Quality(IntEnum):
    """The state of one second. Only a good second has a rate."""

    GOOD = 0
    NO_PULSE = 1
    TOO_NOISY = 2
    CLIPPING = 3
    LEAD_OFF = 4
    GAP = 5

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


class Trust(IntEnum):
    """How far a beat is believed."""

    TRUSTED = 0  # listed, and counts for the rate and HRV
    DOUBTFUL = 1  # listed, but in a poor stretch
    TENTATIVE = 2  # not listed: no pulse is established


def _no_floats() -> Floats:
    return np.empty(0)


def _no_codes() -> Codes:
    return np.empty(0, np.int8)


@dataclass(frozen=True, eq=False)
class Beats:
    """Beats in order of time."""

    times_s: Floats = field(default_factory=_no_floats)  # on the raw signal's peak
    reported_s: Floats = field(default_factory=_no_floats)  # end of the data that decided it
    trust: Codes = field(default_factory=_no_codes)

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: slice | NDArray[np.bool_]) -> "Beats":
        return Beats(self.times_s[rows], self.reported_s[rows], self.trust[rows])

    @staticmethod
    def join(parts: Sequence["Beats"]) -> "Beats":
        parts = [part for part in parts if len(part)] or [Beats()]
        if len(parts) == 1:
            return parts[0]
        return Beats(
            np.concatenate([part.times_s for part in parts]),
            np.concatenate([part.reported_s for part in parts]),
            np.concatenate([part.trust for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class Seconds:
    """Verdicts on consecutive whole seconds, each from the data up to that second's end."""

    quality: Codes = field(default_factory=_no_codes)
    # Spectral methods only; the pipeline works out a beat method's rate.
    bpm: Floats | None = None
    # Beat methods only: a good second vouches for every beat from this time on, whatever its
    # trust, so that the first rate can use the beats that established the pulse.
    vouched_from_s: Floats | None = None

    def __len__(self) -> int:
        return len(self.quality)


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


@dataclass(frozen=True, eq=False)
class Findings:
    """What a method found. Times count from the first sample that it was given."""

    beats: Beats = field(default_factory=Beats)
    seconds: Seconds = field(default_factory=Seconds)
    traces: Mapping[str, Trace] = field(default_factory=dict)
    spectrum: Spectrum | None = None  # the latest, from methods that work on one
    overall_bpm: float | None = None  # in hindsight, where it is not the mean of the seconds


@dataclass(frozen=True)
class Setup:
    """All that a method is told before its first sample."""

    rate_hz: float
    filters: FilterSettings = field(default_factory=FilterSettings)
    traces: bool = False  # whether to report each stage's output
    hindsight: bool = False  # whether `review` will be called; if not, memory must stay flat


class Method(Protocol):
    """A streaming estimator, built from a `Setup`.

    It is given finite samples only, in blocks of any size, and finds the same however they
    were cut. After a long gap the pipeline builds a new one.
    """

    def push(self, block: Block) -> Findings:
        """What became known with this block."""

    def finish(self) -> Findings:
        """What was still pending when the input ended."""

    def review(self) -> Findings:
        """After `finish`: all beats and seconds again, as a second pass over them sees them."""
