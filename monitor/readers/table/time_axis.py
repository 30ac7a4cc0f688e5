"""Puts a table's rows in their places in time, a long stretch at a time."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from monitor.lines.timestamps import DAY_S
from monitor.model.block import BLOCK_SAMPLES, Block, Floats, Indices, missing_value
from monitor.model.regrouping import join, repeated
from monitor.readers.table.pace_and_gaps import Timing, find_pace
from monitor.readers.table.time_column import Clock

MAX_GAP_S = DAY_S
MAX_LOST_SAMPLES = 100_000_000
RESTART_S = 2.0  # about what a reset takes; a file cannot say

Window = tuple[Floats, Block]


def windows(parts: Iterable[Window]) -> Iterator[Window]:
    """Stretches long enough to judge the pace by. Their times overlap by one."""
    held: list[Window] = []
    before = np.empty(0)
    count = 0
    for part in parts:
        held.append(part)
        count += len(part[0])
        if count >= 2 * BLOCK_SAMPLES and len(held) > 1:  # half stays, so that the last is long too
            ready, held = held[: len(held) // 2], held[len(held) // 2 :]
            times = np.concatenate([before, *(times for times, _ in ready)])
            yield times, join([block for _, block in ready])
            before, count = times[-1:], sum(len(times) for times, _ in held)
    if held:
        yield np.concatenate([before, *(t for t, _ in held)]), join([block for _, block in held])


def measure(stretches: Iterable[Window], clock: Clock) -> Timing | None:
    paces = (find_pace(times, clock.is_counter) for times, _ in stretches)
    timings = [pace.timing for pace in paces if pace]
    if not timings:
        return None
    duration = sum(timing.duration for timing in timings)
    rows = sum(timing.rows for timing in timings)
    period = duration / rows
    return Timing(
        duration=duration,
        rows=rows,
        period=period,
        finest_period=min(timing.finest_period for timing in timings),
        error=min(timing.error for timing in timings),
        longest_gap=max(timing.longest_gap for timing in timings),
        lost_rows=sum(timing.lost_rows for timing in timings),
        restarts=sum(timing.restarts for timing in timings),
        mended=sum(timing.mended for timing in timings),
        drift=max(max(t.drift, abs(t.period / period - 1)) for t in timings),
        is_bursty=any(timing.is_bursty for timing in timings),
    )


def with_gaps(stretches: Iterable[Window], clock: Clock, each: int) -> Iterator[Block]:
    """The samples as they are, `each` to a row, and NaN for those that the times show missing."""
    for times, block in stretches:
        pace = find_pace(times, clock.is_counter)
        if pace is None or not len(pace.gap_rows):
            yield block
            continue
        order = np.argsort(pace.gap_rows)
        places = (pace.gap_rows[order] + 1) * each - (len(times) * each - len(block))
        lost = np.rint(pace.gap_lengths[order] / pace.timing.period * each).astype(np.intp)
        counts = np.insert(np.ones(len(block), np.intp), places, lost)
        yield from repeated(_with_lost_rows(block, places), counts)


def _with_lost_rows(block: Block, places: Indices) -> Block:
    return block.map(lambda rows: np.insert(rows, places, missing_value(rows), axis=0))


def resampled(stretches: Iterable[Window], period: float, rate_hz: float) -> Iterator[Block]:
    """For a rate that changes: the straight lines between the samples, at an even pace."""
    place = 0.0  # of the window's first row, in even samples
    done = 0
    last: list[Block] = []
    for times, block in stretches:
        block = join([*last, block])
        last = [block[-1:]]
        pace = find_pace(times)
        steps = pace.steps.clip(min=0) / period if pace else np.ones(len(block) - 1)
        steps[pace.restart_rows if pace else []] = RESTART_S * rate_hz
        places = place + np.concatenate([[0], np.cumsum(steps)])
        place, first, done = float(places[-1]), done, int(places[-1]) + 1
        for start in range(first, done, BLOCK_SAMPLES):
            even = np.arange(start, min(start + BLOCK_SAMPLES, done))
            rows = np.interp(even, places, np.arange(len(block))).astype(np.intp)
            held = block.map(partial(np.take, indices=rows, axis=0))
            waves = {
                name: np.interp(even, places, block.channels[name])
                for name in ("samples", "second_channel", "pulse")
                if name in block.channels
            }
            waves["samples"][np.isin(rows, pace.gap_rows if pace else [])] = np.nan
            yield held.with_channels(**waves)
