"""Times a pulse on its upstroke, which is a far better clock than its rounded top."""

import numpy as np

from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Floats

_OFFSETS_S = np.arange(-40, 4) * 0.01  # from the peak
_SURELY_RISING = (_OFFSETS_S > -0.16) & (_OFFSETS_S < 0)
_LONGEST_RISE = 0.7  # of the interval: before that lies the last pulse
_BLUR_S = 0.035
_STEEP_SHARE = 0.2


def upstrokes_s(
    wave: Wave, peaks_s: Floats, blur_s: float = _BLUR_S, share: float = _STEEP_SHARE
) -> Floats:
    """The middle of the rise before each peak, whichever way up the pulse is.

    That is the centroid of the slope where it exceeds `share` of its highest. The defaults give
    the steadiest intervals; less blur and a higher share come closer to the steepest point.
    """
    slopes = wave.around(peaks_s, tuple(_OFFSETS_S), blur_s, slope=True)
    slopes *= np.sign(slopes @ _SURELY_RISING)[:, None]
    slopes[-_LONGEST_RISE * np.diff(peaks_s, prepend=-np.inf)[:, None] > _OFFSETS_S] = 0
    steepest = slopes.argmax(axis=1)[:, None]
    slopes -= share * np.take_along_axis(slopes, steepest, 1)
    # Each unbroken rise has one number, and only the steepest's counts: not a dicrotic wave's.
    rises = (slopes <= 0).cumsum(axis=1, dtype=np.int8)
    slopes[(rises != np.take_along_axis(rises, steepest, 1)) | (slopes < 0)] = 0
    totals = slopes.sum(axis=1)
    return peaks_s + slopes @ _OFFSETS_S / np.where(totals > 0, totals, np.inf)
