"""How a contender fits the beats around it, in rhythm, size and shape."""

import numpy as np

from monitor.dsp.ecg.recognition.contenders import Contenders
from monitor.dsp.network import Singles
from monitor.model.block import Bools, Floats

REFRACTORY_S = 0.195  # the ventricles cannot fire again sooner
MEMORY_S = 16.0  # eight beats at 30 bpm
_BEATS = 8
_NEAREST = 3
_CROWD_S = 4.005
_INTERVAL_RANGE_S = (REFRACTORY_S, 3.0)
_LOG_ODDS_UNIT = 6.0


def distinct(times_s: Floats, beats: Bools) -> Bools:
    """The beats, without those that closely follow another."""
    rows = np.flatnonzero(beats)
    beats = beats.copy()
    beats[rows[1:][np.diff(times_s[rows]) < REFRACTORY_S]] = False
    return beats


def live_features(contenders: Contenders, first: int = 0) -> Singles:
    """What the live network sees of the contenders from `first` on."""
    likely = distinct(contenders.times_s, contenders.log_odds > 0)
    past = _one_side(contenders, contenders.times_s, contenders.log_odds, likely, first)
    return np.column_stack([past, _roughness(contenders.outlines[first:])])


def hindsight_features(contenders: Contenders, live_log_odds: Singles) -> Singles:
    """What the hindsight network sees: both sides, with the beats as they were found live."""
    times_s = contenders.times_s
    likely = distinct(times_s, live_log_odds > 0)
    past = _one_side(contenders, times_s, live_log_odds, likely, 0)
    future = _one_side(contenders[::-1], -times_s[::-1], live_log_odds[::-1], likely[::-1], 0)
    by_shape = np.tanh(contenders.log_odds / _LOG_ODDS_UNIT)
    return np.column_stack([past, future[::-1], by_shape, _roughness(contenders.outlines)])


def _roughness(outlines: Singles) -> Singles:
    """Low for a wide QRS, which is often early and unlike the others, and high for a spike."""
    bends = outlines[:, 1:] - outlines[:, :-1]
    return 2 * np.sqrt(np.einsum("ij,ij->i", bends, bends)) - 1


def _one_side(
    contenders: Contenders, times_s: Floats, log_odds: Singles, likely: Bools, first: int
) -> Singles:
    """One row for each contender from `first` on, from what came before it."""
    belief = np.tanh(log_odds / _LOG_ODDS_UNIT)
    now_s, log_height = times_s[first:], contenders.log_heights[first:]
    rows = np.arange(first, len(times_s))

    # From here on there is one column for each contender, and one row for each earlier beat.
    beats = np.concatenate([np.zeros(_BEATS, np.intp), np.flatnonzero(likely)])
    beats_s = times_s[beats]
    beats_s[:_BEATS] = -np.inf
    places = beats_s.searchsorted(now_s - REFRACTORY_S) - np.arange(1, _BEATS + 1)[:, None]
    earlier = beats[places]
    ages_s = np.minimum(now_s - beats_s[places], MEMORY_S).astype(np.float32)
    present = ages_s < MEMORY_S
    count = present.sum(axis=0, dtype=np.float32)
    share = 1 / np.maximum(count, 1)

    outlines = contenders.outlines.take(earlier, axis=0)
    likeness = np.einsum("kij,ij->ki", outlines, contenders.outlines[first:]) * present
    template = np.einsum("kij,ki->ij", outlines, present * share)
    sizes = np.tanh((log_height - contenders.log_heights[earlier]) / 2) * present
    beliefs = belief[earlier] * present
    twins = likeness * (1 - np.abs(sizes))

    before = np.maximum(rows - 1, 0)
    since_s = now_s - times_s[before]
    near = (rows > 0) & (since_s < _CROWD_S)
    doubts = np.concatenate([[0], np.cumsum(~likely)])
    crowd = doubts[rows] - doubts[times_s.searchsorted(now_s - _CROWD_S)]
    return np.concatenate(
        [
            _rhythm(ages_s, present),
            likeness[:_NEAREST],
            sizes[:_NEAREST],
            beliefs[:_NEAREST],
            [
                belief[first:],
                count / _BEATS,
                likeness.max(axis=0),
                likeness.sum(axis=0) * share,
                twins.max(axis=0),
                np.sqrt(np.einsum("ij,ij->i", template, template)),
                sizes.sum(axis=0) * share,
                np.abs(sizes).sum(axis=0) * share,
                beliefs.sum(axis=0) * share,
                np.exp(-4 * since_s) * near,
                belief[before] * near,
                np.tanh(log_height - contenders.log_heights[before]) * near,
                np.log1p(crowd) / 2,
            ],
        ],
        dtype=np.float32,
    ).T


def _rhythm(ages_s: Singles, present: Bools) -> Singles:
    """Where a moment falls in the rhythm of beats that are so old, and how steady that is."""
    intervals_s = np.clip(ages_s[1:] - ages_s[:-1], *_INTERVAL_RANGE_S)
    intervals_s = np.where(present[1:], intervals_s, intervals_s[0])
    usual_s = np.sort(intervals_s, axis=0)[len(intervals_s) // 2]
    changes = np.tanh(2 * np.log(intervals_s / usual_s))
    cycles = ages_s[:_NEAREST] / usual_s
    return np.concatenate(
        [
            np.log(ages_s[:2]),
            np.tanh(np.log(cycles[:2])),
            np.cos(np.float32(2 * np.pi) * cycles) * present[:_NEAREST],
            changes[:2],
            [np.log(usual_s), 2 * np.abs(changes).mean(axis=0)],
        ]
    )
