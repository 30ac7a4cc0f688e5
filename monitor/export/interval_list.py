"""Beat intervals as plain text, in the two layouts that Kubios HRV opens without questions."""

from pathlib import Path

import numpy as np

from monitor.export import seal
from monitor.export.subject import Subject
from monitor.model.errors import MonitorError


def write(subject: Subject, path: Path) -> None:
    """Ectopic beats stay in: the program that reads the list has its own way with them."""
    clock_s = subject.analysis.beat_clock_s
    rows = np.flatnonzero(subject.analysis.interval_usable)
    if not len(rows):
        raise MonitorError(
            "There are no beat intervals to export. Choose a span with a pulse, and a method "
            "that finds beats."
        )
    intervals_s = np.diff(clock_s)[rows].tolist()
    if rows[-1] - rows[0] == len(rows) - 1:
        lines = [f"{1000 * interval_s:.3f}" for interval_s in intervals_s]
    else:  # one column would close the holes, and make neighbours of intervals that are none
        ends_s = (clock_s[rows + 1] - clock_s[rows[0]]).tolist()
        lines = [
            f"{end:.6f}\t{length:.6f}" for end, length in zip(ends_s, intervals_s, strict=True)
        ]
    lines[0] += seal.BLANK
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode("ascii"))
