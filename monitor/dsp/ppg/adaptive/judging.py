"""Each second's rate: from the beats, from the spectrum, or none."""

from typing import NamedTuple

import numpy as np

from monitor.dsp.ppg.adaptive.features import Sight, features_of
from monitor.dsp.ppg.adaptive.spectra import BIN_BPM, SpectrumReader
from monitor.dsp.ppg.adaptive.tracker import Networks, Tracker, in_hindsight
from monitor.dsp.ppg.beats.evidence import folded_hums
from monitor.dsp.ppg.chain import FilterChain
from monitor.model.block import Bools, Floats

SURE = 0.85  # the chance of being right at which a rate is shown
# A rate that carries on from one shown in the last seconds needs less, or it would flicker.
# Doubt about a pulse that is being followed is of hidden beats, and does not pass so soon.
_KEEP, _KEEP_FOLLOWED, _KEEP_S, _CARRIES_ON = 0.33, 0.7, 5, 0.06
# A pulse that is gone still echoes in the spectra and the belief, and makes noise look like it.
# So for a while after its last beats, a rate needs more, and does not come back after a lapse.
_KEEP_IN_ECHO, _ECHO_S = 0.6, 24
# The spectrum of a first pulse is too short to say much, so its beats stand unless refuted.
_OPENING, _OPENING_S = 0.2, 8
_SAME_RATE = 0.04  # this close to the tracked rate, that of the beats is the more exact
_CHANCE_MARGIN = 0.02
_FITTING = 0.15  # beats this close to the rate are its beats, with one too many or too few


class Opinions(NamedTuple):
    """For each second, two rates, and the chance that each is right."""

    beats_bpm: Floats
    tracked_bpm: Floats
    beats_chance: Floats
    tracked_chance: Floats


def agree(bpm: Floats, other_bpm: Floats | float, share: float) -> Bools:
    return np.abs(bpm - other_bpm) <= share * other_bpm


def latest_s(chosen: Bools, ends_s: Floats, before_s: float) -> Floats:
    """For each second, the end of the latest chosen one so far; `before_s` until the first."""
    return np.maximum.accumulate(np.where(chosen, ends_s, before_s))


def decide(opinions: Opinions) -> tuple[Floats, Bools]:
    """The rate to show, or NaN; and whether it has no beats."""
    beats_bpm, tracked_bpm, beats_chance, tracked_chance = opinions
    tracked = tracked_chance >= SURE
    outdone = tracked & (tracked_chance > beats_chance + _CHANCE_MARGIN)
    same = agree(beats_bpm, tracked_bpm, _SAME_RATE)
    by_beats = (beats_chance >= SURE) & ~outdone | tracked & same
    bpm = np.where(by_beats, beats_bpm, np.where(tracked, tracked_bpm, np.nan))
    return bpm, np.isfinite(bpm) & ~agree(beats_bpm, bpm, _FITTING)


class _Keeper:
    """Moves each chance to the side of `SURE` on which it belongs, given the seconds before."""

    def __init__(self) -> None:
        self._first_s, self._with_beats_s = np.inf, -np.inf
        self._sure_s, self._sure_bpm = -np.inf, np.nan
        self._tracked_chance = 0.0  # in the latest second

    def push(self, ends_s: Floats, rates_bpm: Floats, chances: Floats) -> Floats:
        """Rates and chances have a row for each of the two answers."""
        chances = chances.copy()
        followed = np.isfinite(rates_bpm[0])
        self._first_s = ends_s[followed].min(initial=self._first_s)
        opening = (ends_s < self._first_s + _OPENING_S) & (chances[0] > _OPENING)
        chances[0, opening] = np.maximum(chances[0, opening], SURE)
        # Noise passes for a line more easily than for a run of beats, but seldom twice running.
        unproven = ~followed & (np.append(self._tracked_chance, chances[1, :-1]) < SURE)
        self._tracked_chance = chances[1, -1]
        chances[1, unproven] = np.minimum(chances[1, unproven], _KEEP_FOLLOWED)
        with_beats_s = latest_s(chances[0] >= SURE, ends_s, self._with_beats_s)
        self._with_beats_s = with_beats_s[-1]
        echo = ~followed & (ends_s - with_beats_s <= _ECHO_S)
        least = np.where(followed, _KEEP_FOLLOWED, np.where(echo, _KEEP_IN_ECHO, _KEEP))
        likely = (chances > least) & (chances < SURE)
        best_bpm = np.where(chances[0] >= chances[1], *rates_bpm)
        sure = np.flatnonzero((chances >= SURE).any(axis=0))
        for second in np.flatnonzero(likely.any(axis=0)).tolist():
            if earlier := sure.searchsorted(second):
                self._note(ends_s[sure[earlier - 1]], best_bpm[sure[earlier - 1]])
            if ends_s[second] - self._sure_s > (1 if echo[second] else _KEEP_S):
                continue
            kept = likely[:, second] & agree(rates_bpm[:, second], self._sure_bpm, _CARRIES_ON)
            if kept.any() and chances[:, second].max() < SURE:
                self._note(ends_s[second], rates_bpm[kept.argmax(), second])
            chances[kept, second] = SURE
        if len(sure):
            self._note(ends_s[sure[-1]], best_bpm[sure[-1]])
        return chances

    def _note(self, end_s: float, bpm: float) -> None:
        if end_s > self._sure_s:
            self._sure_s, self._sure_bpm = end_s, bpm


class Judge:
    """Runs a new tracker through each run of seconds whose beats are not beyond doubt."""

    def __init__(self, chain: FilterChain, networks: Networks, hindsight: bool) -> None:
        self._networks = networks
        self._hums = folded_hums({chain.input_rate_hz, chain.rate_hz})
        self._tracker, self._reader = Tracker(networks, np.nan), SpectrumReader()
        self._keeper = _Keeper()
        self._next = 0  # the second that the tracker expects
        self._before_bpm = np.nan  # of the beats, in the second before the next sight
        self._hindsight = hindsight
        self._beliefs: list[Floats] = []  # of the present run
        self._smoothed: list[tuple[int, Floats]] = []  # each past run's end, and its two rows

    def push(self, sight: Sight, doubted: Bools) -> Opinions:
        """`doubted` are whole runs of seconds that are not plain. The others keep their beats."""
        beats_bpm = sight.beats_bpm
        following = np.isfinite(beats_bpm)
        tracked_bpm, chances = beats_bpm.copy(), np.array([following, following], float)
        for seconds in sight.pieces(doubted):
            first = round(sight.ends_s[seconds.start]) - 1
            if first != self._next:
                self._end_run()
                before_bpm = beats_bpm[seconds.start - 1] if seconds.start else self._before_bpm
                self._tracker, self._reader = Tracker(self._networks, before_bpm), SpectrumReader()
            features = features_of(sight, seconds, self._reader)
            tracked = self._tracker.push(features)
            self._next = first + len(tracked.bpm)
            tracked_bpm[seconds] = tracked.bpm
            possible = [following[seconds], features.alive & ~self._hums_at(tracked.bpm)]
            chances[:, seconds] = self._tracker.chances(tracked).T * possible
            if self._hindsight:
                self._beliefs.append(tracked.beliefs)
        self._before_bpm = beats_bpm[-1]
        chances = self._keeper.push(sight.ends_s, np.array([beats_bpm, tracked_bpm]), chances)
        return Opinions(beats_bpm, tracked_bpm, *chances)

    def review(self, live_bpm: Floats) -> tuple[Floats, Floats]:
        """The tracked rates when later seconds count too, and the belief in each."""
        self._end_run()
        rows = np.array([live_bpm, np.isfinite(live_bpm)])
        for stop, smoothed in self._smoothed:
            rows[:, stop - smoothed.shape[1] : stop] = smoothed
        return rows[0], rows[1]

    def _end_run(self) -> None:
        if self._beliefs:
            self._smoothed.append((self._next, np.array(in_hindsight(np.vstack(self._beliefs)))))
            self._beliefs = []

    def _hums_at(self, bpm: Floats) -> Bools:
        """Where sampling folds mains hum to, a line is no evidence of a pulse."""
        humming = np.zeros(len(bpm), bool)
        for alias_hz, margin_hz in self._hums:
            humming |= np.abs(bpm - 60 * alias_hz) < 60 * margin_hz + BIN_BPM
        return humming
