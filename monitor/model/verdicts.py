"""What the monitor concludes: beats, and the state and rate of each second."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from monitor.model.block import Bools, Floats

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


class Label(IntEnum):
    """What kind of beat it is. HRV uses the intervals between two normal beats."""

    NORMAL = 0
    ECTOPIC = 1  # early, or of another shape
    DOUBTFUL = 2  # in a poor signal, or out of step in a way that fits no early beat

    @property
    def text(self) -> str:
        return self.name.lower()


def no_floats() -> Floats:
    return np.empty(0)


def no_codes() -> Codes:
    return np.empty(0, np.int8)


@dataclass(frozen=True, eq=False)
class Beats:
    """Beats in order of time."""

    times_s: Floats = field(default_factory=no_floats)  # on the raw signal's peak
    reported_s: Floats = field(default_factory=no_floats)  # end of the data that decided it
    trust: Codes = field(default_factory=no_codes)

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
class Shapes:
    """What the waveform says of each beat. NaN where it says nothing, as for an added beat."""

    rise_s: Floats  # how far its time lies after the point that HRV times, such as its upstroke
    oddness: Floats  # how far it is from the usual beat, where an ordinary beat has 1

    @staticmethod
    def unknown(count: int) -> "Shapes":
        return Shapes(np.full(count, np.nan), np.full(count, np.nan))


@dataclass(frozen=True)
class Reading:
    """The monitor's verdict at a whole second. `bpm` is None unless `quality` is "good"."""

    time_s: float
    bpm: float | None
    quality: str
    breaths_per_min: float | None = None
    without_beats: bool = False  # the rate is from the spectrum alone


def readings_of(
    quality: Codes,
    bpm: Floats,
    first_second: int = 1,
    breaths_per_min: Floats | None = None,
    without_beats: Bools | None = None,
) -> tuple[Reading, ...]:
    def known(values: Floats | None) -> list[float | None]:
        if values is None:
            return [None] * len(quality)
        return [None if math.isnan(value) else value for value in values.tolist()]

    labels = [state.label for state in Quality]
    beatless = [False] * len(quality) if without_beats is None else without_beats.tolist()
    rows = zip(known(bpm), quality.tolist(), known(breaths_per_min), beatless, strict=True)
    return tuple(
        Reading(float(second), rate, labels[state], breaths, flag)
        for second, (rate, state, breaths, flag) in enumerate(rows, first_second)
    )
