"""Spaces a foreign sketch's samples evenly by the time column that it prints."""

from itertools import pairwise

import numpy as np

from monitor.device.pieces import Break, Piece, lead_off_marks, lost_blocks
from monitor.device.resampler import Resampler
from monitor.lines import column_names as naming
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, SLOWEST_HZ, Block, Floats
from monitor.model.regrouping import merged

_LEARN_S, _MAX_LEARN_S = 2.0, 10.0
_LEARN_STEPS = 12
_UNITS_S = np.array([1.0, 1e-3, 1e-6])
_NAMED_REACH, _UNNAMED_REACH = 5.0, 1.5  # how far off the computer's clock a unit may be
_EVEN_SHARE = 0.8  # of steps. Fewer, and the column tells when a batch was printed
_EVEN = 0.25  # of a step
_HOLE_STEPS, _HOLE_S = 3.0, 0.05  # no line is drawn across a longer step than both
_DRIFT = 0.01  # a step that is off by this little passes unchanged, and the true rate covers it
_LEAD_S = 1.0  # a time that leaps this far ahead of the computer's clock is damaged
_WRAP = float(1 << 32)  # of millis() and micros()


class BoardClock:
    """Takes blocks with `ticks` and `arrived_s` channels. Without usable ticks, they just pass."""

    def __init__(self) -> None:
        self.rate_hz: float | None = None
        self._is_learnt = False
        self._held: list[Block] = []
        self._unit_s = self._tolerance = 0.0  # the latter in steps
        self._resampler = Resampler()
        self._last: tuple[float, float] | None = None  # ticks and arrival time
        self._usual_s = self._lag = 0.0

    def push(self, blocks: list[Block], name: str, final: bool = False) -> list[Piece]:
        """`name` is that of the column which the ticks are from."""
        self._held += filter(len, blocks)
        if not self._is_learnt and not self._learn(name, final):
            return []
        held, self._held = self._held, []
        return [piece for block in merged(held) for piece in self._space(block)]

    def forget(self) -> None:
        """The board may have started counting again."""
        self._last = None

    def _learn(self, name: str, final: bool) -> bool:
        timed = [block for block in self._held if "ticks" in block.channels]
        if not timed:
            return True
        ticks, times_s = (
            np.concatenate([block.channels[key] for block in timed])
            for key in ("ticks", "arrived_s")
        )
        steps = np.diff(ticks)
        known = np.isfinite(steps)
        span_s = float(np.diff(times_s)[known].sum())
        is_overdue = times_s[-1] - times_s[0] > _MAX_LEARN_S
        if not (final or is_overdue) and (span_s < _LEARN_S or known.sum() < _LEARN_STEPS):
            return False
        self._is_learnt = True
        if known.sum() >= _LEARN_STEPS and span_s > 0:
            self._adopt(steps[known], span_s, name)
        return True

    def _adopt(self, steps: Floats, span_s: float, name: str) -> None:
        is_time = naming.is_time(name)
        usual = float(np.median(steps))
        tick = 1.0 if (steps == np.rint(steps)).all() else 0.0
        even = np.abs(steps - usual) <= max(_EVEN * usual, tick) * 1.001
        is_counter = naming.is_index(name) or (usual == 1 and not is_time)
        if usual <= 0 or even.mean() < _EVEN_SHARE or is_counter:
            return
        misfits = np.abs(np.log(_UNITS_S * steps[steps > 0].sum() / span_s))
        unit_s = naming.time_unit_s(name) if is_time else None
        if unit_s is None and misfits.min() < np.log(_NAMED_REACH if is_time else _UNNAMED_REACH):
            unit_s = float(_UNITS_S[misfits.argmin()])
        step = float(steps[even].mean())
        if unit_s and SLOWEST_HZ <= 1 / (step * unit_s) <= MAX_RATE_HZ:
            self.rate_hz = max(float(f"{1 / (step * unit_s):.4g}"), MIN_RATE_HZ)
            self._unit_s, self._usual_s = unit_s, step * unit_s
            self._tolerance = max(_EVEN, 1.5 * tick / step)

    def _space(self, block: Block) -> list[Piece]:
        ticks, block = block.channels.get("ticks"), block.with_channels(ticks=None)
        if self.rate_hz is None or ticks is None:
            self.forget()
            return [block]
        timed = np.isfinite(ticks)
        edges = [0, *(np.flatnonzero(np.diff(timed)) + 1).tolist(), len(block)]
        pieces: list[Piece] = []
        for start, stop in pairwise(edges):
            if timed[start]:
                pieces += self._timed(block[start:stop], ticks[start:stop], self.rate_hz)
            else:
                pieces.append(self._untimed(block[start:stop], self.rate_hz))
        return pieces

    def _untimed(self, block: Block, rate_hz: float) -> Block:
        """A damaged line takes one step. How long lead-off marks take, only the computer knows."""
        if self._last is None or lead_off_marks(block).any():
            self.forget()
        else:
            self._last = self._last[0] + len(block) / rate_hz / self._unit_s, self._last[1]
        return self._resampler.unchanged(block)

    def _timed(self, block: Block, ticks: Floats, rate_hz: float) -> list[Piece]:
        times_s = block.channels["arrived_s"]
        before = self._last or (ticks[0] - 1 / rate_hz / self._unit_s, times_s[0])
        steps = np.diff(ticks, prepend=before[0])
        steps_s = np.where(steps < -_WRAP / 2, steps + _WRAP, steps) * self._unit_s
        self._last = float(ticks[-1]), float(times_s[-1])
        broken = (steps_s < 0) | (np.diff(times_s, prepend=before[1]) + _LEAD_S < steps_s)
        holes = steps_s > max(_HOLE_STEPS * self._usual_s, _HOLE_S)
        for step_s in steps_s[~broken][-_LEARN_STEPS:]:  # soon follows a new pace, not one hole
            self._usual_s *= 1.2 if step_s > self._usual_s else 1 / 1.2
        self._usual_s = min(max(self._usual_s, 1 / rate_hz), 1 / SLOWEST_HZ / _HOLE_STEPS)
        pieces: list[Piece] = []
        for start, stop in pairwise(sorted({0, *np.flatnonzero(broken | holes), len(block)})):
            if broken[start] or holes[start]:
                lost = 0 if broken[start] else round(steps_s[start] * rate_hz) - 1
                pieces += [Break()] * bool(broken[start]) + [
                    part.with_channels(arrived_s=np.full(len(part), times_s[start]))
                    for part in lost_blocks(lost, block)
                ]
                steps_s[start], self._lag = 1 / rate_hz, 0.0
                self._resampler.forget()
            pieces.append(self._evened(block[start:stop], steps_s[start:stop] * rate_hz))
        return pieces

    def _evened(self, block: Block, steps: Floats) -> Block:
        """Samples that are close enough to their places keep their values."""
        steps[0] += self._lag
        lags = self._resampler.phase + np.cumsum(steps - 1)
        if np.abs(lags).max() <= self._tolerance:
            self._lag = float(np.sign(lags[-1]) * max(0.0, abs(lags[-1]) - _DRIFT * len(block)))
            return self._resampler.unchanged(block)
        self._lag = 0.0
        return self._resampler.push(block, np.maximum(steps, 0.0))
