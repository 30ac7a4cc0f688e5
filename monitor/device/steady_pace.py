"""Judges from arrival times whether a sketch keeps a steady pace, and which."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from monitor.device.clock import SILENCE_S, RateMeter
from monitor.model.block import Block

SPANS_S = (2.0, 4.0, 8.0)  # the longer ones are for a sketch that delivers in bursts
_TOUCH_SHARE = 0.015  # of the span: an arrival this close to the line is on it
_PARTS = 4
_ALIKE, _ROUGHLY_ALIKE = 1.05, 1.25
_MAX_LEAD_OFF_SHARE = 0.05


@dataclass(frozen=True)
class Arrival:
    """The samples that one read of the port brought."""

    block: Block
    at_s: float
    quiet_s: float  # since the arrival before it
    unheard_s: float = 0.0  # for which nobody read the port before it, if that was long
    after_break: bool = False
    marks: int = 0  # lead-off marks in place of samples. Being short, they have their own pace


@dataclass(frozen=True)
class Pace:
    rate_hz: float
    end_s: float  # when the last sample would have arrived without any delay
    is_measured: bool = True
    jitter_s: float = 0.0
    touch_s: float = 0.0  # how close to their line the arrivals keep; 0 if they keep to none


def steady_pace(arrivals: list[Arrival], spans_s: tuple[float, ...] = SPANS_S) -> Pace | None:
    """The pace of the latest arrivals, if one straight line touches them from start to end.

    After the longest span, an uneven sketch gets its average pace.
    """
    for span_s in spans_s:
        first = bisect_right(arrivals, arrivals[-1].at_s - span_s, key=lambda a: a.at_s) - 1
        recent = arrivals[max(first, 0) :]
        if first < 0 or is_lead_off(recent):
            return None
        # Samples that flow between silences are a sketch that pauses, and not late deliveries.
        flows = _flows(recent)
        if span_s == SPANS_S[-1] and flows > 1 and (rate_hz := likely_rate_hz(recent)):
            return Pace(rate_hz, recent[-1].at_s)
        if (flows and any(map(_is_parted, recent[1:]))) or any(a.after_break for a in recent[1:]):
            continue
        if (rate_hz := _meter(recent).rate_hz) is None:
            continue
        times_s = np.array([arrival.at_s for arrival in recent])
        lags_s = times_s - np.cumsum([len(arrival.block) for arrival in recent]) / rate_hz
        lags_s -= lags_s.min()
        touch_s = _TOUCH_SHARE * max(span_s, SPANS_S[0])
        touching = np.flatnonzero(lags_s <= touch_s)
        parts = (times_s[touching] - times_s[0]) / (times_s[-1] - times_s[0]) * _PARTS
        if len(set(np.minimum(parts, _PARTS - 1).astype(int))) == _PARTS:
            jitter_s = float(np.percentile(lags_s[touching[0] :], 90))
            return Pace(rate_hz, float(times_s[-1] - lags_s[-1]), True, jitter_s, touch_s)
        if span_s == SPANS_S[-1] and _has_average(recent, arrivals[-1].at_s - arrivals[0].at_s):
            return Pace(
                rate_hz,
                float(times_s[-1] - lags_s[-1] + np.median(lags_s)),
                True,
                float(lags_s.max()),
            )
    return None


def likely_rate_hz(arrivals: list[Arrival]) -> float | None:
    """The best that can be said of a stream that ended before it was steady."""
    flowing = _meter(arrivals, SILENCE_S)
    return (flowing if flowing.span_s >= SILENCE_S else _meter(arrivals)).rate_hz


def is_lead_off(arrivals: list[Arrival]) -> bool:
    count = sum(len(arrival.block) for arrival in arrivals)
    return sum(arrival.marks for arrival in arrivals) > _MAX_LEAD_OFF_SHARE * count


def _has_average(arrivals: list[Arrival], held_s: float) -> bool:
    """Whether both halves have much the same pace. The longer the wait, the less is asked."""
    middle_s = (arrivals[0].at_s + arrivals[-1].at_s) / 2
    early = sum(len(arrival.block) for arrival in arrivals[1:] if arrival.at_s <= middle_s)
    late = sum(len(arrival.block) for arrival in arrivals if arrival.at_s > middle_s)
    factor = _ALIKE if held_s < 2 * SPANS_S[-1] else _ROUGHLY_ALIKE
    return max(early, late) <= factor * min(early, late)


def _flows(arrivals: list[Arrival]) -> int:
    """How often samples came without a silence, for longer than a delivery can take."""
    starts = [n for n, arrival in enumerate(arrivals) if not n or arrival.quiet_s > SILENCE_S]
    ends = [*starts[1:], len(arrivals)]
    spans_s = (arrivals[b - 1].at_s - arrivals[a].at_s for a, b in zip(starts, ends, strict=True))
    return sum(span_s >= SILENCE_S for span_s in spans_s)


def _is_parted(arrival: Arrival) -> bool:
    return arrival.quiet_s > SILENCE_S and not arrival.unheard_s


def _meter(arrivals: list[Arrival], silence_s: float = np.inf) -> RateMeter:
    meter, count = RateMeter(), 0
    for arrival in arrivals:
        count += len(arrival.block)
        if arrival.after_break or arrival.quiet_s > silence_s or is_lead_off([arrival]):
            meter.interrupt()
        meter.add(count, arrival.at_s)
    return meter
