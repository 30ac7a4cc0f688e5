"""A value for each beat, as a line over time."""

import numpy as np

from monitor.live.traces import Curve, thin
from monitor.model.block import Floats
from monitor.model.curves import Trace


def beat_curve(times_s: Floats, values: Floats, points: int) -> Curve:
    """In at most about `points` points, with no extreme thinned away."""
    by_beat = thin(Trace(0, 1, values), 0, len(values), points)
    rows = np.minimum(by_beat.times_s, len(values) - 1).astype(int)
    return Curve(times_s[rows], by_beat.values)
