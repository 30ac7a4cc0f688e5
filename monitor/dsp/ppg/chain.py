"""The filters that every pulse method shares, from "Heart Rate Signal Analysis"."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.dsp.block import Floats
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Setup, Trace

WORKING_RATE_HZ = 100.0  # mains hum and lamp flicker do not fold onto the pulse at this rate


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
    """Smooths, removes the baseline, rectifies and takes the envelope, block by block."""

    def __init__(self, setup: Setup) -> None:
        filters = setup.filters
        self._decimator = Decimator(setup.rate_hz, WORKING_RATE_HZ)
        self.rate_hz = self._decimator.rate_hz
        self.offset_s = self._decimator.offset_s
        smooth = butterworth(int(filters.smooth_order), filters.smooth_hz, self.rate_hz)
        slow = butterworth(int(filters.baseline_order), filters.baseline_hz, self.rate_hz)
        self.delay_s = _delay_samples(smooth) / self.rate_hz
        self._smooth = StreamingFilter(smooth)
        self._baseline = StreamingFilter(slow)
        self._envelope = StreamingFilter(slow)
        self._count = 0

    def push(self, samples: Floats) -> Stages:
        raw = self._decimator.push(samples)
        smoothed, baseline = self._smooth.push(raw), self._baseline.push(raw)
        centred = smoothed - baseline
        envelope = self._envelope.push(np.abs(centred))
        self._count += len(raw)
        return Stages(self._count - len(raw), raw, smoothed, baseline, centred, envelope)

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


def _delay_samples(sections: Floats) -> float:
    """A low-pass filter's delay for slow signals."""
    return math.fsum(
        (b1 + 2 * b2) / (b0 + b1 + b2) - (a1 + 2 * a2) / (a0 + a1 + a2)
        for b0, b1, b2, a0, a1, a2 in sections.tolist()
    )
