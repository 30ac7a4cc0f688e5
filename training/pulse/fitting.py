"""Fits the tracker's networks through its forward pass, and then the judge of its answers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from corpus.hard import is_right
from monitor.dsp.network import Network, Singles
from monitor.dsp.ppg.adaptive.features import rate_columns
from monitor.dsp.ppg.adaptive.tracker import (
    Networks,
    Tracker,
    first_beliefs,
    likelihoods_of,
    transitions,
)
from monitor.model.block import Floats
from training.fitting import BATCH, Adam, backward, error_before, forward, new_network, rounded
from training.pulse.rows import Run

_WIDTH = 32
_LANES, _SPAN_S = 16, 16  # a step follows so many places in the examples for so long
_LANE_STEPS = 8  # on average, before a lane moves on to another place
_STEP, _WARM_UP_STEPS, _LONGEST_GRADIENT = 6e-3, 100, 1.0
_BLUR = 0.12  # noise on the judge's input, in deviations, so that it cannot know people by heart
_HEARTLESS_COST = 7.0  # a rate without a heart is the worst of the wrong rates
_REAL_WEIGHT = 2.0  # beside a simulated pulse


def fit(runs: Sequence[Run], steps: int, rng: Generator) -> Networks:
    networks = fit_tracker(runs, steps, rng)
    return replace(networks, judge=fit_judge(*judged_rows(runs, networks), 4 * steps, rng))


def fit_tracker(runs: Sequence[Run], steps: int, rng: Generator) -> Networks:
    """Lowers the cross-entropy of each second's belief, which for no heart should be even."""
    tables = [row for run in runs for row in run.features.table]
    summaries = np.concatenate([run.features.summary for run in runs])
    true_bpm = np.concatenate([run.true_bpm for run in runs])
    starts_bpm = np.full(len(true_bpm), -1.0)  # below zero where the belief is carried on
    firsts = np.cumsum([0, *(len(run.true_bpm) for run in runs[:-1])])
    starts_bpm[firsts] = np.nan_to_num([run.start_bpm for run in runs])

    columns = rate_columns()
    context = new_network([summaries.shape[1], _WIDTH, _WIDTH], rng)
    rates = new_network([len(columns), _WIDTH], rng)
    scores = new_network([_WIDTH, _WIDTH // 2, 1], rng)
    optimiser = Adam([context, rates, scores], steps, _STEP, _WARM_UP_STEPS, _LONGEST_GRADIENT)
    places, beliefs = rng.choice(firsts, _LANES), first_beliefs(np.zeros(_LANES))
    for _ in range(steps):
        leaving = rng.random(_LANES) < 1 / _LANE_STEPS
        places = np.where(leaving, rng.integers(len(true_bpm), size=_LANES), places)
        beliefs[leaving] = first_beliefs(np.zeros(1))
        rows = ((places + np.arange(_SPAN_S)[:, None]) % len(true_bpm)).ravel()
        places += _SPAN_S

        table = np.array([tables[row] for row in rows.tolist()]).astype(np.float32)
        of_rates = np.ascontiguousarray(table.T)[columns].reshape(len(columns), -1).T
        by_context = forward(context, summaries[rows].astype(np.float32))
        by_rates = forward(rates, of_rates)
        hidden = by_rates[-1].reshape(-1, len(rows), _WIDTH)
        hidden += by_context[-1]
        np.maximum(hidden, 0, out=hidden)
        by_scores = forward(scores, by_rates[-1])
        likelihoods = likelihoods_of(by_scores[-1].reshape(-1, len(rows)).T.astype(float))

        error, beliefs = _through_time(likelihoods, beliefs, starts_bpm[rows], true_bpm[rows])
        last, error = backward(scores, by_scores, error.T.reshape(-1, 1).astype(np.float32))
        error = error_before(scores.layers[0][0], by_rates[-1], error)
        first, _ = backward(context, by_context, error.reshape(hidden.shape).sum(axis=0))
        optimiser.step([*first, *backward(rates, by_rates, error)[0], *last])
    return Networks(*map(rounded, (context, rates, scores)), judge=Network([]))


def _through_time(
    likelihoods: Floats, belief: Floats, starts_bpm: Floats, true_bpm: Floats
) -> tuple[Floats, Floats]:
    """The slope of the loss for each score, and the lanes' last beliefs."""
    shape, moves = (_SPAN_S, _LANES, -1), transitions()
    fresh, known = (starts_bpm >= 0).reshape(shape), np.isfinite(true_bpm).reshape(shape)
    starts, wanted = (first_beliefs(bpm).reshape(shape) for bpm in (starts_bpm, true_bpm))
    priors, beliefs = [], []
    for second, likelihood in enumerate(likelihoods.reshape(shape)):
        priors.append(np.where(fresh[second], starts[second], belief) @ moves)
        belief = priors[-1] * likelihood
        belief /= belief.sum(axis=1, keepdims=True)
        beliefs.append(belief)
    errors, later = (np.array(beliefs) - wanted) * known, np.zeros_like(belief)
    for second in reversed(range(_SPAN_S)):
        shared = (beliefs[second] * later).sum(axis=1, keepdims=True)
        errors[second] += beliefs[second] * (later - shared)
        later = (errors[second] / priors[second]) @ moves.T * ~fresh[second]
    return errors.reshape(likelihoods.shape) / len(likelihoods), belief


def judged_rows(runs: Sequence[Run], networks: Networks) -> tuple[Singles, Singles, Singles]:
    """The judge's input for each scored second; which answers are right; and their weights."""
    grounds, rights, weights = [], [], []
    for run in runs:
        features, scored = run.features, np.isfinite(run.true_bpm)
        table, summary = features.table.astype(np.float32), features.summary.astype(np.float32)
        tracked = Tracker(networks, run.start_bpm).push(
            replace(features, table=table, summary=summary)
        )
        answers_bpm = np.stack([features.beats_bpm, tracked.bpm], axis=1)[scored]
        true_bpm = run.true_bpm[scored, None]
        grounds.append(tracked.grounds[scored].astype(np.float32))
        rights.append(is_right(answers_bpm, true_bpm))
        costs = np.where(rights[-1], 1, run.wrong_cost) * (_REAL_WEIGHT if run.origins else 1)
        weights.append(np.isfinite(answers_bpm) * np.where(true_bpm, costs, _HEARTLESS_COST))
    return np.vstack(grounds), *(np.vstack(part).astype(np.float32) for part in (rights, weights))


def fit_judge(
    grounds: Singles, rights: Singles, weights: Singles, steps: int, rng: Generator
) -> Network:
    judge = new_network([grounds.shape[1], 64, 32, 2], rng)
    optimiser = Adam([judge], steps, _STEP, _WARM_UP_STEPS, _LONGEST_GRADIENT)
    noises = (rng.normal(size=(20_000, grounds.shape[1])) * _BLUR * grounds.std(axis=0)).astype(
        np.float32
    )
    for _ in range(steps):
        rows = rng.integers(len(grounds), size=BATCH)
        noise = noises[rng.integers(len(noises) - len(rows)) :][: len(rows)]
        outputs = forward(judge, grounds[rows] + noise)
        error = (expit(outputs[-1].clip(-30, 30)) - rights[rows]) * weights[rows] / len(rows)
        optimiser.step(backward(judge, outputs, error)[0])
    return rounded(judge)
