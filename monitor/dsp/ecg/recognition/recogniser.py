"""Recognises QRS complexes: first by shape, then by how they fit the beats around them."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ
from monitor.dsp.ecg.quality import Evidence
from monitor.dsp.ecg.recognition.candidates import AFTER, SHARPNESS_LAG
from monitor.dsp.ecg.recognition.contenders import ContenderFinder, Contenders
from monitor.dsp.ecg.recognition.context import (
    MEMORY_S,
    REFRACTORY_S,
    hindsight_features,
    live_features,
)
from monitor.dsp.findings import Setup
from monitor.dsp.network import Network, Singles, load_networks
from monitor.model.block import Bools, Floats
from monitor.model.curves import Trace
from monitor.model.verdicts import Beats, Trust

CUT_OFF_S = 0.04  # a peak this near the end may be no more than the signal stopping
_TRUSTED_BELIEF = 0.8
_FLUSH_S = (AFTER + 5) / WORKING_RATE_HZ  # the wait for a decision, and the filter's delay
_REVIEW_ROWS = 4096  # contenders weighed at a time, which bounds the memory
_REVIEW_MARGIN_S = MEMORY_S + 1


@dataclass(frozen=True)
class Networks:
    shape: Network  # sees one candidate's waveform
    live: Network  # sees that verdict and the beats before
    hindsight: Network  # sees the beats after, too


@cache
def trained_networks() -> Networks:
    return Networks(**load_networks(__package__))


@dataclass(frozen=True, eq=False)
class Recognised:
    evidence: Evidence
    beats: Beats


_NOTHING = Recognised(Evidence(), Beats())


class Recogniser:
    """Finds the beats of `auto`, and the evidence of a heart for every ECG beat method."""

    def __init__(self, setup: Setup, networks: Networks | None = None) -> None:
        self._setup = setup
        self._networks = networks or trained_networks()
        self._finder = ContenderFinder(setup.rate_hz, self._networks.shape)
        self._recent: Contenders | None = None
        self._all: list[tuple[Contenders, Singles]] = []
        self._last_beat_s = -np.inf
        self._last_sample = 0.0
        self._count = 0

    @property
    def now_s(self) -> float:
        return self._count / self._setup.rate_hz

    def push(self, samples: Floats) -> Recognised:
        if len(samples):
            self._count += len(samples)
            self._last_sample = float(samples[-1])
        return self._decide(self._finder.push(samples))

    def traces(self) -> dict[str, Trace]:
        """The stages' output for the latest push."""
        conditioner, ecg = self._finder.conditioner, self._finder.ecg
        start_s = conditioner.offset_s + (conditioner.count - len(ecg)) / WORKING_RATE_HZ
        lag_s = SHARPNESS_LAG / WORKING_RATE_HZ
        return {
            "low-passed": Trace(start_s, WORKING_RATE_HZ, ecg),
            "sharpness": Trace(start_s - lag_s, WORKING_RATE_HZ, self._finder.sharpness),
        }

    def padding(self, duration_s: float) -> Floats:
        """The last sample, held for so long."""
        return np.full(round(duration_s * self._setup.rate_hz) + 1, self._last_sample)

    def finish(self) -> Recognised:
        found = self._finder.push(self.padding(_FLUSH_S))
        if found is None:
            return _NOTHING
        found = replace(found, known_s=np.minimum(found.known_s, self.now_s))
        return self._decide(found[found.peaks_s < self.now_s - CUT_OFF_S])

    def _decide(self, found: Contenders | None) -> Recognised:
        if found is None or not len(found):
            return _NOTHING
        recent = found if self._recent is None else Contenders.join([self._recent, found])
        log_odds = self._networks.live.log_odds(live_features(recent, len(recent) - len(found)))
        self._recent = recent[recent.times_s.searchsorted(recent.times_s[-1] - _REVIEW_MARGIN_S) :]
        if self._setup.hindsight:
            self._all.append((found, log_odds))
        taken, shadowed = log_odds > 0, np.zeros(len(found), bool)
        for row, (time_s, wanted) in enumerate(
            zip(found.times_s.tolist(), taken.tolist(), strict=True)
        ):
            if time_s - self._last_beat_s < REFRACTORY_S:
                shadowed[row] = True
            elif wanted:
                self._last_beat_s = time_s
        return _recognised(found.peaks_s, found.known_s, log_odds, taken & ~shadowed, shadowed)

    def review(self) -> Recognised:
        """Every contender again, with the beats on both sides of it in view."""
        if not self._all:
            return _NOTHING
        found = Contenders.join([found for found, _ in self._all])
        live_log_odds = np.concatenate([log_odds for _, log_odds in self._all])
        self._all = [(found, live_log_odds)]
        times_s, log_odds = found.times_s, np.empty_like(live_log_odds)
        for start in range(0, len(found), _REVIEW_ROWS):
            stop = min(start + _REVIEW_ROWS, len(found))
            reach_s = times_s[start] - _REVIEW_MARGIN_S, times_s[stop - 1] + _REVIEW_MARGIN_S
            first, last = times_s.searchsorted(reach_s)
            features = hindsight_features(found[first:last], live_log_odds[first:last])
            log_odds[start:stop] = self._networks.hindsight.log_odds(
                features[start - first : stop - first]
            )
        taken = _strongest(times_s, log_odds)
        beats_s = times_s[taken]
        near = beats_s.searchsorted(times_s + REFRACTORY_S)
        shadowed = ~taken & (near > beats_s.searchsorted(times_s - REFRACTORY_S))
        return _recognised(found.peaks_s, times_s, log_odds, taken, shadowed)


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


def _recognised(
    peaks_s: Floats, moments_s: Floats, log_odds: Singles, taken: Bools, shadowed: Bools
) -> Recognised:
    """A contender in the shadow of a beat is part of it, and no cause for doubt."""
    beliefs = (1 + np.tanh(log_odds.astype(float) / 2)) / 2
    trust = np.where(beliefs[taken] > _TRUSTED_BELIEF, Trust.TRUSTED.value, Trust.DOUBTFUL.value)
    return Recognised(
        Evidence(peaks_s, moments_s, beliefs, taken)[~shadowed],
        Beats(peaks_s[taken], moments_s[taken], trust.astype(np.int8)),
    )
