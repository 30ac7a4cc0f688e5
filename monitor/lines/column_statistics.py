"""What the numbers alone say about a table's columns."""

import numpy as np

from monitor.model.block import Floats

MIN_STRUCTURE = 0.25  # the correlation with the next few samples, which white noise lacks
MAX_FLAG_LEVELS = 3
WIDE_ROW = 16
MAX_INTERLEAVED = 4


def is_noise(column: Floats) -> bool:
    return len(column) > 3 and not has_memory(column, MIN_STRUCTURE)


def has_memory(column: Floats, least: float) -> bool:
    """Whether it correlates that well with one of its next few values."""
    return any(abs(self_correlation(column, lag)) > least for lag in (1, 2, 3))


def self_correlation(column: Floats, lag: int) -> float:
    column = column - column.mean()
    return float(column[lag:] @ column[:-lag] / max(column @ column, 1e-30))


def is_ramp(column: Floats) -> bool:
    """A straight rise, as times are even where their jitter exceeds their step."""
    if len(column) <= 500 or not column.std():
        return False
    return bool(np.corrcoef(column, np.arange(len(column)))[0, 1] > 0.9995)


def could_be_heart(column: Floats) -> bool:
    """Neither flat, nor a flag, nor a counter, whose sawtooth may repeat at a heart's pace."""
    column = column[np.isfinite(column)]
    if len(np.unique(column)) <= MAX_FLAG_LEVELS:
        return False
    steps = np.diff(column)
    steps = steps[steps != 0]
    return bool((steps == np.median(steps)).mean() < 0.7)


def is_wrapped(values: Floats) -> bool:
    """Whether each row's end leads into the next row's start, as one cell into the next."""
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 4 or values.shape[1] < 2 or values.size < 64:
        return False
    # Hum whose period is one row hides this in the values, but not in their changes.
    return _leads_on(values) or (values.shape[1] > 2 and _leads_on(np.diff(values, axis=0)))


def _leads_on(values: Floats) -> bool:
    along = np.abs(np.diff(values)).mean(axis=0)
    step = along.mean()
    onward = np.abs(values[1:, 0] - values[:-1, -1]).mean()
    backward = np.abs(values[1:, -1] - values[:-1, 0]).mean()
    down = np.abs(np.diff(values, axis=0)).mean()
    if values.shape[1] > max(WIDE_ROW, len(values)):  # too few row ends for a close comparison
        return bool(step < 0.8 * down and onward < 4 * step)
    even = step / 3 < onward < 2 * step and along.max() < 4 * step
    return bool(even and onward < 0.8 * backward and max(onward, step) < 0.9 * down)


def interleaved_count(column: Floats) -> int:
    """How many different quantities take turns in one column."""
    if len(column) < 200 or not np.isfinite(column := column[:2000]).all():
        return 1
    for count in range(2, MAX_INTERLEAVED + 1):
        turns = column[: len(column) // count * count].reshape(-1, count)
        spreads = turns.std(axis=0)
        # Hum alternates too, but leaves every turn with the same spread.
        if spreads.max() > 5 * spreads.min() and np.ptp(turns.mean(axis=0)) > spreads.max():
            return count
    return 1
