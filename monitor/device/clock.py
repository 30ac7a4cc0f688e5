"""The computer's clock, and the board's rate as measured against it."""

import sys
import time
from bisect import bisect_left

CLOCK_TOLERANCE = 0.03  # a resonator is within 1%, so a larger difference has another cause
SILENCE_S = 0.5  # longer than any USB bridge holds bytes, shorter than a board takes to reset


def now_s() -> float:
    """A steady clock that runs on while the computer sleeps, which `time.monotonic` may not."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    elif sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    else:
        return time.perf_counter()


class RateMeter:
    """Samples per second, from how many had arrived at which times.

    Delivery can only be late, never early, so the board's clock is the line that touches the
    arrival times from below: the middle edge of their lower convex hull. Bursts and stalls lie
    above that line and do not move it, as they would move a least-squares fit.
    """

    def __init__(self) -> None:
        self._hull: list[tuple[int, float]] = []
        self._earlier = (0.0, 0.0, 0.0)  # of the ended stretches: see `_totals`

    def add(self, count: int, at_s: float) -> None:
        hull = self._hull
        if hull and count <= hull[-1][0]:
            return
        while len(hull) >= 2:
            (count_a, a_s), (count_b, b_s) = hull[-2:]
            if (b_s - a_s) * (count - count_a) < (at_s - a_s) * (count_b - count_a):
                break
            hull.pop()
        hull.append((count, at_s))

    def interrupt(self) -> None:
        """What follows is counted from an unknown point."""
        self._earlier = self._totals()
        self._hull = []

    @property
    def span_s(self) -> float:
        return self._totals()[2]

    @property
    def rate_hz(self) -> float | None:
        weighted_hz, weight, _ = self._totals()
        return weighted_hz / weight if weight else None

    def _totals(self) -> tuple[float, float, float]:
        """Over all stretches: the sum of weighted rates, that of weights, and the longest span."""
        hull = self._hull
        if len(hull) < 2:
            return self._earlier
        # The middle in time, not in count: a backlog can hold most of the samples.
        middle_s = (hull[0][1] + hull[-1][1]) / 2
        edge = max(1, bisect_left(hull, middle_s, key=lambda point: point[1]))
        (count_a, a_s), (count_b, b_s) = hull[edge - 1 : edge + 1]
        if b_s <= a_s:
            return self._earlier
        rate_hz, span_s = (count_b - count_a) / (b_s - a_s), hull[-1][1] - hull[0][1]
        weighted_hz, weight, longest_s = self._earlier
        # A slope's error falls with the span, so its weight rises with the square.
        return weighted_hz + rate_hz * span_s**2, weight + span_s**2, max(longest_s, span_s)
