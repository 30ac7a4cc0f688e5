"""The interface between a live source of samples and whoever listens to it."""

from dataclasses import dataclass
from typing import Literal, Protocol

from monitor.model.block import Block, Signal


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

    def begins_anew(self, before: "StreamInfo") -> bool:
        return (self.rate_hz, self.signal, self.with_pulse) != (
            before.rate_hz,
            before.signal,
            before.with_pulse,
        )


@dataclass(frozen=True)
class LinkStatus:
    """Comes whenever the state of the connection changes."""

    state: Literal["searching", "connecting", "streaming", "reconnecting", "failed"]
    port: str = ""
    message: str = ""  # the cause and the cure, where something is wrong


Event = Block | StreamInfo | LinkStatus


class Source(Protocol):
    """A board. It never raises for a link problem: it reports it, and keeps trying.

    "failed" is the state of a source that has never streamed and whose last try did not work;
    "reconnecting" that of one that has streamed.
    """

    def read(self) -> list[Event]:
        """Wait for news, a quarter of a second at most. Blocks come about 30 times a second."""

    def close(self) -> list[Event]:
        """Release the port, and return what was still held back."""
