"""Puts our own sketch's samples on one time axis: measures its true rate, and sizes its breaks."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from monitor.device import advice
from monitor.device.clock import CLOCK_TOLERANCE, SILENCE_S, RateMeter
from monitor.device.pieces import Break, Description, Piece, lost_blocks
from monitor.device.protocol import RATE_HZ
from monitor.device.source import Event, StreamInfo
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Block

_CAUGHT_UP_S = 0.25  # samples this close to their due time have nothing missing before them
_PROGRESS_S = 0.1  # a delay that shrinks by this much is a backlog that is still draining
_SETTLE_S = 0.5  # a delay that has stayed for this long, while samples flow, is a gap
_MAX_SETTLE_S = 5.0  # and so is one that has stayed for this long between bursts
_SETTLE_READS = 3
_FIRST_RATE_S = 2.0
_REFINE_S = 5.0
_HALF_SPEED = 0.02  # a rate this close to half the stated one is a board with half the clock


@dataclass(frozen=True)
class _Arrival:
    block: Block
    at_s: float
    after_break: bool
    after_silence: bool
    stale: bool  # it came in the first read after a silence, so it may have waited for long


class Timeline:
    """Takes blocks with their arrival times, and gives `StreamInfo`, blocks and gaps in order.

    The stream counts its own losses. Samples are held only until it has described itself, and
    after a break until it is clear how long that was.
    """

    def __init__(self, rate_hz: float | None = None) -> None:
        self.sampled_s: float | None = None  # when the last sample handed over was taken
        self._override_hz = rate_hz
        self._description: Description | None = None
        self._info: StreamInfo | None = None
        self._true_hz: float | None = None
        self._notes: tuple[str, ...] = ()
        self._meter = RateMeter()
        self._held: list[_Arrival] = []
        self._broken = False
        self._position = 0
        self._arrived_s: float | None = None
        self._refined_s = 0.0

    def describe(self, description: Description) -> None:
        if self._description is not None and description.rate_hz != self._description.rate_hz:
            self._true_hz, self._notes, self._meter = None, (), RateMeter()
        self._description = description

    @property
    def held_rate_hz(self) -> float | None:
        """The pace of the samples that wait for a description."""
        meter = RateMeter()
        for arrival, count in zip(self._held, self._held_counts(), strict=True):
            meter.add(count, arrival.at_s)
        return meter.rate_hz if meter.span_s >= SILENCE_S else None

    def push(self, pieces: list[Piece], now_s: float) -> list[Event]:
        silence = stale = self._arrived_s is not None and now_s - self._arrived_s > SILENCE_S
        for piece in pieces:
            if isinstance(piece, Break):
                self._broken = self._arrived_s is not None
            elif len(piece):
                self._held.append(_Arrival(piece, now_s, self._broken, silence, stale))
                self._arrived_s, self._broken, silence = now_s, False, False
        return self._release(now_s, final=False)

    def close(self, now_s: float) -> list[Event]:
        return self._release(now_s, final=True)

    def abandon(self) -> None:
        """Drop what is held. The time that it took becomes a gap."""
        self._held, self._broken = [], self.sampled_s is not None

    def _release(self, now_s: float, final: bool) -> list[Event]:
        if not self._held or self._description is None:
            return []
        events = self._announce(self._description)
        pace_hz = self._true_hz or self._rate_hz
        while self._held and not (self._held[0].after_break and self.sampled_s is not None):
            arrival = self._held.pop(0)
            events.append(self._hand_over(arrival, pace_hz, arrival.stale))
        if self._held:
            events += self._release_after_break(pace_hz, final)
        self._refine(now_s)
        return events + self._announce(self._description)

    @property
    def _rate_hz(self) -> float:
        return self._override_hz or (self._description and self._description.rate_hz) or RATE_HZ

    def _announce(self, description: Description) -> list[Event]:
        before, self._info = self._info, description.info(self._rate_hz, self._true_hz, self._notes)
        return [] if self._info == before else [self._info]

    def _held_counts(self) -> list[int]:
        return list(accumulate(len(arrival.block) for arrival in self._held))

    def _hand_over(self, arrival: _Arrival, pace_hz: float, stale: bool) -> Block:
        count = len(arrival.block)
        if stale and self.sampled_s is not None:
            latest_s = self.sampled_s + count / pace_hz * (1 + CLOCK_TOLERANCE)
            self.sampled_s = min(arrival.at_s, latest_s)
        else:
            self.sampled_s = arrival.at_s
        self._position += count
        if arrival.at_s - self.sampled_s < _CAUGHT_UP_S:
            self._meter.add(self._position, arrival.at_s)
        return arrival.block

    def _release_after_break(self, pace_hz: float, final: bool) -> list[Event]:
        assert self.sampled_s is not None
        held = self._held
        if self._meter.span_s >= _FIRST_RATE_S:  # a given rate may be above the real one
            pace_hz = min(pace_hz, self._meter.rate_hz or pace_hz)
        due_s = self.sampled_s + np.array(self._held_counts()) / pace_hz
        delays_s = (np.array([arrival.at_s for arrival in held]) - due_s).tolist()
        if not (final or delays_s[-1] < _CAUGHT_UP_S or _has_settled(held, delays_s)):
            return []

        # What no later arrival made up for is missing.
        missing_s = np.minimum.accumulate(delays_s[::-1])[::-1]
        events: list[Event] = []
        marked_s = 0.0
        for index, arrival in enumerate(held):
            if arrival.after_break:
                count = max(1, round((missing_s[index] - marked_s) * pace_hz))
                events += lost_blocks(count, arrival.block)
                marked_s += count / pace_hz
                self._meter.interrupt()
            events.append(self._hand_over(arrival, pace_hz, stale=False))
        self._held = []
        return events

    def _refine(self, now_s: float) -> None:
        if self._override_hz is not None or now_s - self._refined_s < _REFINE_S:
            return
        rate_hz, span_s = self._meter.rate_hz, self._meter.span_s
        if rate_hz is None or span_s < _FIRST_RATE_S or not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            return
        if abs(2 * rate_hz / self._rate_hz - 1) <= _HALF_SPEED:
            self._notes = (advice.HALF_SPEED,)
        elif span_s < _REFINE_S or abs(rate_hz / self._rate_hz - 1) > CLOCK_TOLERANCE:
            return
        self._true_hz, self._refined_s = float(f"{rate_hz:.6g}"), now_s


def _has_settled(held: list[_Arrival], delays_s: list[float]) -> bool:
    """Whether the delay has stopped shrinking, so that no backlog is still to come."""
    least_s, steady_since_s = np.inf, 0.0
    flowing: list[float] = []
    for arrival, delay_s in zip(held, delays_s, strict=True):
        if delay_s < least_s - _PROGRESS_S:
            least_s, steady_since_s, flowing = delay_s, arrival.at_s, []
        elif arrival.after_silence:
            flowing = []
        flowing.append(arrival.at_s)
    if len(flowing) >= _SETTLE_READS and flowing[-1] - flowing[0] >= _SETTLE_S:
        return True
    # The first bytes after a second stall prove nothing: its backlog is right behind them.
    return held[-1].at_s - steady_since_s >= _MAX_SETTLE_S and delays_s[-1] < least_s + SILENCE_S
