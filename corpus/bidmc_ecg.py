"""The ECGs of the BIDMC set, in the form of the MIT-BIH records."""

from pathlib import Path

import numpy as np
from scipy import signal

from corpus import bidmc
from corpus.mitdb import RATE_HZ, Record

_MISLABELLED = ("03",)  # its P waves are taller than its QRS, and both detectors mark them
_DISPUTED_S = 0.5


def load_ecgs(data: Path) -> list[Record]:
    """Lead II. The labels are NeuroKit2's, and are not scored where SleepECG disagrees."""
    records = []
    for record in bidmc.load_records(data):
        if record.name in _MISLABELLED:
            continue
        path = data / "bidmc" / f"bidmc_{record.name}_Signals.csv"
        with path.open(encoding="ascii") as file:
            column = [name.strip() for name in file.readline().split(",")].index("II")
            ecg = np.loadtxt(file, delimiter=",", usecols=column)
        samples = signal.resample_poly(ecg - np.median(ecg), round(RATE_HZ), bidmc.RATE_HZ)
        unscored_s = np.maximum.accumulate(
            (record.disputed_s[:, None] + [-_DISPUTED_S, _DISPUTED_S]).ravel()
        ).reshape(-1, 2)
        beats_s = record.r_peaks_s
        records.append(Record(record.name, samples, beats_s, "N" * len(beats_s), unscored_s))
    return records
