"""Puts polarity, beats and quality together, for both methods that find pulse beats."""

import math

import numpy as np

from monitor.dsp.findings import Findings, Seconds
from monitor.dsp.ppg.beats.movement import Movement
from monitor.dsp.ppg.beats.picking import REFRACTORY_S
from monitor.dsp.ppg.beats.polarity import TURN_AT, TURN_PULSE_AT, Polarity
from monitor.dsp.ppg.beats.quality import live_quality, reviewed_beats, reviewed_quality
from monitor.dsp.ppg.beats.recent import REPLAY_S, Recent
from monitor.dsp.ppg.beats.track import Track
from monitor.dsp.ppg.chain import FilterChain, Stages
from monitor.model.block import Block, Bools, Floats, Indices
from monitor.model.verdicts import Beats, Codes, Quality, Trust


class Follower:
    """Gives the verdict on each second, and starts a new track when the polarity changes."""

    def __init__(self, chain: FilterChain, hindsight: bool) -> None:
        self._chain = chain
        self._hindsight = hindsight
        self._recent = Recent(chain)
        self._polarity = Polarity(self._recent)
        self._track = Track(self._recent, 1, 0, hindsight)
        self._movement: Movement | None = None
        self._inputs = self._seconds = 0
        self._turned_s = 0.0
        self._given_s = self._seam_s = -math.inf  # the last beat given out; and before the turn
        self._earlier: list[tuple[Floats, Codes]] = []  # what past tracks saw in hindsight
        self._live_quality: list[Codes] = [np.empty(0, np.int8)]
        self._moving: list[Bools] = [np.empty(0, bool)]

    @property
    def polarity(self) -> int:
        return self._track.polarity

    def push(self, stages: Stages, block: Block) -> tuple[Beats, Seconds, list[int]]:
        """The new beats and verdicts, and the samples from which the polarity changed."""
        self._recent.push(stages)
        if self._movement is None and block.motion is not None:
            self._movement = Movement(self._recent, stages.first)
        if self._movement is not None:
            self._movement.push(stages, block.motion, self._inputs)
        self._inputs += len(block)
        whole = int(self._inputs / self._chain.input_rate_hz)
        if whole == self._seconds:
            return self._advance(self._recent.raw.end), Seconds(), []
        seconds = np.arange(self._seconds + 1.0, whole + 1)
        ends = np.minimum(self._chain.counts_by(seconds), self._recent.raw.end)
        self._seconds = whole
        beats, verdicts, turns, done = [], [], [], 0
        for at, leaning in enumerate(self._polarity.push(ends)):
            against = -leaning * self._track.polarity
            if against < TURN_AT:
                continue
            beats.append(self._advance(ends[at]))
            now = slice(at, at + 1)
            if (
                against < TURN_PULSE_AT
                and self._track.standing(seconds[now], ends[now]).following[0]
            ):
                verdicts.append(self._verdicts(seconds[done : at + 1], ends[done : at + 1]))
                done = at + 1
                continue
            verdicts.append(self._verdicts(seconds[done:at], ends[done:at]))
            self._turn(ends[at])
            turns.append(int(ends[at]))
            done = at
        beats.append(self._advance(self._recent.raw.end))
        verdicts.append(self._verdicts(seconds[done:], ends[done:]))
        quality, vouched_s = map(np.concatenate, zip(*verdicts, strict=True))
        moving = self._movement.dominates(ends) if self._movement else np.zeros(len(ends), bool)
        quality[moving] = Quality.TOO_NOISY
        if self._hindsight:
            self._live_quality.append(quality.copy())
            self._moving.append(moving)
        return Beats.join(beats), Seconds(quality, vouched_from_s=vouched_s), turns

    def review(self) -> Findings:
        times_s, trust = np.empty(0), np.empty(0, np.int8)
        for later_s, later_trust in [*self._earlier, self._track.review()]:
            if len(later_s):
                kept = times_s.searchsorted(later_s[0] - REFRACTORY_S)
                times_s = np.concatenate([times_s[:kept], later_s])
                trust = np.concatenate([trust[:kept], later_trust])
                if kept:
                    trust[kept - 1] = Trust.DOUBTFUL  # a trough, if the next beat is a peak
        quality = reviewed_quality(
            np.concatenate(self._live_quality), times_s, trust == Trust.TRUSTED
        )
        quality[np.concatenate(self._moving)] = Quality.TOO_NOISY
        return Findings(reviewed_beats(times_s, trust), Seconds(quality))

    def _advance(self, end: int) -> Beats:
        beats = self._track.advance(end)
        if not len(beats):
            return beats
        if beats.reported_s[0] <= self._turned_s or self._given_s == self._seam_s:
            beats = self._after_turn(beats)
        if len(beats):
            self._given_s = beats.times_s[-1]
        return beats

    def _after_turn(self, beats: Beats) -> Beats:
        """Leaves out what the last track has covered, and keeps intervals from spanning both."""
        beats = beats[beats.times_s > self._seam_s + REFRACTORY_S]
        trust = np.where(beats.reported_s < self._turned_s, Trust.TENTATIVE, beats.trust)
        if len(beats) and self._given_s == self._seam_s > -math.inf:
            trust[0] = max(trust[0], Trust.DOUBTFUL)
        reported_s = np.maximum(beats.reported_s, self._turned_s)
        return Beats(beats.times_s, reported_s, trust.astype(np.int8))

    def _turn(self, end: int) -> None:
        if self._hindsight:
            self._earlier.append(self._track.review())
        start = max(0, end - round(REPLAY_S * self._chain.rate_hz))
        self._track = Track(self._recent, -self._track.polarity, start, self._hindsight)
        self._turned_s = float(self._chain.known_s(np.array(end)))
        self._seam_s = self._given_s

    def _verdicts(self, seconds: Floats, ends: Indices) -> tuple[Codes, Floats]:
        standing = self._track.standing(seconds, ends)
        vouched_s = np.maximum(standing.vouched_from_s, self._seam_s + REFRACTORY_S)
        return live_quality(self._recent, seconds, ends, standing), vouched_s
