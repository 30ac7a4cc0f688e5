"""Whether what looks like a pulse is the wearer's stride, where there is an accelerometer."""

import numpy as np

from monitor.dsp.filters import StreamingFilter
from monitor.dsp.history import History
from monitor.dsp.ppg.beats.recent import TINY, Recent
from monitor.dsp.ppg.chain import Stages
from monitor.model.block import Bools, Floats, Indices

_WINDOW_S, _STEP_S = 8.0, 0.08
_EXPLAINED = 0.3  # of the pulse's power; an unrelated movement explains about a tenth by chance
_RIDGE = 1e-3  # of the movement's power, so that an axis at rest counts for nothing


class Movement:
    """Fits the smoothed pulse with the three axes, at any phase."""

    def __init__(self, recent: Recent, first: int) -> None:
        self._recent = recent
        self.first = first  # the chain's sample at which the accelerometer began
        length, step = round(_WINDOW_S * recent.rate_hz), round(_STEP_S * recent.rate_hz)
        self._offsets = np.arange(-length, 0, step)
        self._filter = StreamingFilter(recent.chain.smoothing)
        self.axes = [History(length + step) for _ in range(3)]

    def push(self, stages: Stages, motion: Floats | None, inputs_before: int) -> None:
        counts = stages.first + 1 + np.arange(len(stages.raw))
        rows = self._recent.chain.inputs_for(counts) - 1 - inputs_before
        smoothed = self._filter.push(np.zeros((len(rows), 3)) if motion is None else motion[rows])
        for history, axis in zip(self.axes, smoothed.T, strict=True):
            history.push(axis)

    def dominates(self, ends: Indices) -> Bools:
        """For the window before each of `ends`."""
        if not self.axes[0].end:
            return np.zeros(len(ends), bool)
        pulse, at = self._recent.smoothed, ends[:, None] + self._offsets
        slopes = np.diff(pulse.values[at - pulse.start])
        axes = np.diff([axis.values[at - self.first - axis.start] for axis in self.axes])
        # Each axis a step early and a step late: a mixture of the two has any phase between.
        fits = np.concatenate([axes[..., 2:], axes[..., :-2]]).transpose(1, 0, 2)
        target = slopes[:, 1:-1, None]
        products, shared = fits @ fits.transpose(0, 2, 1), fits @ target
        ridge = _RIDGE * np.trace(products, axis1=1, axis2=2) + TINY
        weights = np.linalg.solve(products + ridge[:, None, None] * np.eye(len(fits[0])), shared)
        explained = (weights * shared).sum(axis=(1, 2))
        filled = at[:, len(self._offsets) // 4] >= self.first  # a few samples fit anything
        return filled & (explained > _EXPLAINED * (target**2).sum(axis=(1, 2)))
