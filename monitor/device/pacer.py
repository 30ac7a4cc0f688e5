"""Times a foreign sketch by the computer's clock, and holds its samples while that is in doubt."""

from bisect import bisect_left
from itertools import pairwise

import numpy as np

from monitor.device import advice
from monitor.device.clock import CLOCK_TOLERANCE, SILENCE_S
from monitor.device.paced_axis import PAUSE_S, SAME_PACE, PacedAxis
from monitor.device.pieces import Break, Description, Piece, lead_off_marks
from monitor.device.placing import MAX_STRETCH, place, place_opening
from monitor.device.protocol import RATE_HZ
from monitor.device.source import Event, StreamInfo
from monitor.device.steady_pace import Arrival, Pace, is_lead_off, likely_rate_hz, steady_pace
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, SLOWEST_HZ, Block, Floats

_BAND_S = 0.08  # samples this close to their due time are on time: two reads and a USB burst
_BACK_ON_TIME_S = 1.0  # a faster pace, too, passes through being on time, but does not stay
_QUIET_S = 2.0  # after this long without more, what is held goes to the disk,
_MAX_DOUBT_S = 30.0  # and after this long in any case
_DRAINING = 1.2  # late samples that come this much faster than usual may be a backlog,
_MAX_DRAINING_S = 10.0  # for this long
_MAX_HELD_S = 600.0  # of lead-off, before the first sample
_STATED = 0.01  # a measured rate this close to a stated one is that one
_OTHER_SKETCH = 1.5  # a pace that changes by this factor over a break is a new stream
_AMPLE_HZ = 100.0  # a slower axis would spoil samples that come over twice as fast


class Pacer:
    """Takes blocks with an `arrived_s` channel, and gives `StreamInfo`, blocks and gaps in order.

    The first steady pace sets the axis. With `rate_hz`, each line is one sample at that rate.
    """

    def __init__(self, rate_hz: float | None = None) -> None:
        self._override_hz = rate_hz
        self._description = Description("")
        self._axis: PacedAxis | None = None
        self._notes: tuple[str, ...] = ()
        self._info: StreamInfo | None = None
        self._held: list[Arrival] = []
        self._band_s = _BAND_S
        self._broken = False
        self._arrived_s: float | None = None
        self._listened_s: float | None = None
        self._late_read = (0.0, 0.0)  # the latest: when, and for how long nobody had listened

    @property
    def sampled_s(self) -> float | None:
        return self._axis.due_s if self._axis else None

    def describe(self, description: Description) -> list[Event]:
        """A board's clock that comes, goes or changes its step begins another stream."""
        before, axis, events = self._description, self._axis, []
        if axis is not None and not self._override_hz and (before.timed or description.timed):
            clock_hz = description.rate_hz if description.timed else None
            is_same = clock_hz and abs(clock_hz / axis.rate_hz - 1) <= CLOCK_TOLERANCE
            if axis.fixed and not is_same:
                events, self._axis, self._info = self.flush(), None, None
        self._description = description
        return events

    def listen(self, now_s: float) -> None:
        """Call this at every read of the port, also at one that brought nothing."""
        if self._listened_s is not None and now_s - self._listened_s > SILENCE_S:
            self._late_read = now_s, now_s - self._listened_s
        self._listened_s = now_s

    def push(self, pieces: list[Piece], now_s: float) -> list[Event]:
        events: list[Event] = []
        for piece in pieces:
            if isinstance(piece, Break):
                self._broken = self._arrived_s is not None
                continue
            for arrival in self._arrivals(piece):
                self._held.append(arrival)
                events += self._release()
        if self._axis and (held := self._held):
            is_over = now_s - held[-1].at_s > _QUIET_S or now_s - held[0].at_s > _MAX_DOUBT_S
            events += self.flush() if is_over else []
        if self._axis and not self._held:
            self._axis.refine(now_s)
            events += self._announce()
        return events

    def flush(self) -> list[Event]:
        """Hand over what is held, at the likeliest pace."""
        held = self._held
        if not held or (self._axis is None and all(a.marks == len(a.block) for a in held)):
            return []
        pace = steady_pace(held, (_BACK_ON_TIME_S,))
        rate_hz = self._axis.pace_hz if self._axis else likely_rate_hz(held)
        if pace and (self._axis or SLOWEST_HZ <= pace.rate_hz <= MAX_RATE_HZ):
            return self._settle(pace)
        if self._axis is None and rate_hz and rate_hz < SLOWEST_HZ:
            return []
        if self._axis is None and not (rate_hz and rate_hz <= MAX_RATE_HZ):
            rate_hz = self._description.rate_hz or RATE_HZ
            self._notes = (advice.rate_assumed(rate_hz),)
            self._axis = PacedAxis(rate_hz, rate_hz, held[0].at_s, fixed=True)
        assert rate_hz is not None
        return self._settle(Pace(rate_hz, held[-1].at_s, is_measured=False))

    def flush_or_drop(self) -> list[Event]:
        """Before other samples follow. Those that have no axis yet are not worth guessing one."""
        events = self.flush() if self._axis else []
        self._held = []
        return events

    def abandon(self) -> None:
        """Drop what is held. The time that it took becomes a gap."""
        self._held, self._broken = [], self._axis is not None

    def _arrivals(self, block: Block) -> list[Arrival]:
        if not len(block):
            return []
        times_s, block = block.channels["arrived_s"], block.with_channels(arrived_s=None)
        edges = [0, *(np.flatnonzero(np.diff(times_s)) + 1).tolist(), len(block)]
        arrivals = []
        for start, stop in pairwise(edges):
            part, at_s = block[start:stop], float(times_s[start])
            quiet_s = 0.0 if self._arrived_s is None else at_s - self._arrived_s
            unheard_s = self._late_read[1] if at_s == self._late_read[0] else 0.0
            marks = int(lead_off_marks(part).sum())
            arrivals.append(Arrival(part, at_s, quiet_s, unheard_s, self._broken, marks))
            self._arrived_s, self._broken = at_s, False
        return arrivals

    @property
    def _fixed_hz(self) -> float | None:
        return self._override_hz or (self._description.rate_hz if self._description.timed else None)

    def _release(self) -> list[Event]:
        held, axis, last = self._held, self._axis, self._held[-1]
        if axis is None and (fixed_hz := self._fixed_hz):
            due_s = last.at_s - min(len(last.block) / fixed_hz, SILENCE_S + last.unheard_s)
            axis = self._axis = PacedAxis(fixed_hz, fixed_hz, due_s, fixed=True)
        if axis is None:
            del held[: bisect_left(held, last.at_s - _MAX_HELD_S, key=lambda a: a.at_s)]
            pace = steady_pace(held)
            usable = pace is not None and SLOWEST_HZ <= pace.rate_hz <= MAX_RATE_HZ
            return self._settle(pace) if pace and usable else []
        band_s = SILENCE_S if axis.fixed else self._band_s
        lags_s = self._lags_s(axis)
        recent = bisect_left(held, last.at_s - _BACK_ON_TIME_S, key=lambda a: a.at_s)
        on_time = (np.abs(lags_s[recent or -1 :]) <= band_s).all()
        elastic = len(held) == 1 and last.marks and last.quiet_s < PAUSE_S
        if (on_time or elastic) and not any(arrival.after_break for arrival in held):
            self._held = []
            blocks = [block for arrival in held[:-1] for block in axis.place(arrival.block)]
            return self._announce() + _filled(blocks + axis.follow(last, band_s))
        if last.at_s - held[0].at_s > SILENCE_S and is_lead_off(held[recent:]) and last.marks:
            return self._settle_at_lead_off(axis)
        pace = steady_pace(held)
        if pace is None or self._may_be_backlog(axis, pace, lags_s):
            return []
        return self._settle(pace)

    def _lags_s(self, axis: PacedAxis) -> Floats:
        counts = np.cumsum([len(arrival.block) for arrival in self._held])
        return np.array([a.at_s for a in self._held]) - axis.due_s - counts / axis.pace_hz

    def _may_be_backlog(self, axis: PacedAxis, pace: Pace, lags_s: Floats) -> bool:
        held = self._held
        return bool(
            pace.rate_hz > _DRAINING * axis.pace_hz
            and -self._band_s < lags_s[-1] < _MAX_DRAINING_S
            and held[-1].at_s - held[0].at_s < _MAX_DRAINING_S
            and not any(arrival.after_break for arrival in held)
        )

    def _settle(self, pace: Pace) -> list[Event]:
        """Hand over all that is held, at this pace."""
        axis, held, self._held = self._axis, self._held, []
        opening = self._info is None
        if axis is None or self._is_new_stream(axis, pace, held):
            axis = self._axis = self._new_axis(pace.rate_hz)
            opening = True
        if changed := abs(pace.rate_hz / axis.pace_hz - 1) > SAME_PACE:
            axis.interrupt()
        if pace.is_measured:
            axis.set_pace(pace.rate_hz)
            # A sketch that pauses briefly now and then is not doubted each time.
            lag_s = abs(axis.lag_s(pace.end_s, sum(len(arrival.block) for arrival in held)))
            brief_s = (
                0.0 if changed or opening else max(self._band_s, 2 * lag_s * (lag_s < PAUSE_S))
            )
            self._band_s = min(max(_BAND_S + pace.jitter_s, brief_s), SILENCE_S)
        blocks = place_opening(axis, held, pace, _BAND_S) if opening else place(axis, held, pace)
        return self._announce() + _filled(blocks)

    def _settle_at_lead_off(self, axis: PacedAxis) -> list[Event]:
        """No more can be learnt of the pace, so the samples before the marks have to do."""
        held = self._held
        first = next(index for index, arrival in enumerate(held) if arrival.marks)
        pace = steady_pace(held[:first], (SILENCE_S,)) if first else None
        if pace is None or any(a.after_break or a.quiet_s > PAUSE_S for a in held[first:]):
            return self._settle(Pace(axis.pace_hz, held[-1].at_s, is_measured=False))
        self._held = held[:first]
        events = self._settle(pace)
        follow = (self._axis or axis).follow  # that pace may have begun another stream
        return events + _filled([b for a in held[first:] for b in follow(a, self._band_s)])

    def _is_new_stream(self, axis: PacedAxis, pace: Pace, held: list[Arrival]) -> bool:
        factor = pace.rate_hz / axis.rate_hz
        if axis.fixed or not pace.is_measured:
            return False
        if any(arrival.after_break for arrival in held) and pace.rate_hz >= SLOWEST_HZ:
            return max(factor, 1 / factor) > _OTHER_SKETCH
        return factor > MAX_STRETCH and axis.rate_hz < _AMPLE_HZ

    def _new_axis(self, pace_hz: float) -> PacedAxis:
        stated_hz = self._description.rate_hz
        rate_hz = float(f"{min(max(pace_hz, MIN_RATE_HZ), MAX_RATE_HZ):.4g}")
        error = abs(pace_hz / stated_hz - 1) if stated_hz else np.inf
        if stated_hz and error <= _STATED:
            rate_hz, self._notes = stated_hz, ()
        else:
            wrong_hz = stated_hz if error > CLOCK_TOLERANCE else None
            self._notes = (advice.rate_measured(wrong_hz),)
        return PacedAxis(rate_hz, pace_hz, 0.0, fixed=False)

    def _announce(self) -> list[Event]:
        axis = self._axis
        assert axis is not None
        true_hz = None if self._override_hz else axis.true_rate_hz
        if axis.fixed and true_hz and abs(true_hz / axis.rate_hz - 1) > CLOCK_TOLERANCE:
            true_hz = None
        notes = (*self._notes, *advice.if_coarse(axis.rate_hz))
        before, self._info = self._info, self._description.info(axis.rate_hz, true_hz, notes)
        return [] if self._info == before else [self._info]


def _filled(blocks: list[Block]) -> list[Event]:
    return [block for block in blocks if len(block)]
