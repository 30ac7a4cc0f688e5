"""Moves samples onto an even time axis, block after block."""

import numpy as np

from monitor.model.block import Block, Channel, Floats
from monitor.model.regrouping import join

_DIGITS = 7  # more than any converter has, and fewer than would double a recording's size
_EXACT = 1e-6  # of a step


class Resampler:
    """Joins the samples by straight lines. Times are in steps of the new axis."""

    def __init__(self) -> None:
        self._last: Block | None = None
        self.phase = 0.0  # how long after the last sample given out the last one taken in lies

    def forget(self) -> None:
        """After a gap: the next sample has no neighbour before it."""
        self._last, self.phase = None, 0.0

    def unchanged(self, block: Block) -> Block:
        self._last, self.phase = block[-1:], 0.0
        return block

    def push(self, block: Block, steps: Floats | float) -> Block:
        """`steps` is the time from each sample's predecessor to it."""
        last = self._last
        if last is None or last.channels.keys() != block.channels.keys():
            last = _like(last, block)
        times = self.phase + np.append(0.0, np.cumsum(np.broadcast_to(steps, len(block))))
        wanted = np.arange(1.0, times[-1] + _EXACT)
        places = np.interp(wanted, times, np.arange(len(times), dtype=float))
        self._last, self.phase = block[-1:], float(times[-1]) - len(wanted)
        both = join([last, block])
        moved = both.with_channels(arrived_s=None).map(lambda channel: _at(channel, places))
        if "arrived_s" not in both.channels:
            return moved
        later = np.ceil(places - _EXACT).astype(int)  # a sample is there once both neighbours are
        return moved.with_channels(arrived_s=both.channels["arrived_s"][later])


def _like(last: Block | None, block: Block) -> Block:
    """The sample before `block`, in its channels."""
    known = {} if last is None else last.channels
    return block[:1].with_channels(
        **{name: known[name] for name in block.channels if name in known}
    )


def _at(channel: Channel, places: Floats) -> Channel:
    before, after = np.floor(places + _EXACT).astype(int), np.ceil(places - _EXACT).astype(int)
    if channel.dtype == bool:
        return channel[before] | channel[after]
    if channel.ndim > 1:  # an accelerometer's readings are held
        return channel[before]
    between = channel[before] + (places - before) * (channel[after] - channel[before])
    size = np.fmax.reduce(np.abs(between), initial=0.0)
    rounded = np.round(between, _DIGITS - int(np.ceil(np.log10(size)))) if size else between
    return np.where(channel[before] == channel[after], channel[before], rounded)
