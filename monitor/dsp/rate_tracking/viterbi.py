"""Viterbi tracking of a rate across the spectra of successive seconds."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.spectrum import STATES_BPM
from monitor.model.block import Floats, Indices

_STEP_BPM = 2.4  # how far the rate of the last 8 s usually moves in a second
_REACH_BPM = 12  # a greater change within a second is a jump
_OFFSET_UNITS = 100  # offsets from the grid are kept as whole hundredths of a beat a minute


class RateTracker:
    """Follows the path through `STATES_BPM` with the highest score, less the cost of its moves."""

    def __init__(self, hindsight: bool) -> None:
        moves_bpm = np.arange(-_REACH_BPM, _REACH_BPM + 1)
        self._move_cost = 0.5 * (moves_bpm / _STEP_BPM) ** 2
        self._padded = np.full(len(STATES_BPM) + 2 * _REACH_BPM, -np.inf)
        self._totals = self._padded[_REACH_BPM:-_REACH_BPM]  # of the best path to each state
        self._totals[:] = 0
        self._neighbours = sliding_window_view(self._padded, len(moves_bpm))
        self._best = 0
        self._hindsight = hindsight
        self._origins = bytearray()  # for each second and state, the state before it
        self._offsets = bytearray()

    def push(self, scores: Floats, jump_costs: Floats) -> tuple[Indices, Floats]:
        """The forward pass: each second's best state, and its rate between the states.

        For a second's jump cost the path may move to any rate: so a lost track recovers.
        """
        states = np.arange(len(STATES_BPM))
        best = np.empty(len(scores), np.intp)
        for second, score in enumerate(scores):
            arrivals = self._neighbours - self._move_cost
            move = arrivals.argmax(axis=1)
            totals = arrivals[states, move]
            by_jump = -jump_costs[second]
            if self._hindsight:
                origins = np.where(totals < by_jump, self._best, states + move - _REACH_BPM)
                if not by_jump:  # the earlier second knew less, so in hindsight it follows this one
                    origins = states
                self._origins += origins.astype(np.uint8).tobytes()
            totals = np.maximum(totals, by_jump) + score
            best[second] = self._best = int(totals.argmax())
            self._totals[:] = totals - totals[self._best]
        offsets = _towards_peak(scores)
        if self._hindsight:
            self._offsets += np.round(offsets * _OFFSET_UNITS).astype(np.int8).tobytes()
        return best, STATES_BPM[best] + offsets[np.arange(len(best)), best]

    def backtrack(self) -> Floats:
        """With hindsight: the rates on the best path through all the seconds."""
        width = len(STATES_BPM)
        path = np.empty(len(self._origins) // width, np.intp)
        state = self._best
        for second in reversed(range(len(path))):
            path[second] = state
            state = self._origins[second * width + state]
        offsets = np.frombuffer(self._offsets, np.int8)[np.arange(len(path)) * width + path]
        return STATES_BPM[path] + offsets / _OFFSET_UNITS


def _towards_peak(scores: Floats) -> Floats:
    """From each state to the top of the parabola through its neighbours, one step at most."""
    slope = (scores[:, 2:] - scores[:, :-2]) / 2
    bend = 2 * scores[:, 1:-1] - scores[:, 2:] - scores[:, :-2]
    offsets = np.zeros_like(scores)
    np.divide(slope, bend, out=offsets[:, 1:-1], where=bend > 1e-6)
    return np.clip(offsets, -1, 1)
