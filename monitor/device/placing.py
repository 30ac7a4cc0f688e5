"""Puts the samples that were held in doubt on the axis, so that they fill the time they took."""

import numpy as np

from monitor.device.paced_axis import PAUSE_S, PacedAxis
from monitor.device.steady_pace import Arrival, Pace, is_lead_off
from monitor.model.block import SLOWEST_HZ, Block
from monitor.model.regrouping import merged

MAX_STRETCH = 2.0  # beyond this, samples are no signal at another pace, but a burst or a trickle
_OPENING_S = 1.0  # the first samples may have waited this long, besides the usual silences
_USUAL_ARRIVALS = 4
_LONE = 2  # lines
_AS_GIVEN = 0.25  # a pace this close to a rate that the user gave is real time, and then
_SURELY_BURST_S = 5.0  # samples that are this far ahead of the clock are a burst


def place_opening(axis: PacedAxis, held: list[Arrival], pace: Pace, band_s: float) -> list[Block]:
    """The first samples of a stream. Lead-off among them lasts as long as the clock says."""
    held = held[_trickle(held, axis.pace_hz) :]
    usual_s = max(arrival.quiet_s for arrival in held[1:][-_USUAL_ARRIVALS:] or held[:1])
    waited_s = _OPENING_S + held[0].unheard_s + usual_s * (len(held) > 1)
    axis.due_s = held[0].at_s - min(len(held[0].block) / axis.pace_hz, waited_s)
    on = max((n + 1 for n, arrival in enumerate(held) if is_lead_off([arrival])), default=0)
    blocks: list[Block] = []
    for arrival in held[:on]:
        lag_s = axis.lag_s(arrival.at_s, len(arrival.block))
        if min(lag_s, arrival.quiet_s) >= PAUSE_S and arrival is not held[0]:
            blocks += axis.gap(lag_s, arrival.block)
        blocks += axis.follow(arrival, band_s)
    return blocks + place(axis, held[on:], pace, burst_s=None if on else waited_s)


def place(
    axis: PacedAxis, held: list[Arrival], pace: Pace, burst_s: float | None = None
) -> list[Block]:
    """With `burst_s`, the first samples are dropped if they are that far ahead of the clock."""
    if not held:
        return []
    times_s = np.array([arrival.at_s for arrival in held])
    counts = np.cumsum([len(arrival.block) for arrival in held])
    lags_s = times_s - axis.due_s - counts / axis.pace_hz
    gaps_s = _gaps_s(held, np.minimum.accumulate(lags_s[::-1])[::-1].tolist())
    final_lag_s = axis.lag_s(pace.end_s, counts[-1])
    # The head is what came before the steady line. It alone may have had another pace.
    head = int(np.argmax(np.abs(lags_s - final_lag_s) <= pace.touch_s)) + 1
    spare = (final_lag_s - sum(gaps_s.values())) * axis.pace_hz
    stretch, dropped = 1.0, 0
    if pace.touch_s and abs(spare) >= _least_misfit_s(axis, spare, burst_s) * axis.pace_hz:
        stretch = 1 + spare / counts[head - 1]
        if stretch > MAX_STRETCH:
            stretch, gaps_s[head - 1] = 1.0, gaps_s.get(head - 1, 0.0) + spare / axis.pace_hz
        elif stretch < 1 / MAX_STRETCH or axis.fixed:
            if burst_s is None:
                gaps_s.setdefault(0, 0.0)
            else:  # none of a burst has waited
                spare -= (times_s[0] - axis.due_s) * axis.pace_hz
            stretch, dropped = 1.0, min(round(-spare), counts[head - 1])
    blocks: list[Block] = []
    for index, arrival in enumerate(held):
        if index in gaps_s:
            blocks += axis.gap(gaps_s[index], arrival.block)
        kept = arrival.block[max(0, dropped - counts[index] + len(arrival.block)) :]
        blocks += axis.place(kept, stretch if index < head else 1.0)
        if pace.touch_s and index >= max([head - 1, *gaps_s]):
            axis.measure(arrival.at_s)
    axis.due_s = pace.end_s if pace.is_measured else min(axis.due_s, pace.end_s)
    return list(merged(blocks))


def _trickle(held: list[Arrival], pace_hz: float) -> int:
    """How many arrivals are the lone values that a sketch printed before it began to sample."""
    lags_s = [a.at_s for a in held] - np.cumsum([len(a.block) for a in held]) / pace_hz
    pauses_s = np.diff(np.minimum.accumulate(lags_s[::-1])[::-1])
    is_lone = np.array([len(a.block) <= _LONE and not a.marks for a in held[:-1]], bool)
    return int(np.argmin([*(is_lone & (pauses_s > 1 / SLOWEST_HZ)), False]))


def _least_misfit_s(axis: PacedAxis, spare: float, burst_s: float | None) -> float:
    if not axis.fixed:
        return burst_s if burst_s and spare < 0 else PAUSE_S
    is_real_time = abs(axis.pace_hz / axis.rate_hz - 1) <= _AS_GIVEN
    return _SURELY_BURST_S if is_real_time and spare < 0 else np.inf


def _gaps_s(held: list[Arrival], missing_s: list[float]) -> dict[int, float]:
    """By the index of the arrival after each. `missing_s` is what no later one made up for."""
    gaps_s: dict[int, float] = {}
    for index, arrival in enumerate(held):
        gap_s = missing_s[index] - sum(gaps_s.values())
        # What a late read finds is older than any that overflowed meanwhile.
        paused = arrival.quiet_s > PAUSE_S and not arrival.unheard_s
        overflowed = index > 0 and held[index - 1].unheard_s > 0
        if arrival.after_break or ((paused or overflowed) and gap_s >= PAUSE_S):
            gaps_s[index] = max(gap_s, 0.0)
    return gaps_s
