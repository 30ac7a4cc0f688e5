"""Simulated signals of 12 s at 100 Hz, to put in columns and channels."""

import numpy as np

from tests.readers.layouts import PULSE
from tests.samples import simulated

ECG = np.rint(simulated("ecg", seconds=12, rate_hz=100.0, bpm=74.0)[0])
BREATHING = np.rint(500 + 90 * np.sin(np.arange(len(PULSE)) / 60))
DRIFT = np.rint(500 + np.random.default_rng(3).normal(0, 3, len(PULSE)).cumsum())


def csv(head, *columns):
    rows = zip(*columns, strict=True)
    return head + "".join(",".join(f"{cell:.15g}" for cell in row) + "\n" for row in rows)
