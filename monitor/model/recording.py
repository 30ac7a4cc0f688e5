"""A recording, whatever file it came from."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from monitor.model.block import Block, Bools, Floats, Signal, Wanted, check_rate
from monitor.model.errors import UsageError

BEAT_LIST_RATE_HZ = 1000.0  # nominal: intervals are given to the millisecond


@dataclass(frozen=True)
class Marker:
    """A named moment, such as "stood up"."""

    time_s: float
    text: str


@dataclass(frozen=True, eq=False)
class BeatList:
    """The beats of a file that lists intervals, and has no waveform."""

    times_s: Floats  # rising
    unbroken: Bools  # one for each interval: False where beats may be missing in between
    labels: tuple[str, ...] = ()  # normal, ectopic or doubtful for each beat, if the file has them


@dataclass(frozen=True)
class ReadOptions:
    """What the user settles about a file. A column is a name, or a number from 1 as text."""

    rate_hz: float | None = None
    columns: tuple[str, ...] = ()
    motion: tuple[str, ...] = ()
    paper_speed_mm_s: float | None = None
    signal: Wanted | None = None  # chooses the column, where a file names both a pulse and an ECG

    def __post_init__(self) -> None:
        if self.rate_hz is not None:
            check_rate(self.rate_hz)
        if len(self.columns) > 2 or not all(self.columns):
            raise UsageError("--column takes one column, or two with a comma between them.")
        if len(self.motion) not in (0, 3) or not all(self.motion):
            raise UsageError("--motion takes three columns, such as --motion 2,3,4.")
        if self.paper_speed_mm_s is not None and not 1 <= self.paper_speed_mm_s <= 500:
            raise UsageError("--paper-speed is in mm/s, from 1 to 500. Most ECG paper runs at 25.")


@dataclass(frozen=True, kw_only=True, eq=False)
class RecordingInfo:
    """All that is known of a recording but its samples."""

    rate_hz: float
    signal: Signal | None = None  # None where the file does not say
    path: Path | None = None
    started: datetime | None = None
    device: str = ""
    unit: str = ""
    full_scale: float | None = None  # the converter's highest reading, where the board states it
    simulated: bool = False
    digitized: bool = False  # uneven points from a paper strip, interpolated
    beats: BeatList | None = None  # with these, there are no samples
    columns: tuple[str, ...] = ()  # those that could be the signal, as ReadOptions takes them
    chosen: tuple[str, ...] = ()  # of those, `samples` and then any second channel or pulse
    markers: tuple[Marker, ...] = ()
    assumptions: tuple[str, ...] = ()  # one sentence each: which column, where the rate is from
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording(RecordingInfo):
    """A whole recording in memory. A lost sample is NaN, in its place on the time axis."""

    samples: Floats
    second_channel: Floats | None = None
    pulse: Floats | None = None  # beside an ECG
    motion: Floats | None = None
    lead_off: Bools | None = None

    @property
    def duration_s(self) -> float:
        if self.beats is not None:
            return float(self.beats.times_s[-1])
        return len(self.samples) / self.rate_hz

    @property
    def block(self) -> Block:
        return Block(
            self.samples,
            second_channel=self.second_channel,
            pulse=self.pulse,
            motion=self.motion,
            lead_off=self.lead_off,
        )
