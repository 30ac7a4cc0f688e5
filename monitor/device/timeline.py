"""Puts arriving samples on one time axis: settles its rate, and sizes the gaps in it."""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from monitor.device import advice
from monitor.device.clock import CLOCK_TOLERANCE, RateMeter
from monitor.device.pieces import Break, Piece, lost_blocks
from monitor.device.protocol import RATE_HZ
from monitor.device.source import Event, StreamInfo
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Block, Signal

SILENCE_S = 0.5  # longer than any USB bridge holds bytes, shorter than a board takes to reset
_CAUGHT_UP_S = 0.25  # samples this close to their due time have nothing missing before them
_PROGRESS_S = 0.1  # a delay that shrinks by this much is a backlog that is still draining
_SETTLE_S = 0.5  # a delay that has stayed for this long, while samples flow, is a gap
_MAX_SETTLE_S = 5.0  # and so is one that has stayed for this long between bursts
_SETTLE_READS = 3
_FIRST_RATE_S = 2.0
_MAX_FIRST_RATE_S = 6.0  # for a stream that never flows for long enough without a silence
_REFINE_S = 5.0
_OTHER_SKETCH = 0.2  # a measured rate that changes by this share over a break is a new stream


@dataclass(frozen=True)
class Description:
    """What a stream says of itself."""

    device: str
    rate_hz: float | None = None
    signal: Signal | None = None
    assumptions: tuple[str, ...] = ()
    counted: bool = False  # it reports its own losses, so a silence is never taken for one
    full_scale: float | None = None
    with_pulse: bool = False


@dataclass(frozen=True)
class _Arrival:
    block: Block
    at_s: float
    after_break: bool
    after_silence: bool
    stale: bool  # it came in the first read after a silence, so it may have waited for long
    read_late: bool  # nobody was listening, so these samples are older than any loss


class Timeline:
    """Takes blocks with their arrival times, and gives `StreamInfo`, blocks and gaps in order.

    Samples are held only until the rate is known, and after a silence until it is clear whether
    a backlog makes up for it.
    """

    def __init__(self, rate_hz: float | None = None) -> None:
        self.problem = ""
        self._override_hz = rate_hz
        self._description: Description | None = None
        self._info: StreamInfo | None = None
        self._measured: tuple[float, str] | None = None  # the first rate, and how it was found
        self._true_hz: float | None = None
        self._meter = RateMeter()
        self._since_break: RateMeter | None = None
        self._held: list[_Arrival] = []
        self._broken = False
        self._position = 0
        self._arrived_s: float | None = None
        self._listened_s = 0.0
        self._due_s: float | None = None  # when the last sample handed over was taken
        self._refined_s = 0.0

    def describe(self, description: Description) -> None:
        if self._description is not None and description.rate_hz != self._description.rate_hz:
            self._forget_rate()
        self._description = description

    def push(self, pieces: list[Piece], now_s: float) -> list[Event]:
        """Call this after every read of the port, also after one that brought nothing."""
        silence = self._arrived_s is not None and now_s - self._arrived_s > SILENCE_S
        read_late = now_s - self._listened_s > SILENCE_S
        self._listened_s, stale = now_s, silence
        for piece in pieces:
            if isinstance(piece, Break):
                self._broken = self._arrived_s is not None
            elif len(piece):
                self._held.append(_Arrival(piece, now_s, self._broken, silence, stale, read_late))
                self._arrived_s, self._broken, silence = now_s, False, False
        return self._release(now_s, final=False)

    def close(self, now_s: float) -> list[Event]:
        return self._release(now_s, final=True)

    def _forget_rate(self) -> None:
        self._measured, self._true_hz = None, None
        self._meter, self._since_break = RateMeter(), None

    def _release(self, now_s: float, final: bool) -> list[Event]:
        if not self._held or (info := self._current_info(now_s, final)) is None:
            return []
        events: list[Event] = [] if info == self._info else [info]
        self._info = info
        pace_hz = self._true_hz or info.rate_hz
        while self._held and not self._is_suspect(self._held[0]):
            events.append(self._hand_over(self._held.pop(0), pace_hz))
        if self._held:
            events += self._release_after_silence(pace_hz, final)
        if self._refine(info, now_s) and (refined := self._current_info(now_s, final)):
            self._info = refined
            events.append(refined)
        return events

    def _current_info(self, now_s: float, final: bool) -> StreamInfo | None:
        stated = self._description
        if stated is None:
            return None
        rate_hz, assumptions = self._override_hz or stated.rate_hz, stated.assumptions
        if rate_hz is None:
            self._measured = self._measured or self._first_rate(now_s, final)
            if self._measured is None:
                return None
            rate_hz, assumptions = self._measured[0], (*assumptions, self._measured[1])
        return StreamInfo(
            rate_hz,
            self._true_hz,
            stated.signal,
            stated.device,
            assumptions=assumptions,
            full_scale=stated.full_scale,
            with_pulse=stated.with_pulse,
        )

    def _first_rate(self, now_s: float, final: bool) -> tuple[float, str] | None:
        if not self._held:
            return None
        flowing, overall, count = RateMeter(), RateMeter(), 0
        for arrival in self._held:
            count += len(arrival.block)
            if arrival.after_break:
                overall.interrupt()
            if arrival.after_break or arrival.after_silence:
                flowing.interrupt()
            flowing.add(count, arrival.at_s)
            overall.add(count, arrival.at_s)
        waited = now_s - self._held[0].at_s >= _MAX_FIRST_RATE_S
        if flowing.span_s < _FIRST_RATE_S and not (waited or final):
            return None
        rate_hz = (flowing if flowing.span_s >= SILENCE_S else overall).rate_hz
        if rate_hz is not None and MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            self.problem = ""
            how = "The board states no sampling rate, so it was measured by the computer's clock."
            return float(f"{rate_hz:.4g}"), how
        if rate_hz is not None and rate_hz < MIN_RATE_HZ and not final:
            self.problem = advice.too_slow(rate_hz, MIN_RATE_HZ)
            return None
        how = (
            "The board states no sampling rate and none could be measured, "
            f"so {RATE_HZ} Hz was assumed. Give --rate if that is wrong."
        )
        return float(RATE_HZ), how

    def _is_suspect(self, arrival: _Arrival) -> bool:
        """Whether samples may be missing before this arrival."""
        if self._due_s is None or self._description is None:
            return False
        overdue = arrival.at_s - self._due_s > SILENCE_S and not arrival.read_late
        return arrival.after_break or (overdue and not self._description.counted)

    def _hand_over(self, arrival: _Arrival, pace_hz: float) -> Block:
        count = len(arrival.block)
        if arrival.stale and self._due_s is not None:
            self._due_s = min(arrival.at_s, self._due_s + count / pace_hz * (1 + CLOCK_TOLERANCE))
        else:
            self._due_s = arrival.at_s
        self._position += count
        if arrival.at_s - self._due_s < _CAUGHT_UP_S:
            self._meter.add(self._position, arrival.at_s)
            if self._since_break is not None:
                self._since_break.add(self._position, arrival.at_s)
        return arrival.block

    def _release_after_silence(self, pace_hz: float, final: bool) -> list[Event]:
        assert self._due_s is not None and self._description is not None
        held = self._held
        if self._meter.span_s >= _FIRST_RATE_S:  # a given rate may be above the real one
            pace_hz = min(pace_hz, self._meter.rate_hz or pace_hz)
        counts = accumulate(len(arrival.block) for arrival in held)
        delays_s = [a.at_s - self._due_s - n / pace_hz for a, n in zip(held, counts, strict=True)]
        settled = _has_settled(held, delays_s, _PROGRESS_S if final else _SETTLE_S)
        if not (settled or final or delays_s[-1] < _CAUGHT_UP_S):
            return []

        # What no later arrival made up for is missing.
        missing_s = np.minimum.accumulate(delays_s[::-1])[::-1]
        by_silence = settled and not self._description.counted
        events: list[Event] = []
        marked_s = 0.0
        for index, arrival in enumerate(held):
            gap_s = missing_s[index] - marked_s
            paused = by_silence and (index == 0 or arrival.after_silence)
            if arrival.after_break or (paused and gap_s >= _CAUGHT_UP_S):
                count = max(1, round(gap_s * pace_hz))
                events += lost_blocks(count, arrival.block)
                marked_s += count / pace_hz
                self._meter.interrupt()
                self._since_break = RateMeter() if arrival.after_break else None
            events.append(self._hand_over(replace(arrival, stale=False), pace_hz))
        self._held = []
        return events

    def _refine(self, info: StreamInfo, now_s: float) -> bool:
        """Bring the measured rate up to date, and say whether it changed."""
        if self._override_hz is not None or now_s - self._refined_s < _REFINE_S:
            return False
        if self._measured and self._since_break and self._since_break.span_s >= _FIRST_RATE_S:
            recent, self._since_break = self._since_break, None
            recent_hz = recent.rate_hz or info.rate_hz
            changed = abs(recent_hz / info.rate_hz - 1) > _OTHER_SKETCH
            if changed and MIN_RATE_HZ <= recent_hz <= MAX_RATE_HZ:
                self._measured = float(f"{recent_hz:.4g}"), self._measured[1]
                self._true_hz, self._meter = None, recent
                return True
        rate_hz = self._meter.rate_hz
        if rate_hz is None or self._meter.span_s < _REFINE_S:
            return False
        self._refined_s = now_s
        is_clock = self._measured is not None or abs(rate_hz / info.rate_hz - 1) <= CLOCK_TOLERANCE
        if is_clock and MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            self._true_hz = float(f"{rate_hz:.6g}")
        return self._true_hz != info.true_rate_hz


def _has_settled(held: list[_Arrival], delays_s: list[float], settle_s: float) -> bool:
    """Whether the delay has stopped shrinking, so that no backlog is still to come."""
    least_s, steady_since_s = np.inf, 0.0
    flowing: list[float] = []
    for arrival, delay_s in zip(held, delays_s, strict=True):
        if delay_s < least_s - _PROGRESS_S:
            least_s, steady_since_s, flowing = delay_s, arrival.at_s, []
        elif arrival.after_silence:
            flowing = []
        flowing.append(arrival.at_s)
    if len(flowing) >= _SETTLE_READS and flowing[-1] - flowing[0] >= settle_s:
        return True
    # The first bytes after a second stall prove nothing: its backlog is right behind them.
    return held[-1].at_s - steady_since_s >= _MAX_SETTLE_S and delays_s[-1] < least_s + SILENCE_S
