"""Recognises QRS complexes: first by shape, then by how they fit the beats around them."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ
from monitor.dsp.ecg.evidence import Evidence
from monitor.dsp.ecg.recognition.candidates import AFTER, SHARPNESS_LAG
from monitor.dsp.ecg.recognition.contenders import ContenderFinder, Contenders
from monitor.dsp.ecg.recognition.context import (
    MEMORY_S,
    REFRACTORY_S,
    TWIN_LOG_ODDS,
    hindsight_features,
    live_features,
    remembered,
    repeats,
    unsettled,
)
from monitor.dsp.findings import Setup
from monitor.dsp.network import Network, Singles, load_networks
from monitor.model.block import Bools, Floats
from monitor.model.curves import Trace

CUT_OFF_S = 0.04  # a peak this near the end may be no more than the signal stopping
_FLUSH_S = (AFTER + 5) / WORKING_RATE_HZ  # the wait for a decision, and the filter's delay
_BATCH_ROWS = 4096  # contenders weighed at a time, which bounds the memory
_REVIEW_MARGIN_S = MEMORY_S + 1


@dataclass(frozen=True)
class Networks:
    shape: Network  # sees one candidate's waveform
    live: Network  # sees that verdict and the beats before
    hindsight: Network  # sees the beats after, too


@cache
def trained_networks() -> Networks:
    return Networks(**load_networks(__package__))


_NOTHING = Evidence()


class Recogniser:
    """Finds the beats of `auto`, and the evidence of a heart for every ECG beat method."""

    def __init__(self, setup: Setup, networks: Networks | None = None) -> None:
        self._setup = setup
        self._networks = networks or trained_networks()
        self._finder = ContenderFinder(setup.rate_hz, self._networks.shape, setup.beats_only)
        self._held: Floats = np.empty(0)
        self._waiting: list[Contenders] = []
        self._recent: Contenders | None = None
        self._all: list[tuple[Contenders, Singles]] = []
        self._last_beat_s = -np.inf
        self._last_sample = 0.0
        self._count = 0

    @property
    def now_s(self) -> float:
        return self._count / self._setup.rate_hz

    def push(self, samples: Floats) -> Evidence:
        if len(samples):
            self._count += len(samples)
            self._last_sample = float(samples[-1])
        if self._setup.beats_only:  # the last block waits, to share a pass with the padding
            samples, self._held = self._held, samples
        if found := self._finder.push(samples):
            self._waiting.append(found)
        if self._setup.beats_only and sum(map(len, self._waiting)) < _BATCH_ROWS:
            return _NOTHING
        return self._decide()

    def traces(self) -> dict[str, Trace]:
        """The stages' output for the latest push."""
        stages = self._finder.candidates
        conditioner, ecg = stages.conditioner, stages.ecg
        start_s = conditioner.offset_s + (conditioner.count - len(ecg)) / WORKING_RATE_HZ
        lag_s = SHARPNESS_LAG / WORKING_RATE_HZ
        return {
            "low-passed": Trace(start_s, WORKING_RATE_HZ, ecg),
            "sharpness": Trace(start_s - lag_s, WORKING_RATE_HZ, stages.sharpness),
        }

    def padding(self, duration_s: float) -> Floats:
        """The last sample, held for so long."""
        return np.full(round(duration_s * self._setup.rate_hz) + 1, self._last_sample)

    def finish(self) -> Evidence:
        if found := self._finder.push(np.concatenate([self._held, self.padding(_FLUSH_S)])):
            found = replace(found, known_s=np.minimum(found.known_s, self.now_s))
            self._waiting.append(found[found.peaks_s < self.now_s - CUT_OFF_S])
        return self._decide()

    def _decide(self) -> Evidence:
        if not any(self._waiting):
            return _NOTHING
        found, self._waiting = Contenders.join(self._waiting), []
        recent = found if self._recent is None else Contenders.join([self._recent, found])
        log_odds = weigh_live(recent, len(recent) - len(found), self._networks.live)
        self._recent = remembered(recent)
        if self._setup.hindsight:
            self._all.append((found, log_odds))
        if self._setup.beats_only:
            return _NOTHING
        taken, shadowed = log_odds > 0, np.zeros(len(found), bool)
        for row, (time_s, wanted) in enumerate(
            zip(found.times_s.tolist(), taken.tolist(), strict=True)
        ):
            if time_s - self._last_beat_s < REFRACTORY_S:
                shadowed[row] = True
            elif wanted:
                self._last_beat_s = time_s
        return _evidence(found.peaks_s, found.known_s, log_odds, taken & ~shadowed, shadowed)

    def review(self) -> Evidence:
        """Every contender again, with the beats on both sides of it in view."""
        if not self._all:
            return _NOTHING
        found = Contenders.join([found for found, _ in self._all])
        live_log_odds = np.concatenate([log_odds for _, log_odds in self._all])
        self._all = [(found, live_log_odds)]
        times_s, log_odds = found.times_s, live_log_odds.copy()
        open_rows = unsettled(live_log_odds)
        for start in range(0, len(open_rows), _BATCH_ROWS):
            rows = open_rows[start : start + _BATCH_ROWS]
            reach_s = times_s[rows[0]] - _REVIEW_MARGIN_S, times_s[rows[-1]] + _REVIEW_MARGIN_S
            near = slice(*times_s.searchsorted(reach_s))
            features = hindsight_features(found[near], live_log_odds[near], rows - near.start)
            log_odds[rows] = self._networks.hindsight.log_odds(features)
        taken = _strongest(times_s, log_odds)
        beats_s = times_s[taken]
        until = beats_s.searchsorted(times_s + REFRACTORY_S)
        shadowed = ~taken & (until > beats_s.searchsorted(times_s - REFRACTORY_S))
        return _evidence(found.peaks_s, times_s, log_odds, taken, shadowed)


def weigh_live(contenders: Contenders, first: int, network: Network) -> Singles:
    """The log odds of the contenders from `first` on, each from what came before it."""
    log_odds = np.full(len(contenders) - first, TWIN_LOG_ODDS, np.float32)
    if len(rows := np.flatnonzero(~repeats(contenders)[first:])):
        log_odds[rows] = network.log_odds(live_features(contenders, rows + first))
    return log_odds


def _strongest(times_s: Floats, log_odds: Singles) -> Bools:
    """The probable beats, without those within the refractory time of a more probable one."""
    taken = log_odds > 0
    rows = np.flatnonzero(taken)
    close = np.flatnonzero(np.diff(times_s[rows]) < REFRACTORY_S)
    rivals = np.union1d(rows[close], rows[close + 1])
    for row in rivals[np.argsort(-log_odds[rivals], kind="stable")]:
        if taken[row]:
            reach_s = times_s[row] - REFRACTORY_S, times_s[row] + REFRACTORY_S
            taken[slice(*times_s.searchsorted(reach_s))] = False
            taken[row] = True
    return taken


def _evidence(
    peaks_s: Floats, moments_s: Floats, log_odds: Singles, taken: Bools, shadowed: Bools
) -> Evidence:
    """A contender in the shadow of a beat is part of it, and no cause for doubt."""
    beliefs = (1 + np.tanh(log_odds.astype(float) / 2)) / 2
    return Evidence(peaks_s, moments_s, beliefs, taken)[~shadowed]
