"""The interface between a live source of samples and whoever listens to it."""

from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable

from monitor.device.transcript import Transcript
from monitor.model.block import Block, Signal, Wanted

State = Literal["searching", "connecting", "streaming", "reconnecting", "failed"]
Cause = Literal[
    "",
    "no board",  # none was found, or its port does not exist or has gone
    "port",  # the port is busy or refused, or its driver fails
    "silent",  # nothing arrives: a blank board, a slow set-up, or a sketch that awaits a command
    "wrong baud",
    "foreign text",  # readable lines, but no samples
    "no waveform",  # only rates, or samples that come too slowly
    "column",  # the sketch does not print the column that was asked for
    "newer stream",
    "leads off",  # a foreign sketch prints only lead-off marks
    "sensor",  # our own sketch reports a fault of its sensor
    "disconnected",  # by the user
    "fault",  # in this program
]


@dataclass(frozen=True)
class StreamInfo:
    """Comes before the first block, and again whenever something in it changes."""

    rate_hz: float  # the time axis; a new value means that another stream has begun
    true_rate_hz: float | None = None  # measured against the computer's clock, once known
    signal: Signal | None = None  # None where the board does not say
    device: str = ""
    simulated: bool = False
    assumptions: tuple[str, ...] = ()  # one sentence each, such as that the rate was measured
    full_scale: float | None = None  # the converter's highest reading, where the board states it
    with_pulse: bool = False  # the blocks of this ECG have a `pulse` channel
    columns: tuple[str, ...] = ()  # those that the user chose

    def begins_anew(self, before: "StreamInfo") -> bool:
        kept = ("rate_hz", "signal", "with_pulse", "columns")
        return any(getattr(self, name) != getattr(before, name) for name in kept)


@dataclass(frozen=True)
class LinkStatus:
    """Comes whenever the state of the connection changes."""

    state: State
    port: str = ""
    message: str = ""  # the cause and the cure, where something is wrong
    cause: Cause = ""
    released: bool = False  # the port is closed until it is plugged in anew, or `reconnect`


@dataclass(frozen=True)
class Trouble:
    cause: Cause
    message: str
    is_final: bool = False  # waiting will not cure it


Event = Block | StreamInfo | LinkStatus


class Source(Protocol):
    """A board. It never raises for a link problem: it reports it, and keeps trying.

    "failed" is the state of a source that has never streamed and whose last try did not work;
    "reconnecting" that of one that has streamed. While it waits for a first sample on an open
    port it is "connecting", and the status says what is arriving.
    """

    def read(self) -> list[Event]:
        """Wait for news, a quarter of a second at most. Blocks come about 30 times a second."""

    def close(self) -> list[Event]:
        """Release the port, and return what was still held back."""


@runtime_checkable
class SerialSource(Source, Protocol):
    """A source on a real port. Call its methods from the thread that reads it."""

    transcript: Transcript

    @property
    def sampled_s(self) -> float | None:
        """When the last sample that was handed over was taken, by `clock.now_s`."""

    def send(self, text: str) -> None:
        """Write a line to the board, as soon as it can hear it."""

    def choose_columns(self, columns: tuple[str, ...]) -> None:
        """Read these columns from now on; with none, choose by itself."""

    def choose_signal(self, signal: Wanted | None) -> None:
        """Prefer the columns that hold this."""

    def restart(self) -> None:
        """After a fault: read on afresh, on the same time axis."""

    def disconnect(self) -> list[Event]:
        """Close the port, and leave it closed."""

    def reconnect(self) -> None:
        """Try the ports that were released again."""
