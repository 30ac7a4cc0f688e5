"""Times a pulse on its upstroke, which is a far better clock than its rounded top."""

import numpy as np

from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Floats

_STEP_S = 0.01
_OFFSETS_S = np.arange(-36, 3) * _STEP_S  # from the peak
_BLUR_S = 0.025


def upstrokes_s(wave: Wave, peaks_s: Floats) -> Floats:
    """The moment of steepest rise before each peak, whichever way up the pulse is."""
    slopes = wave.around(peaks_s, tuple(_OFFSETS_S), _BLUR_S, slope=True)
    slopes *= np.sign(slopes[:, -18:-2].sum(axis=1, keepdims=True))
    rows, steepest = np.arange(len(slopes)), slopes[:, 1:-1].argmax(axis=1) + 1
    before, at, after = (slopes[rows, steepest + step] for step in (-1, 0, 1))
    bend = 2 * at - before - after
    fractions = ((after - before) / np.where(bend > 0, 2 * bend, np.inf)).clip(-0.5, 0.5)
    return peaks_s + _OFFSETS_S[steepest] + fractions * _STEP_S
