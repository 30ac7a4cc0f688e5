"""Looks for a heart in a live stream's columns, where their names do not say which has one."""

import threading
from collections import deque
from concurrent.futures import Future, wait

import numpy as np

from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Floats, Signal

FIRST_LOOK_S = 3.3  # the shortest stretch that shows a heart, with room for an error in its rate
_LOOK_EVERY_S = 3.0
_KEPT_S = 6.0
_MAX_COLUMNS = 16
_WAIT_S = 0.05  # for a look to end, at each read: the port must not go unread


class HeartSearch:
    """Keeps the latest rows with their arrival times, which give a rate that is near enough."""

    def __init__(self) -> None:
        self._rows: deque[tuple[Floats, float]] = deque()
        self._next_s: float | None = None
        self._look: Future[dict[int, Signal]] | None = None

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

    def poll(self, columns: list[int], final: bool = False) -> dict[int, Signal] | None:
        """Those columns that show a heart, in order, with their kinds. None until a look ends."""
        if self._look is None and self._next_s is not None and self._rows[-1][1] >= self._next_s:
            (_, first_s), *rest = self._rows
            values = np.vstack([rows for rows, _ in rest])
            self._next_s = rest[-1][1] + _LOOK_EVERY_S
            rate_hz = len(values) / max(rest[-1][1] - first_s, FIRST_LOOK_S)
            self._look = Future()
            task = (self._look, values, columns[:_MAX_COLUMNS], rate_hz)
            threading.Thread(target=_find, args=task, name="heart search", daemon=True).start()
        if self._look is None or wait([self._look], None if final else _WAIT_S).not_done:
            return None
        look, self._look = self._look, None
        return look.result()


def _find(
    look: Future[dict[int, Signal]], values: Floats, columns: list[int], rate_hz: float
) -> None:
    try:
        from monitor.dsp.inference import infer_signal  # loads scipy, which can take seconds

        rate_hz = min(max(rate_hz, MIN_RATE_HZ), MAX_RATE_HZ)
        kinds = {n: infer_signal(values[:, n], rate_hz) for n in columns}
        look.set_result({n: kind for n, kind in kinds.items() if kind})
    except Exception as error:
        look.set_exception(error)
