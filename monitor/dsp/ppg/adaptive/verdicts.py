"""What is said live: each second's state and rate, and how far the next beats are trusted."""

import numpy as np

from monitor.dsp.findings import Seconds
from monitor.dsp.ppg.adaptive.features import Sight
from monitor.dsp.ppg.adaptive.judging import Opinions, decide, latest_s
from monitor.dsp.ppg.beats.hindsight import BRIDGE_S
from monitor.model.block import Floats
from monitor.model.verdicts import Beats, Codes, Quality, Trust

_REFUTED = 0.3  # with a smaller chance that their rate is right, beats are doubtful


def with_causes(quality: Codes, bpm: Floats) -> Codes:
    """Good with a rate. Else the beat finder's cause, or too noisy where its beats were refused."""
    causes = np.where(quality == Quality.GOOD, Quality.TOO_NOISY, quality)
    return np.where(np.isfinite(bpm), Quality.GOOD, causes).astype(np.int8)


class Verdicts:
    """A beat is given out at once, so it is trusted by the verdict on the second before it."""

    def __init__(self) -> None:
        self._most_trust = np.zeros(1, np.int8)  # after each second from `_first` on
        self._first = 0
        self._with_beats_s = -np.inf  # the latest second whose rate had beats
        self._lost_s = 0.0  # the latest in which the beat finder saw no pulse

    def push(self, sight: Sight, opinions: Opinions) -> Seconds:
        bpm, without_beats = decide(opinions)
        with_beats = np.isfinite(bpm) & ~without_beats
        last_s = latest_s(with_beats, sight.ends_s, self._with_beats_s)
        lost_s = latest_s(sight.quality != Quality.GOOD, sight.ends_s, self._lost_s)
        self._with_beats_s, self._lost_s = last_s[-1], lost_s[-1]
        # Waves that have been followed all along are beats, if only some of them.
        strayed = without_beats & (sight.ends_s - last_s > BRIDGE_S) & (lost_s > last_s)
        refuted = np.isnan(bpm) & np.isfinite(sight.beats_bpm) & (opinions.beats_chance < _REFUTED)
        trust = np.where(without_beats | refuted, Trust.DOUBTFUL, Trust.TRUSTED).astype(np.int8)
        trust[strayed] = Trust.TENTATIVE
        self._first += len(self._most_trust) - 1
        self._most_trust = np.concatenate([self._most_trust[-1:], trust])
        return Seconds(with_causes(sight.quality, bpm), bpm, without_beats=without_beats)

    def limit(self, beats: Beats) -> Beats:
        """For the beats of the latest block. One seen just as a second ends is part of it."""
        if not len(beats):
            return beats
        before = np.ceil(beats.reported_s).astype(np.intp) - 1 - self._first
        trust = np.maximum(beats.trust, self._most_trust.take(before, mode="clip"))
        return Beats(beats.times_s, beats.reported_s, trust)
