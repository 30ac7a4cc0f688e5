"""How a contender fits the beats around it, in rhythm, size and shape."""

import numpy as np

from monitor.dsp.ecg.recognition.contenders import Contenders
from monitor.dsp.network import Singles
from monitor.model.block import Bools, Floats, Indices

REFRACTORY_S = 0.195  # the ventricles cannot fire again sooner
MEMORY_S = 16.0  # eight beats at 30 bpm
_BEATS = 8
_NEAREST = 3
_CROWD_S = 4.005
_INTERVAL_RANGE_S = (REFRACTORY_S, 3.0)
_LOG_ODDS_UNIT = 6.0
_MODEL_LOG_ODDS = 4.0  # a beat so clear is a model for later ones, however long the pause
_MODELS = 6
_TWIN_LIKENESS, _TWIN_LOG_HEIGHT, _TWIN_INTERVAL_S = 0.7, 0.5, (0.35, 2.0)
TWIN_LOG_ODDS = 9.0  # in the training examples, about one such beat in 8,000 is false
_SETTLED_LOG_ODDS = 7.0  # a verdict so sure needs no second look


def distinct(times_s: Floats, beats: Bools) -> Bools:
    """The beats, without those that closely follow another."""
    rows = np.flatnonzero(beats)
    beats = beats.copy()
    beats[rows[1:][np.diff(times_s[rows]) < REFRACTORY_S]] = False
    return beats


def repeats(contenders: Contenders) -> Bools:
    """The clear beats that are twins of the clear beat before. They need no context."""
    rows = np.flatnonzero(contenders.log_odds > _MODEL_LOG_ODDS)
    outlines, intervals_s = contenders.outlines[rows], np.diff(contenders.times_s[rows])
    twins = np.einsum("ij,ij->i", outlines[1:], outlines[:-1]) > _TWIN_LIKENESS
    twins &= np.abs(np.diff(contenders.log_heights[rows])) < _TWIN_LOG_HEIGHT
    twins &= (intervals_s > _TWIN_INTERVAL_S[0]) & (intervals_s < _TWIN_INTERVAL_S[1])
    found = np.zeros(len(contenders), bool)
    found[rows[1:][twins]] = True
    return found


def live_features(contenders: Contenders, rows: Indices) -> Singles:
    """What the live network sees of these rows."""
    likely = distinct(contenders.times_s, contenders.log_odds > 0)
    past = _one_side(contenders, contenders.times_s, contenders.log_odds, likely, rows)
    return np.concatenate([past, _beside_models(contenders, rows), _texture(contenders, rows)]).T


def remembered(contenders: Contenders) -> Contenders:
    """Those that the live features of later contenders can depend on."""
    kept = contenders.times_s > contenders.times_s[-1] - MEMORY_S - 1
    kept[np.flatnonzero(contenders.log_odds > _MODEL_LOG_ODDS)[-_MODELS:]] = True
    return contenders[kept]


def unsettled(live_log_odds: Singles) -> Indices:
    """The rows that hindsight weighs again."""
    return np.flatnonzero(np.abs(live_log_odds) < _SETTLED_LOG_ODDS)


def hindsight_features(contenders: Contenders, live_log_odds: Singles, rows: Indices) -> Singles:
    """What the hindsight network sees of these rows: both sides, with the beats as found live."""
    times_s = contenders.times_s
    likely = distinct(times_s, live_log_odds > 0)
    past = _one_side(contenders, times_s, live_log_odds, likely, rows)
    future = _one_side(
        contenders[::-1], -times_s[::-1], live_log_odds[::-1], likely[::-1], len(times_s) - 1 - rows
    )
    by_shape = np.tanh(contenders.log_odds[rows] / _LOG_ODDS_UNIT)
    return np.concatenate([past, future, [by_shape], _texture(contenders, rows)]).T


def _texture(contenders: Contenders, rows: Indices) -> Singles:
    """Low for a wide QRS, which is often early and unlike the others, and high for a spike."""
    bends = np.diff(contenders.outlines[rows])
    roughness = 2 * np.sqrt(np.einsum("ij,ij->i", bends, bends)) - 1
    return np.array([roughness, contenders.spikiness[rows]])


def _beside_models(contenders: Contenders, rows: Indices) -> Singles:
    """Size and outline beside the latest clear beats. P waves that go on alone fit neither."""
    models = np.flatnonzero(contenders.log_odds > _MODEL_LOG_ODDS)
    count = models.searchsorted(rows)
    latest = np.append(models, 0)[np.maximum(count - np.arange(1, _MODELS + 1)[:, None], 0)]
    sizes = np.tanh((contenders.log_heights[rows] - contenders.log_heights[latest]) / 2)
    outlines = contenders.outlines.take(latest, axis=0)
    likeness = np.einsum("kij,ij->ki", outlines, contenders.outlines[rows])
    features = [np.ones_like(sizes[0]), sizes.max(axis=0), sizes.min(axis=0), likeness.max(axis=0)]
    return np.array(features) * (count > 0)


def _one_side(
    contenders: Contenders, times_s: Floats, log_odds: Singles, likely: Bools, rows: Indices
) -> Singles:
    """One column for each of these contenders, from what came before it."""
    belief = np.tanh(log_odds / _LOG_ODDS_UNIT)
    now_s, log_height = times_s[rows], contenders.log_heights[rows]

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
    likeness = np.einsum("kij,ij->ki", outlines, contenders.outlines[rows]) * present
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
                belief[rows],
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
                contenders.spikiness[before] * near,
                (contenders.spikiness[earlier] * present).sum(axis=0) * share,
                np.log1p(crowd) / 2,
            ],
        ],
        dtype=np.float32,
    )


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
