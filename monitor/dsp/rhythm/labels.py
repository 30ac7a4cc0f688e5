"""Labels each beat normal, ectopic or doubtful."""

import numpy as np
from scipy import ndimage

from monitor.model.block import Bools, Floats
from monitor.model.verdicts import Codes, Label, Shapes


def label_beats(clock_s: Floats, usable: Bools, shapes: Shapes) -> Codes:
    """A beat that no usable interval touches is doubtful."""
    labels = np.full(len(clock_s), Label.DOUBTFUL, np.int8)
    if not usable.any():
        return labels
    labels[:-1][usable] = labels[1:][usable] = Label.NORMAL
    intervals_s = np.diff(clock_s)[usable]
    ratios = intervals_s / ndimage.median_filter(intervals_s, 5, mode="mirror")
    ends = np.flatnonzero(usable) + 1
    labels[ends[ratios < 0.8]] = Label.ECTOPIC
    labels[ends[ratios > 1.7]] = Label.DOUBTFUL
    return labels


def normal_intervals(usable: Bools, labels: Codes) -> Bools:
    normal = labels == Label.NORMAL
    return usable & normal[:-1] & normal[1:]
