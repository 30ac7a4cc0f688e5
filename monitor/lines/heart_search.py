"""Looks for a heart in a live stream's columns, where their names do not say which has one."""

from collections import deque

import numpy as np

from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Floats, Signal

FIRST_LOOK_S = 3.3  # the shortest stretch that shows a heart, with room for an error in its rate
_LOOK_EVERY_S = 3.0
_KEPT_S = 6.0
_MAX_COLUMNS = 16


class HeartSearch:
    """Keeps the latest rows with their arrival times, which give a rate that is near enough."""

    def __init__(self) -> None:
        self._rows: deque[tuple[Floats, float]] = deque()
        self._next_s: float | None = None

    def add(self, values: Floats, at_s: Floats) -> None:
        present = np.isfinite(values).any(axis=1)
        if not present.any():
            return
        first_s, last_s = at_s[present][[0, -1]].tolist()
        self._next_s = first_s + FIRST_LOOK_S if self._next_s is None else self._next_s
        if not self._rows:  # so that the first rows, which may have been held, have a start
            self._rows.append((values[:0], first_s))
        self._rows.append((values[present], last_s))
        while len(self._rows) > 2 and last_s - self._rows[1][1] > _KEPT_S:
            self._rows.popleft()

    @property
    def is_due(self) -> bool:
        return self._next_s is not None and self._rows[-1][1] >= self._next_s

    def look(self, columns: list[int]) -> dict[int, Signal]:
        """Those of the columns that show a heart, in order, each with its kind of signal."""
        from monitor.dsp.inference import infer_signal  # loads scipy, which few streams need here

        (_, first_s), *rest = self._rows
        values = np.vstack([rows for rows, _ in rest])
        self._next_s = rest[-1][1] + _LOOK_EVERY_S
        rate_hz = len(values) / max(rest[-1][1] - first_s, FIRST_LOOK_S)
        rate_hz = min(max(rate_hz, MIN_RATE_HZ), MAX_RATE_HZ)
        kinds = {n: infer_signal(values[:, n], rate_hz) for n in columns[:_MAX_COLUMNS]}
        return {n: kind for n, kind in kinds.items() if kind}
