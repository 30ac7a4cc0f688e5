"""Each second's rate: from the beats, from the spectrum, or none."""

from typing import NamedTuple

import numpy as np

from monitor.dsp.ppg.adaptive.features import Sight, features_of
from monitor.dsp.ppg.adaptive.spectra import BIN_BPM, SpectrumReader
from monitor.dsp.ppg.adaptive.tracker import Networks, Tracker, in_hindsight
from monitor.dsp.ppg.beats.evidence import folded_hums
from monitor.dsp.ppg.chain import FilterChain
from monitor.model.block import Bools, Floats

# The chance of being right at which a rate is shown. Beats have passed a test of their own.
SURE_OF_BEATS, SURE_OF_TRACK = 0.68, 0.78
_SAME_RATE = 0.04  # this close to the tracked rate, that of the beats is the more exact
_CHANCE_MARGIN = 0.02
_FITTING = 0.15  # beats this close to the rate are its beats, with one too many or too few


class Opinions(NamedTuple):
    """For each second, two rates, and the chance that each is right."""

    beats_bpm: Floats
    tracked_bpm: Floats
    beats_chance: Floats
    tracked_chance: Floats


def agree(bpm: Floats, other_bpm: Floats, share: float) -> Bools:
    return np.abs(bpm - other_bpm) <= share * other_bpm


def decide(opinions: Opinions) -> tuple[Floats, Bools]:
    """The rate to show, or NaN; and whether it has no beats."""
    beats_bpm, tracked_bpm, beats_chance, tracked_chance = opinions
    tracked = tracked_chance > SURE_OF_TRACK
    outdone = tracked & (tracked_chance > beats_chance + _CHANCE_MARGIN)
    same = agree(beats_bpm, tracked_bpm, _SAME_RATE)
    by_beats = (beats_chance > SURE_OF_BEATS) & ~outdone | tracked & same
    bpm = np.where(by_beats, beats_bpm, np.where(tracked, tracked_bpm, np.nan))
    return bpm, np.isfinite(bpm) & ~agree(beats_bpm, bpm, _FITTING)


class Judge:
    """Runs a new tracker through each run of seconds whose beats are not beyond doubt."""

    def __init__(self, chain: FilterChain, networks: Networks, hindsight: bool) -> None:
        self._networks = networks
        self._hums = folded_hums({chain.input_rate_hz, chain.rate_hz})
        self._tracker, self._reader = Tracker(networks, np.nan), SpectrumReader()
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
