"""The unit in which samples travel from a source to the recorder and the pipeline."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.errors import UsageError

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.intp]
Signal = Literal["ppg", "ecg"]

MIN_RATE_HZ = 10.0  # a 220 bpm pulse needs more than two samples a beat
MAX_RATE_HZ = 50_000.0  # a sound card's rate, far above any heart sensor's
BLOCK_SAMPLES = 1 << 18  # long input is cut to this, so that memory does not grow with it


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive samples. Every array has one row a sample; a lost sample is NaN."""

    samples: Floats
    second_channel: Floats | None = None
    motion: Floats | None = None  # three axes, each reading held until the next
    lead_off: Bools | None = None

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, rows: slice) -> "Block":
        return Block(
            self.samples[rows],
            None if self.second_channel is None else self.second_channel[rows],
            None if self.motion is None else self.motion[rows],
            None if self.lead_off is None else self.lead_off[rows],
        )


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
    return Block(values[:, 0], values[:, 1] if values.shape[1] == 2 else None, axes)


def check_rate(rate_hz: float) -> float:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise UsageError(
            f"A sampling rate of {rate_hz:g} Hz is out of range. "
            f"Give samples per second, from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g}."
        )
    return float(rate_hz)
