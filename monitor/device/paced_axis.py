"""The even time axis on which a foreign sketch's samples are put, whatever their pace."""

import numpy as np

from monitor.device.clock import RateMeter
from monitor.device.pieces import lead_off_marks, lost_blocks
from monitor.device.resampler import Resampler
from monitor.device.steady_pace import Arrival
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, SLOWEST_HZ, Block

SAME_PACE = 0.025  # two seconds of arrival times cannot show a smaller change for certain
PAUSE_S = 0.25  # time that is missing for this long is a gap
_SURELY_SAME_PACE = 0.015
_NEARLY_MIN_HZ = 0.997 * MIN_RATE_HZ
_DRIFT = 0.01  # a pace that is off by this little is followed without doubt
_REFINE_S = 5.0


class PacedAxis:
    """Samples pass unchanged while they come at the axis's own pace, or if it is `fixed`."""

    def __init__(self, rate_hz: float, pace_hz: float, due_s: float, fixed: bool) -> None:
        self.rate_hz = rate_hz
        self.true_rate_hz: float | None = None
        self.due_s = due_s  # when the last sample that was handed over should have arrived
        self.fixed = fixed
        self._resampler = Resampler()
        self._own = RateMeter()  # over all stretches that passed unchanged
        self._count = 0
        self._resampled_s = 0.0
        self._stretching_marks = False
        self._refined_s = due_s
        self.set_pace(pace_hz)

    def set_pace(self, pace_hz: float) -> None:
        self.pace_hz, self._latest, self._same_pace = pace_hz, RateMeter(), SAME_PACE

    def interrupt(self) -> None:
        self._own.interrupt()
        self._latest.interrupt()

    def lag_s(self, at_s: float, count: int) -> float:
        """How late the arrival is that brings the samples since `due_s` to `count`."""
        return at_s - self.due_s - count / self.pace_hz

    def gap(self, length_s: float, like: Block) -> list[Block]:
        # Over a night, the pace of the last few seconds would be too rough.
        rate_hz = (self.true_rate_hz or self.rate_hz) if self._keeps_own_pace else self._filling_hz
        count = max(1, round(length_s * rate_hz))
        self.due_s += count / rate_hz
        self._resampler.forget()
        self.interrupt()
        return lost_blocks(count, like)

    def place(self, block: Block, stretch: float = 1.0) -> list[Block]:
        """Samples that took `stretch` times as long as the pace says."""
        if not len(block):
            return []
        self.due_s += stretch * len(block) / self.pace_hz
        self._count += len(block)
        step = stretch * self._filling_hz / self.pace_hz
        if step == 1:
            return [self._resampler.unchanged(block)]
        self._own.interrupt()
        self._resampled_s += stretch * len(block) / self.pace_hz
        if self.pace_hz < SLOWEST_HZ:  # no line between two such samples would be true
            self._resampler.forget()
            return [*lost_blocks(round((step - 1) * len(block)), block), block]
        return [self._resampler.push(block, step)]

    def follow(self, arrival: Arrival, band_s: float) -> list[Block]:
        """Place an arrival that is on time, or whose lead-off marks can be made to fit it."""
        blocks = self.place(arrival.block)
        lag_s = arrival.at_s - self.due_s
        if arrival.marks:
            self.interrupt()
            self._stretching_marks |= abs(lag_s) > band_s
            return [*blocks[:-1], self._fit_marks(blocks[-1], lag_s)]
        self._stretching_marks = False
        reach_s = _DRIFT * len(arrival.block) / self.pace_hz
        self.due_s += min(max(lag_s, -reach_s), reach_s)
        self.measure(arrival.at_s)
        return blocks

    def measure(self, at_s: float) -> None:
        """Note that all that has been placed had arrived by now."""
        self._own.add(self._count, at_s)
        self._latest.add(self._count, at_s)

    def refine(self, now_s: float) -> None:
        if now_s - self._refined_s < _REFINE_S:
            return
        if self._latest.span_s >= _REFINE_S:
            self.pace_hz, self._refined_s = self._latest.rate_hz or self.pace_hz, now_s
            self._same_pace = _SURELY_SAME_PACE
        # The true rate holds for the whole recording, also for what was resampled to the old one.
        if self._own.span_s >= max(_REFINE_S, self._resampled_s) and (rate_hz := self._own.rate_hz):
            self.true_rate_hz = float(f"{min(max(rate_hz, MIN_RATE_HZ), MAX_RATE_HZ):.6g}")
            self._refined_s = now_s

    @property
    def _keeps_own_pace(self) -> bool:
        error = abs(self.pace_hz / (self.true_rate_hz or self.rate_hz) - 1)
        return error <= self._same_pace and self.pace_hz >= _NEARLY_MIN_HZ

    @property
    def _filling_hz(self) -> float:
        """How many samples of the axis stand for a second of the computer's clock."""
        is_unchanged = self.fixed or self._keeps_own_pace
        return self.pace_hz if is_unchanged else self.true_rate_hz or self.rate_hz

    def _fit_marks(self, block: Block, lag_s: float) -> Block:
        marks = np.flatnonzero(lead_off_marks(block))
        if not self._stretching_marks or not len(marks):
            return block
        fewest = int(len(marks) < len(block))  # one must stay to part the samples around it
        wanted = max(fewest, len(marks) + round(lag_s * self._filling_hz))
        self.due_s += (wanted - len(marks)) / self._filling_hz
        repeats = np.ones(len(block), int)
        repeats[marks] = np.diff(np.linspace(0, wanted, len(marks) + 1).round())
        return block.map(lambda channel: np.repeat(channel, repeats, axis=0))
