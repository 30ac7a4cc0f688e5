"""Reads the uneven points that someone clicked on a paper ECG, as an evenly sampled signal."""

import numpy as np

from monitor.lines import column_names as naming
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions, Recording
from monitor.readers.table.base import JUDGED_ROWS, Table

STRIP_RATE_HZ = 1000.0
MIN_POINTS = 8
MAX_POINTS = 200_000
MAX_CLICKED_POINTS = 5000  # only --paper-speed makes a strip of more
MAX_STRIP_S = 600.0
MAX_UNLABELLED_S = 60.0  # a strip lasts 10 s; a longer x is more likely millimetres
MAX_UNLABELLED_MM = 1500.0  # a longer x is more likely a logger's milliseconds
MIN_POINTS_PER_S = 2.0  # fewer cannot outline a heartbeat
SPARSE_POINTS_PER_S = 22.0  # no logger samples this slowly and unevenly


def read_strip(table: Table, options: ReadOptions) -> Recording | None:
    """None unless the table holds a digitized strip."""
    speed = options.paper_speed_mm_s
    axes = _axes(table, options)
    if axes is None or options.signal == "both":
        return None
    if speed is None and len(table.head) > MAX_CLICKED_POINTS:
        return None
    values = table.head if len(table.head) < JUDGED_ROWS else table.first_rows(MAX_POINTS + 1)
    x, y = values[np.isfinite(values[:, axes]).all(axis=1)][:, axes].T
    x_name, y_name = (table.header.names[axis] for axis in axes)
    if len(np.unique(x)) < MIN_POINTS:
        return None
    if not _is_axis(x_name) and max((np.diff(x) > 0).mean(), (np.diff(x) < 0).mean()) < 0.75:
        return None
    if speed is None and not _is_digitized(x, y, x_name, options.rate_hz is not None):
        return None
    unit_s, reading = (
        (1 / speed, f"millimetres at {speed:g} mm/s") if speed else _unit(table, x, x_name)
    )
    duration_s = float(np.ptp(x)) * unit_s
    if duration_s > MAX_STRIP_S or len(values) > MAX_POINTS:
        raise MonitorError(
            f"{table.path} is too long for a paper strip: the limits are {MAX_STRIP_S:g} s "
            f"and {MAX_POINTS:,} points. Check --paper-speed, or leave it out."
        )
    places, group = np.unique(x, return_inverse=True)
    heights = np.bincount(group, y) / np.bincount(group)
    times_s = np.arange(int(duration_s * STRIP_RATE_HZ + 1e-6) + 1) / STRIP_RATE_HZ
    warnings = table.warnings()
    if backward := int((np.diff(x) < 0).sum()):
        warnings.append(f"Some points were out of order ({backward}), and were sorted.")
    if len(places) < len(x):
        warnings.append(f"Points with the same x were averaged ({len(x) - len(places)}).")
    if skipped := len(values) - len(x):
        warnings.append(f"Rows that lack a number were skipped ({skipped}).")
    if options.rate_hz not in (None, STRIP_RATE_HZ):
        warnings.append("--rate does not apply to a digitized strip, whose points have times.")
    return Recording(
        rate_hz=STRIP_RATE_HZ,
        signal=naming.signal_named(y_name) or table.header.signal,
        path=table.path,
        unit=naming.amplitude_unit(y_name),
        digitized=True,
        chosen=(table.columns.titles[axes[1]],),
        samples=np.interp(times_s, (places - places[0]) * unit_s, heights),
        assumptions=(
            *table.assumptions,
            f"The {len(x)} points are read as a digitized strip, with column "
            f"{table.columns.describe(axes[0])} in {reading} and the signal in column "
            f"{table.columns.describe(axes[1])}, and are interpolated to {STRIP_RATE_HZ:g} Hz.",
        ),
        warnings=tuple(warnings),
    )


def _axes(table: Table, options: ReadOptions) -> list[int] | None:
    columns = table.columns
    if len(columns.numeric) < 2 or columns.stamp_columns or options.motion or options.columns[1:]:
        return None
    free = columns.numeric
    if len(free) > 2 and (np.diff(table.head[:, free[0]]) == 1).all():  # the points' numbers
        free = free[1:]
    rising = {n: (np.diff(table.head[:, n]) > 0).sum() > 0.75 * len(table.head) for n in free}
    x = max(free, key=lambda n: (_is_axis(columns.names[n]), rising[n]))
    if options.columns:
        y = columns.find(options.columns[0], "--column")
    elif len(free) == 2:
        y = sum(free) - x
    else:
        return None
    return None if x == y else [x, y]


def _is_axis(name: str) -> bool:
    words = naming.words(name).split()
    return naming.is_time(name) or "x" in words or (naming.is_distance(name) and "y" not in words)


def _is_digitized(x: Floats, y: Floats, name: str, has_rate: bool) -> bool:
    """Uneven points, rather than even samples with uneven timestamps."""
    if naming.is_distance(name):
        return True
    order = np.argsort(x, kind="stable")
    steps = np.diff(x[order])
    short, long = np.quantile(steps, (0.1, 0.9))
    unit_s = naming.time_unit_s(name) or (1e-3 if np.median(steps) > 15 else 1.0)
    points_per_s = len(x) / (np.ptp(x) * unit_s)
    is_sparse = points_per_s < SPARSE_POINTS_PER_S and np.ptp(x) * unit_s < MAX_UNLABELLED_MM
    is_whole = (x == np.rint(x)).all()
    if long <= 1.25 * short:  # evenly traced: only millimetres need this reader
        return name.lower() == "x" and not is_whole and not has_rate and 0.1 < long * 1.01 < 1
    if (steps == 0).mean() > 0.1 or (np.diff(x) < -np.ptp(x) / 2).sum() * is_whole or x.min() > 1e5:
        return False  # a logger's times: repeated, wrapping round or counted from 1970
    if (y == np.rint(y)).all() and name.lower() != "x" and (is_whole or not is_sparse):
        return False  # ADC counts
    if is_sparse and not is_whole and len(x) < 1000 and (y != np.rint(y)).any():
        return True
    if long <= 3 * short:
        return False
    return (is_sparse and len(x) < 500) or _times_explain(steps, y[order])


def _times_explain(steps: Floats, y: Floats) -> bool:
    """Whether each point lies nearer the line between its neighbours by time than by count."""
    share = steps[:-1] / np.maximum(steps[:-1] + steps[1:], 1e-30)
    by_time = np.abs(y[:-2] + share * (y[2:] - y[:-2]) - y[1:-1]).mean()
    return bool(by_time < np.abs(np.diff(y, 2)).mean() / 2)


def _unit(table: Table, x: Floats, name: str) -> tuple[float, str]:
    stated_s = naming.time_unit_s(name)
    span = float(np.ptp(x))
    for unit_s, reading in ((1.0, "seconds"), (1e-3, "milliseconds")):
        duration_s = span * unit_s
        believed = stated_s == unit_s or (
            stated_s is None
            and not naming.is_distance(name)
            and (unit_s == 1 or naming.is_time(name))
            and 1 < duration_s <= MAX_UNLABELLED_S
        )
        if believed and len(x) >= MIN_POINTS_PER_S * duration_s:
            return unit_s, reading
    raise table.question(
        f"Its {len(x)} points span {span:.4g} units, which look like millimetres of paper rather "
        "than seconds. Give the paper's speed, usually --paper-speed 25 (or 1, for seconds).",
        "paper-speed",
    )
