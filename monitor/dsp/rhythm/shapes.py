"""What the waveform says of each beat."""

import numpy as np

from monitor.dsp.rhythm.upstroke import upstrokes_s
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Floats, Signal
from monitor.model.verdicts import Shapes


def measure_shapes(wave: Wave, signal: Signal, times_s: Floats) -> Shapes:
    rise_s = times_s - upstrokes_s(wave, times_s) if signal == "ppg" else np.zeros(len(times_s))
    return Shapes(rise_s, np.full(len(times_s), np.nan))


def clock_times_s(times_s: Floats, shapes: Shapes) -> Floats:
    """The beats as HRV times them. One with no measured rise takes its neighbours'."""
    known = np.isfinite(shapes.rise_s)
    if not known.any():
        return times_s
    return times_s - np.interp(times_s, times_s[known], shapes.rise_s[known])
