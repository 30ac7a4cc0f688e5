"""The second pass over a track: which beats it missed or made up, and which to trust."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from monitor.dsp.ppg.beats.confidence import FULL, SOUND
from monitor.dsp.ppg.beats.picking import DUE, REFRACTORY_S
from monitor.dsp.ppg.beats.waves import UPSTROKE_S
from monitor.model.block import Floats, Indices
from monitor.model.verdicts import Codes, Trust

_USUAL_BEATS = 61  # the usual interval is the median of so many: an artefact does not move it
# Lengths, in usual intervals.
_CROWDED = 1.2  # two intervals this short together are one
_LONG = 1.35  # an interval this long may hide a beat
_SOONEST, _PAUSE = 0.4, 0.75  # the least room before and after a hidden beat
_CERTAIN_SCORE = 0.9  # a beat that is kept however crowded, as in a run of tachycardia
_FAINTEST_SCORE = 0.04
# An early hidden beat has to outdo the waves that the cycles around it have too.
_HABIT_MARGIN, _HABIT_BEATS = 1.2, 7

_LEAD_IN_BEATS = 3  # the beats that a pulse's first evidence rests on
_LEAD_IN_JITTER, _LEAD_IN_RATIO = 0.3, 2.5  # how well they have to fit it in rhythm and height
_LEAD_IN_SCORE = 0.7  # a likeness that makes up for an irregular rhythm
BRIDGE_S = 8.0  # beats in a lapse up to this long are listed, as doubtful


class Record(NamedTuple):
    """What the live pass saw."""

    times_s: Floats  # of every wave
    scores: Floats
    picked: Indices  # the waves that it took for beats
    heights: Floats  # of each of those
    credits: Floats
    runs: Indices


def review(record: Record, lost: bool) -> tuple[Floats, Codes]:
    """The times and trust of the listed beats, for a record in which a pulse was found.

    `lost` says that the pulse was gone by the end, and so that its last poor beats were none.
    """
    picked = record.picked
    trust = _trust(record)
    if lost:
        trust[(record.credits == FULL).nonzero()[0][-1] + 1 :] = Trust.TENTATIVE
    if record.times_s[picked[0]] < UPSTROKE_S:  # cut off by the start, so it may be misplaced
        trust[0] = max(trust[0], Trust.DOUBTFUL)
    revised = _revise(record.times_s, record.scores, picked)
    before = picked.searchsorted(revised, side="right") - 1
    trust = np.maximum(trust[before], trust[picked.searchsorted(revised)])
    listed = trust != Trust.TENTATIVE
    return record.times_s[revised[listed]], trust[listed]


def _trust(record: Record) -> Codes:
    """Trusts the beats that built the credit up, and doubts those that ran it down."""
    credits, beats_s = record.credits, record.times_s[record.picked]
    trust = np.full(len(credits), Trust.TRUSTED, np.int8)
    # Each stretch between two beats with full credit is judged as a whole.
    edges = np.diff(np.concatenate([[True], credits == FULL, [True]])).nonzero()[0]
    starts, stops = edges[::2], edges[1::2]
    deep = np.minimum.reduceat(credits, starts) < SOUND
    for start, stop in zip(starts[deep].tolist(), stops[deep].tolist(), strict=True):
        if credits[start:stop].all():
            trust[start : start + credits[start:stop].argmin() + 1] = Trust.DOUBTFUL
        elif stop == len(credits):
            trust[start:] = Trust.TENTATIVE
        else:
            first = max(start, stop + 1 - record.runs[stop])
            earliest = max(start, first - _LEAD_IN_BEATS)
            while first > earliest and _leads_in(record, first - 1):
                first -= 1
            brief = start > 0 and beats_s[first] - beats_s[start - 1] <= BRIDGE_S
            trust[start:first] = Trust.DOUBTFUL if brief else Trust.TENTATIVE
    return trust


def _leads_in(record: Record, beat: int) -> bool:
    """Whether a beat fits the pulse that starts with the next one."""
    waves, heights = record.picked[beat : beat + 3], record.heights[beat : beat + 3]
    own_s, next_s = np.diff(record.times_s[waves])
    on_time = abs(own_s - next_s) <= _LEAD_IN_JITTER * next_s
    alike = record.scores[waves[1:]].max() >= _LEAD_IN_SCORE and own_s <= 2 * next_s
    ratio = heights[0] / heights[1:].mean()
    return bool((on_time or alike) and 1 / _LEAD_IN_RATIO < ratio < _LEAD_IN_RATIO)


def _revise(times_s: Floats, scores: Floats, picked: Indices) -> Indices:
    """Drops poor beats that split a usual interval, and seeks weak ones in long intervals."""
    if len(picked) < 4:
        return picked
    beats_s = times_s[picked]
    usual_s = ndimage.median_filter(beats_s[1:] - beats_s[:-1], _USUAL_BEATS, mode="mirror")
    usual_s = usual_s[np.minimum(beats_s.searchsorted(times_s), len(usual_s) - 1)]  # for each wave
    picked = _thinned(times_s, scores, picked, usual_s)
    found = _search_back(times_s, scores, picked, usual_s)
    if not found:
        return picked
    return _thinned(times_s, scores, np.sort(np.concatenate([picked, found])), usual_s)


def _thinned(times_s: Floats, scores: Floats, picked: Indices, usual_s: Floats) -> Indices:
    beats_s, inner = times_s[picked], picked[1:-1]
    crowded = beats_s[2:] - beats_s[:-2] < _CROWDED * usual_s[inner]
    doubted = (crowded & (scores[inner] < _CERTAIN_SCORE)).nonzero()[0]
    kept = np.ones(len(picked), bool)
    for before in doubted[scores[inner[doubted]].argsort()].tolist():
        kept[before + 1] = not (kept[before] and kept[before + 2])
    return picked[kept]


def _search_back(times_s: Floats, scores: Floats, picked: Indices, usual_s: Floats) -> list[int]:
    others = scores.copy()
    others[picked] = 0
    leftovers = np.maximum.reduceat(others, picked)[:-1]
    long = np.diff(times_s[picked]) > _LONG * usual_s[picked[:-1]]
    found: list[int] = []
    for at in (long & (leftovers > _FAINTEST_SCORE)).nonzero()[0].tolist():
        around = sorted(leftovers[max(0, at - _HABIT_BEATS) : at + _HABIT_BEATS + 1].tolist())
        first, last = picked[at : at + 2].tolist()
        waves = times_s[first : last + 1].tolist(), scores[first : last + 1].tolist()
        hidden = _hidden(*waves, float(usual_s[first]), around[len(around) // 2])
        found += [first + wave for wave in hidden]
    return found


def _hidden(
    times_s: list[float], scores: list[float], usual_s: float, habitual: float
) -> list[int]:
    """The waves that can be beats between the first and the last, which are."""
    found, spans = [], [(0, len(times_s) - 1)]
    while spans:
        first, last = spans.pop()
        if times_s[last] - times_s[first] < _LONG * usual_s:
            continue
        best, best_score = None, _FAINTEST_SCORE
        for wave in range(first + 1, last):
            since_s, until_s = times_s[wave] - times_s[first], times_s[last] - times_s[wave]
            if (
                scores[wave] > best_score
                and since_s > max(REFRACTORY_S, _SOONEST * usual_s)
                and until_s > _PAUSE * usual_s
                and (since_s >= DUE * usual_s or scores[wave] > _HABIT_MARGIN * habitual)
            ):
                best, best_score = wave, scores[wave]
        if best is not None:
            found.append(best)
            spans += [(first, best), (best, last)]
    return found
