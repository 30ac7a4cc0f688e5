"""Which rate, and how sure: a belief over all rates, carried from second to second.

One small network scores every possible rate from the spectrum and the beats. The forward pass of
a hidden Markov model adds the scores up over time. A second network then judges two answers: the
rate of the beats, and the rate that the belief favours.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from monitor.dsp.network import Network, load_networks
from monitor.dsp.ppg.adaptive.features import Features, rate_columns
from monitor.dsp.ppg.adaptive.spectra import RATES_BPM
from monitor.model.block import Floats

# How the rate of the last 8 s moves in a second: (spread in bpm, share of the seconds).
_MOVES = ((2.2, 0.9), (6.0, 0.096), (25.0, 0.004))
_JUMP = 1e-4  # the chance of a move to anywhere, so that a lost track recovers
_RIGHT_SHARE, _RIGHT_BPM = 0.1, 5.0  # a rate is right within the greater of these
_MEMORIES_S = np.array([[3.0], [12.0], [40.0]])
_LEAST_CHANCE = 1e-4
_WIDEST_SCORE = 30.0


@dataclass(frozen=True, eq=False)
class Networks:
    context: Network  # from a second's summary to an offset of the first layer of `rates`
    rates: Network  # one layer, from the numbers of a rate
    scores: Network  # from that layer to the rate's score
    judge: Network  # to the log odds that the beats' rate, and the tracked one, are right


@lru_cache(maxsize=1)
def trained_networks() -> Networks:
    return Networks(**load_networks("monitor.dsp.ppg.adaptive"))


class Tracked(NamedTuple):
    """One row for each second."""

    bpm: Floats
    likelihoods: Floats  # of each of RATES_BPM
    beliefs: Floats
    grounds: Floats  # what the judge is given


class Tracker:
    """Starts from the rate of beats that were beyond doubt, or from NaN for none."""

    def __init__(self, networks: Networks, start_bpm: float) -> None:
        self._networks = networks
        self._belief = first_beliefs(np.array([start_bpm]))[0]
        self._bpm = start_bpm
        self._means = np.full((len(_MEMORIES_S), 1), float(np.isfinite(start_bpm)))

    def push(self, features: Features) -> Tracked:
        of_rates = features.table.T[rate_columns()]
        likelihoods = likelihoods_of(self._scores(of_rates, features.summary))
        beliefs, fits = np.empty_like(likelihoods), np.empty(len(likelihoods))
        belief, moves = self._belief, transitions()
        for second, likelihood in enumerate(likelihoods):
            belief = (belief @ moves) * likelihood
            fits[second] = fit = belief.sum()
            beliefs[second] = belief = belief / fit
        self._belief = belief
        bpm = favoured_bpm(beliefs)
        nearest = np.abs(RATES_BPM - bpm[:, None]).argmin(axis=1)
        grounds = [
            self._sureness(features.beats_bpm, bpm, likelihoods, beliefs, fits),
            of_rates[:, nearest, np.arange(len(bpm))].T,
            features.summary,
        ]
        return Tracked(bpm, likelihoods, beliefs, np.hstack(grounds))

    def chances(self, tracked: Tracked) -> Floats:
        """For each second, that the beats' rate is right and that the tracked rate is.

        They are understated where a wrong rate would last, as training counts it the more costly.
        """
        return expit(_output(self._networks.judge, tracked.grounds))

    def _scores(self, of_rates: Floats, summary: Floats) -> Floats:
        networks, (count, rates, seconds) = self._networks, of_rates.shape
        hidden = _output(networks.rates, of_rates.reshape(count, -1).T)
        hidden = hidden.reshape(rates, seconds, -1)
        hidden += _output(networks.context, summary)
        np.maximum(hidden, 0, out=hidden)
        return _output(networks.scores, hidden.reshape(rates * seconds, -1)).reshape(rates, -1).T

    def _sureness(
        self, beats_bpm: Floats, bpm: Floats, likelihoods: Floats, beliefs: Floats, fits: Floats
    ) -> Floats:
        """How well the two rates are borne out, now and lately."""
        before_bpm = np.concatenate([[self._bpm], bpm[:-1]])
        self._bpm = bpm[-1]
        apart, moved = (
            np.fmin(np.abs(np.log(other_bpm / bpm)), 1) ** 0.5
            for other_bpm in (beats_bpm, before_bpm)
        )
        held = [
            _on_odds_scale(chance_near(chances, rate_bpm))
            for rate_bpm in (bpm, beats_bpm)
            for chances in (beliefs, likelihoods)
        ]
        foreseen = np.log(fits * len(RATES_BPM)).clip(-3) / 3
        lasting = np.stack([held[0], held[2], foreseen, 1 - apart, 1 - moved], axis=1)
        means, history = self._means, []
        for row in lasting:
            means = means + (row - means) / _MEMORIES_S
            history.append(means)
        self._means = means
        sharpness = np.sqrt((beliefs * beliefs).sum(axis=1))
        return np.column_stack(
            [lasting, *held[1::2], sharpness, np.reshape(history, (len(bpm), -1))]
        )


def _output(network: Network, features: NDArray[Any]) -> NDArray[Any]:
    """In the features' precision: in single, the result would show how the input was cut."""
    return network.activations(features)[-1]


def likelihoods_of(scores: Floats) -> Floats:
    """Rows that add up to 1, in which no rate is impossible."""
    odds = np.exp(np.maximum(scores - scores.max(axis=-1, keepdims=True), -_WIDEST_SCORE))
    return odds / odds.sum(axis=-1, keepdims=True)


@lru_cache(maxsize=1)
def transitions() -> Floats:
    """The chance of a move from each row's rate to each column's."""
    apart_bpm = np.subtract.outer(RATES_BPM, RATES_BPM)
    moves = np.full(apart_bpm.shape, _JUMP / len(RATES_BPM))
    for spread_bpm, share in _MOVES:
        bell = np.exp(-0.5 * (apart_bpm / spread_bpm) ** 2)
        moves += share * bell / bell.sum(axis=1, keepdims=True)
    return moves / moves.sum(axis=1, keepdims=True)


def first_beliefs(bpm: Floats) -> Floats:
    """Close about each rate, and even over all rates for NaN or zero."""
    spread_bpm = np.fmax(2.0, 0.02 * bpm)[:, None]
    bells = np.exp(-0.5 * ((RATES_BPM - bpm[:, None]) / spread_bpm) ** 2)
    beliefs = np.where(bpm[:, None] > 0, bells, 0) + 1e-9
    return beliefs / beliefs.sum(axis=1, keepdims=True)


def _nearness(bpm: Floats) -> Floats:
    """For each rate, from 1 for the true rates that would make it right to 0 for the others."""
    tolerance_bpm = np.maximum(_RIGHT_SHARE * RATES_BPM, _RIGHT_BPM)
    inside = (tolerance_bpm - np.abs(RATES_BPM - bpm[:, None])) / (RATES_BPM[1] - RATES_BPM[0])
    return np.fmin(np.fmax(inside + 0.5, 0), 1)


def chance_near(beliefs: Floats, bpm: Floats) -> Floats:
    return (beliefs * _nearness(bpm)).sum(axis=1)


@lru_cache(maxsize=1)
def _neighbourhoods() -> Floats:
    return _nearness(RATES_BPM)


def favoured_bpm(beliefs: Floats) -> Floats:
    """The mean of each belief about the rate that is likeliest to be right."""
    near = _neighbourhoods()
    chosen = beliefs * near[(beliefs @ near.T + 0.1 * beliefs).argmax(axis=1)]
    return chosen @ RATES_BPM / chosen.sum(axis=1)


def in_hindsight(beliefs: Floats) -> tuple[Floats, Floats]:
    """The backward pass: each second's favoured rate, and the belief that it is right."""
    moves = transitions()
    priors = beliefs @ moves
    later, smoothed = beliefs[-1], beliefs.copy()
    for second in reversed(range(len(beliefs) - 1)):
        smoothed[second] = later = beliefs[second] * (moves @ (later / priors[second]))
    bpm = favoured_bpm(smoothed)
    return bpm, chance_near(smoothed, bpm)


def _on_odds_scale(chances: Floats) -> Floats:
    return np.log((chances + _LEAST_CHANCE) / (1 + _LEAST_CHANCE - chances)) / 5
