"""Tells a pulse wave from an ECG."""

import numpy as np
from scipy import signal

from monitor.dsp.block import Floats, Signal
from monitor.dsp.filters import Decimator, butterworth


def infer_signal(samples: Floats, rate_hz: float) -> Signal | None:
    """The kind of signal in 3 to 60 s of raw samples, or None where no heart shows."""
    decimator = Decimator(rate_hz, 100)
    values, rate_hz = decimator.push(samples[np.isfinite(samples)]), decimator.rate_hz
    span = min(len(values), round(8 * rate_hz))
    if span < 3 * rate_hz:
        return None
    for start in range(0, len(values) - span + 1, span // 2):
        piece = values[start : start + span] - values[start]
        slow = signal.sosfiltfilt(butterworth(2, (0.7, 6.0), rate_hz, "bandpass"), piece)
        fast = signal.sosfiltfilt(butterworth(3, (10.0, 30.0), rate_hz, "bandpass"), piece)
        if fast.std() > 0.25 * slow.std() and np.mean(fast**4) > 6 * fast.var() ** 2:
            return "ecg"
        slope = np.diff(slow)
        likeness = signal.correlate(slope, slope)[len(slope) - 1 :]
        if likeness[round(0.3 * rate_hz) : round(2 * rate_hz)].max() > 0.6 * likeness[0] > 0:
            return "ppg"
    return None
