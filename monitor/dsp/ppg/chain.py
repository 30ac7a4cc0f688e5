"""The filters that every pulse method shares, from "Heart Rate Signal Analysis"."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.dsp.bulk_filter import BulkFilter
from monitor.dsp.filters import Decimator, QuickFilter, butterworth
from monitor.dsp.findings import Setup
from monitor.model.block import Floats, Indices
from monitor.model.curves import Trace

WORKING_RATE_HZ = 100.0  # mains hum and lamp flicker do not fold onto the pulse at this rate
_LOWEST_RATE_HZ = 80.0  # slower samples are repeated, and the filters then interpolate them
_COARSE_HZ = 20.0  # below this, repeated samples would show as steps, so lines join them


@dataclass(frozen=True, eq=False)
class Stages:
    """Each stage's output for the same samples, at the chain's rate."""

    first: int  # the number of earlier samples
    raw: Floats
    smoothed: Floats
    baseline: Floats
    centred: Floats
    envelope: Floats


class FilterChain:
    """Smooths, removes the baseline, rectifies and takes the envelope, block by block.

    Without `levels`, the stages after the smoothing are skipped and left empty.
    """

    def __init__(self, setup: Setup, levels: bool = True) -> None:
        filters = setup.filters
        self.input_rate_hz = setup.rate_hz
        self._decimator = Decimator(setup.rate_hz, WORKING_RATE_HZ)
        self._repeats = math.ceil(_LOWEST_RATE_HZ / setup.rate_hz)
        self.rate_hz = self._decimator.rate_hz * self._repeats
        # Of the way from one input sample to the next, for each sample that stands for the latter.
        self._shares = np.ones(self._repeats)
        if setup.rate_hz < _COARSE_HZ:
            self._shares = np.arange(1, self._repeats + 1) / self._repeats
        self._last: Floats | None = None
        lag = (self._repeats - 1) / 2 + (1 - self._shares).sum()
        self.offset_s = self._decimator.offset_s - float(lag) / self.rate_hz
        self.smoothing = butterworth(int(filters.smooth_order), filters.smooth_hz, self.rate_hz)
        slow = butterworth(int(filters.baseline_order), filters.baseline_hz, self.rate_hz)
        self.delay_s = delay_samples(self.smoothing) / self.rate_hz
        # The rate tracker scales even a flat line up, so it needs the same bits at every cut.
        self.make_filter = BulkFilter if setup.beats_only else QuickFilter
        self._smooth = self.make_filter(self.smoothing)
        self._levels = (QuickFilter(slow), QuickFilter(slow)) if levels else None
        self._count = 0

    def push(self, samples: Floats) -> Stages:
        raw = self._decimator.push(samples)
        if self._repeats > 1 and len(raw):
            steps = np.diff(raw, prepend=raw[:1] if self._last is None else self._last)
            self._last = raw[-1:].copy()
            raw = (raw[:, None] - steps[:, None] * (1 - self._shares)).ravel()
        smoothed = self._smooth.push(raw)
        baseline = centred = envelope = raw[:0]
        if self._levels:
            baseline = self._levels[0].push(raw)
            centred = smoothed - baseline
            envelope = self._levels[1].push(np.abs(centred))
        self._count += len(raw)
        return Stages(self._count - len(raw), raw, smoothed, baseline, centred, envelope)

    def counts_by(self, times_s: Floats) -> Indices:
        """How many samples the chain has given out by each moment."""
        inputs = (times_s * self.input_rate_hz).astype(np.intp)
        return inputs // self._decimator.factor * self._repeats

    def inputs_for(self, counts: Indices) -> Indices:
        """How many input samples it takes to give out each number of samples."""
        return -(-counts // self._repeats) * self._decimator.factor

    def known_s(self, counts: Indices) -> Floats:
        return self.inputs_for(counts) / self.input_rate_hz

    def traces(self, stages: Stages, polarity: float | Floats = 1.0) -> dict[str, Trace]:
        """The stages on the raw signal's time axis, with "centred" turned by `polarity`."""
        start_s = self.offset_s + stages.first / self.rate_hz - self.delay_s
        values = {
            "smoothed": stages.smoothed,
            "baseline": stages.baseline,
            "centred": stages.centred * polarity,
            "rectified": np.abs(stages.centred),
            "envelope": stages.envelope,
        }
        return {name: Trace(start_s, self.rate_hz, trace) for name, trace in values.items()}


def delay_samples(sections: Floats) -> float:
    """A low-pass filter's delay for slow signals."""
    return math.fsum(
        (b1 + 2 * b2) / (b0 + b1 + b2) - (a1 + 2 * a2) / (a0 + a1 + a2)
        for b0, b1, b2, a0, a1, a2 in sections.tolist()
    )
