"""What the beats say of each second, in numbers that have no unit."""

import numpy as np

from monitor.dsp.ppg.beats.confidence import FULL
from monitor.dsp.ppg.beats.evidence import INTERVALS_S
from monitor.dsp.ppg.beats.picks import KEPT_PICKS, Picks
from monitor.dsp.rhythm.intervals import LONGEST_INTERVAL_S, RATE_WINDOW_S
from monitor.model.block import Bools, Floats, Indices

# Beats that are beyond doubt: for so long, each with such evidence, and in such an even rhythm.
_PLAIN_S = 10.0
_PLAIN_LEAST, _PLAIN_MEAN = 5.0, 8.5
_PLAIN_CHANGE = 1.22  # from one interval to the next
_OVERDUE, _REPORT_S = 1.3, 0.25  # in intervals, and what it takes to see a beat
_USUAL_EVIDENCE = 5.0
_LESSER_SCORES = (0.015, 0.06)  # a wave that was passed over with more may have been a beat
_TYPICAL_BPM = 90.0


def beyond_doubt(picks: Picks, latest: Indices, ends_s: Floats) -> Bools:
    """For each second, whether its beats are so clean and even that no spectrum could add to it."""
    intervals_s = np.maximum(np.diff(picks.times_s, prepend=picks.times_s[0]), INTERVALS_S[0])
    changes = np.abs(np.diff(np.log(intervals_s), prepend=0))
    flaws = np.cumsum((picks.evidence < _PLAIN_LEAST) | (changes > np.log(_PLAIN_CHANGE)))
    surplus = np.cumsum(picks.evidence - _PLAIN_MEAN)
    # A new track's picks start again from long ago, so their times are sorted only by track.
    tracks = np.cumsum(picks.known < np.roll(picks.known, 1)) * (2 * ends_s[-1] + 1e4)
    before = (picks.times_s + tracks).searchsorted(ends_s - _PLAIN_S + tracks[latest]) - 1
    before = np.clip(before, latest + 3 - KEPT_PICKS, latest)
    due = ends_s - picks.times_s[latest] < _OVERDUE * intervals_s[latest] + _REPORT_S
    return (flaws[latest] == flaws[before]) & (surplus[latest] > surplus[before]) & due


def read_cycles(
    picks: Picks, latest: Indices, ends_s: Floats, beats_bpm: Floats
) -> tuple[list[Floats], list[Floats]]:
    """For each second: rates that its picks suggest, and columns that sum them up.

    The rates are the beat finder's own, that of the median interval, and that with lesser waves.
    """
    rows = latest[:, None] + np.arange(1 - KEPT_PICKS, 1)
    times_s = picks.times_s[rows]
    real = times_s[:, :-1] >= 0
    inside = real & (times_s[:, :-1] >= ends_s[:, None] - RATE_WINDOW_S)
    intervals_s = np.diff(times_s).clip(INTERVALS_S[0], LONGEST_INTERVAL_S)
    _, _, slopes, scores, passed, evidence, credits = (part[rows[:, 1:]] for part in picks)
    window, memory = _Among(inside), _Among(real)

    logs = np.log(intervals_s)
    mean_s = np.where(window.count > 0, window.mean(intervals_s), 60 / _TYPICAL_BPM)
    shortest, middle, longest = window.spread(logs - np.log(mean_s)[:, None])
    weakest, usual, steepest = window.spread(slopes)
    lateness, strength = logs - window.mean(logs)[:, None], slopes - window.mean(slopes)[:, None]
    changes, alternations = (np.abs(logs - np.roll(logs, by, axis=1)) for by in (1, 2))
    changes[:, 0] = alternations[:, :2] = 0
    following = np.isfinite(beats_bpm)
    all_bpm = 60 / mean_s
    own_bpm = np.where(following, beats_bpm, all_bpm)
    evidence = evidence / _USUAL_EVIDENCE - 1
    rates_bpm = [
        own_bpm,
        all_bpm / np.exp(middle),
        all_bpm * (1 + window.mean(passed > _LESSER_SCORES[1])),
    ]
    summary = [
        following * 1.0,
        credits[:, -1] / FULL,
        window.mean(credits) / FULL,
        np.minimum(ends_s / RATE_WINDOW_S, 2) - 1,
        window.count * mean_s / RATE_WINDOW_S,
        np.minimum((ends_s - times_s[:, -1]) / mean_s, 4) / 2,
        np.log(own_bpm / _TYPICAL_BPM) * 2,
        np.log(own_bpm / all_bpm) * 3,
        *(2 * part for part in (shortest, middle, longest, logs[:, -1] - np.log(mean_s))),
        *(
            np.sqrt(4 * among.mean(part))
            for among in (window, memory)
            for part in (changes, alternations)
        ),
        *(np.tanh(part / 2) * 2 for part in (weakest - usual, steepest - usual, strength[:, -1])),
        np.tanh(np.sqrt(window.mean(strength**2))) * 2,
        np.tanh(10 * window.mean(lateness * strength)),
        *window.spread(evidence),
        *evidence[:, -3:].T,
        memory.mean(evidence),
        window.spread(scores)[0],
        *(among.mean(scores) for among in (window, memory)),
        *(among.mean(scores < 0.3) * 3 for among in (window, memory)),
        *(among.mean(passed > level) for among in (window, memory) for level in _LESSER_SCORES),
        np.sqrt(window.spread(passed)[2]),
        # Lesser waves that come in the long intervals are beats; dicrotic waves come in all.
        np.tanh(30 * window.mean(lateness * np.sqrt(passed))),
        np.tanh(30 * memory.mean((logs - memory.mean(logs)[:, None]) * np.sqrt(passed))),
    ]
    return rates_bpm, summary


class _Among:
    """Statistics of the chosen entries of each row; zero for a row that has none."""

    def __init__(self, chosen: Bools) -> None:
        self._chosen = chosen
        self.count = chosen.sum(axis=1)

    def mean(self, values: Floats | Bools) -> Floats:
        return (values * self._chosen).sum(axis=1) / np.maximum(self.count, 1)

    def spread(self, values: Floats) -> Floats:
        """The least, the median and the greatest."""
        ordered = np.sort(np.where(self._chosen, values, np.inf))
        ranks = np.stack([0 * self.count, self.count // 2, self.count - 1])
        return np.where(self.count > 0, ordered[np.arange(len(ordered)), ranks], 0)
