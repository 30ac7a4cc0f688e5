"""What a method reports, and the interface that every method has."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from monitor.dsp.settings import FilterSettings
from monitor.model.block import Block, Bools, Floats
from monitor.model.curves import Spectrum, Trace
from monitor.model.verdicts import Beats, Codes, no_codes


@dataclass(frozen=True, eq=False)
class Seconds:
    """Verdicts on consecutive whole seconds, each from the data up to that second's end."""

    quality: Codes = field(default_factory=no_codes)
    # Without it, the pipeline works the rate out from the beats.
    bpm: Floats | None = None
    # Beat methods only: a good second vouches for every beat from this time on, whatever its
    # trust, so that the first rate can use the beats that established the pulse.
    vouched_from_s: Floats | None = None
    without_beats: Bools | None = None  # where a beat method has its rate from the spectrum alone

    def __len__(self) -> int:
        return len(self.quality)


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
    full_scale: float | None = None  # the converter's highest reading, where it is known
    beats_only: bool = False  # only the beat times of `review` are wanted: rates may be left out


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
