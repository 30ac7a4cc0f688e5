"""The breathing rate, from how breathing sways the beats."""

import numpy as np

from monitor.model.block import Floats

WINDOW_S = 32
_LEAST_SHARE = 0.2  # of the windows


def overall_breaths_per_min(each_second: Floats | None) -> float | None:
    """The median over the seconds whose window lies inside the recording or span."""
    inside = np.empty(0) if each_second is None else each_second[WINDOW_S - 1 :]
    known = inside[np.isfinite(inside)]
    return round(float(np.median(known)), 1) if len(known) > _LEAST_SHARE * len(inside) else None
