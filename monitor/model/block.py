"""The unit in which samples travel from a source to the recorder and the pipeline."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.model.errors import UsageError

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.intp]
Channel = NDArray[Any]  # numbers, or flags
Signal = Literal["ppg", "ecg"]
Wanted = Literal["ppg", "ecg", "both"]  # "both" is an ECG with a `pulse` channel beside it

MIN_RATE_HZ = 10.0  # a 220 bpm pulse needs more than two samples a beat
SLOWEST_HZ = 8.0  # delay(100) and the time that a loop takes: such a pace is put on MIN_RATE_HZ
MAX_RATE_HZ = 50_000.0  # a sound card's rate, far above any heart sensor's
BLOCK_SAMPLES = 1 << 18  # long input is cut to this, so that memory does not grow with it


class Block:
    """Consecutive samples in named channels, each with one row a sample. A lost sample is NaN.

    `samples` is the channel that is analysed. Any others ride along under their names; one that
    is given as None is left out.
    """

    __slots__ = ("channels",)

    def __init__(self, samples: Floats, **others: Channel | None) -> None:
        self.channels: dict[str, Channel] = {"samples": samples}
        self.channels.update((name, rows) for name, rows in others.items() if rows is not None)

    @property
    def samples(self) -> Floats:
        return self.channels["samples"]

    @property
    def second_channel(self) -> Floats | None:
        """The other colour or site of a two-channel pulse sensor."""
        return self.channels.get("second_channel")

    @property
    def pulse(self) -> Floats | None:
        """A pulse wave that was taken together with the ECG in `samples`."""
        return self.channels.get("pulse")

    @property
    def motion(self) -> Floats | None:
        """Three axes, each reading held until the next."""
        return self.channels.get("motion")

    @property
    def lead_off(self) -> Bools | None:
        return self.channels.get("lead_off")

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, rows: slice) -> "Block":
        return self.map(lambda channel: channel[rows])

    def map(self, change: Callable[[Channel], Channel]) -> "Block":
        """The same change made to every channel."""
        return Block(**{name: change(channel) for name, channel in self.channels.items()})

    def with_channels(self, **channels: Channel | None) -> "Block":
        """With these channels added or replaced, or left out where they are None."""
        merged: dict[str, Any] = {**self.channels, **channels}
        return Block(**merged)

    def showing(self, wanted: Wanted | None) -> "Block":
        """Of an ECG with a pulse beside it, what is wanted. Any other block stays as it is."""
        if self.pulse is None or wanted in (None, "both"):
            return self
        if wanted == "ecg":
            return self.with_channels(pulse=None)
        return Block(self.pulse, motion=self.motion)

    def lost(self, count: int) -> "Block":
        """`count` lost samples in the same channels."""
        return self.map(lambda rows: np.full((count, *rows.shape[1:]), missing_value(rows)))


def missing_value(channel: Channel) -> float | bool:
    """What a channel holds where a sample is lost."""
    return False if channel.dtype == bool else np.nan


def as_block(samples: ArrayLike, motion: ArrayLike | None = None) -> Block:
    """A block from a caller's arrays, with their shapes checked."""
    try:
        values = np.atleast_1d(np.asarray(samples, dtype=float))
        axes = None if motion is None else np.asarray(motion, dtype=float)
    except (TypeError, ValueError) as error:
        raise UsageError(f"The samples are not numbers ({error}). Give an array.") from error
    if values.ndim > 2 or values.shape[1:] not in ((), (1,), (2,)):
        raise UsageError(
            f"The samples have shape {values.shape}. Give one row a sample, in one or two columns."
        )
    if axes is not None and axes.shape != (len(values), 3):
        raise UsageError(f"The motion has shape {axes.shape}. Give {(len(values), 3)}.")
    if values.ndim == 1:
        return Block(values, motion=axes)
    return Block(
        values[:, 0], second_channel=values[:, 1] if values.shape[1] == 2 else None, motion=axes
    )


def main_signal(wanted: Wanted | None) -> Signal | None:
    """The kind of signal that `samples` then holds."""
    return "ecg" if wanted == "both" else wanted


def check_rate(rate_hz: float) -> float:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise UsageError(
            f"A sampling rate of {rate_hz:g} Hz is out of range. "
            f"Give samples per second, from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g}."
        )
    return float(rate_hz)
