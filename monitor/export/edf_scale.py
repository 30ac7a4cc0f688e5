"""How a channel's values become EDF's 16-bit numbers."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from monitor.export.channels import Channel
from monitor.export.notes import one_line
from monitor.model.block import Floats

LOWEST, HIGHEST = -32768, 32767  # the lowest value is kept for lost samples
_FIELD_LETTERS = 8  # of each number and unit in the header
_PLAIN_RANGE = (1e-3, 5e6)  # the header's numbers have room for neither huge nor tiny values


class Scale:
    """The physical range begins below every value, so that no sample reads as a lost one."""

    def __init__(self, channel: Channel) -> None:
        unit = channel.unit.replace("µ", "u").replace("μ", "u")
        self._divisor = 1.0
        if channel.largest and not _PLAIN_RANGE[0] <= channel.largest < _PLAIN_RANGE[1]:
            exponent = 3 * math.floor(math.log10(channel.largest) / 3)
            self._divisor, unit = 10.0**exponent, f"1e{exponent}{unit}"
        self.unit = one_line(unit).encode("ascii", "ignore").decode()[:_FIELD_LETTERS]
        low, high = channel.low / self._divisor, channel.high / self._divisor
        self.steps = HIGHEST - LOWEST
        if channel.whole and self._divisor == 1 and high - low < self.steps:
            low, self.steps = low - 1, round(high - low) + 1  # counts stay exact
        else:
            margin = (high - low) / 1000 or abs(high) / 1000
            low, high = low - margin, high + margin
        self.low, self.high = _fitting(low, math.floor), _fitting(high, math.ceil)

    def digital(self, values: Floats) -> NDArray[np.int16]:
        low, high = float(self.low), float(self.high)
        steps = np.round((values / self._divisor - low) * (self.steps / (high - low)))
        return (LOWEST + np.where(np.isfinite(steps), steps.clip(1, self.steps), 0)).astype("<i2")


def _fitting(value: float, rounded: Callable[[float], int]) -> str:
    """With as many decimals as the header's field holds."""
    if value == round(value):
        return str(round(value))
    texts = (f"{rounded(value * 10**n) / 10**n:.{n}f}" for n in reversed(range(_FIELD_LETTERS)))
    return next(text for text in texts if len(text) <= _FIELD_LETTERS)
