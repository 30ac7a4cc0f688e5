"""Puts polarity, beats and quality together, for both methods that find pulse beats."""

import math
from dataclasses import dataclass, field

import numpy as np

from monitor.dsp.findings import Findings, Seconds, Setup
from monitor.dsp.ppg.beats.movement import Movement
from monitor.dsp.ppg.beats.picking import REFRACTORY_S
from monitor.dsp.ppg.beats.picks import Picks
from monitor.dsp.ppg.beats.polarity import TURN_AT, TURN_PULSE_AT, Polarity
from monitor.dsp.ppg.beats.quality import live_quality, reviewed_beats, reviewed_quality
from monitor.dsp.ppg.beats.recent import REPLAY_S, Recent
from monitor.dsp.ppg.beats.track import Track
from monitor.dsp.ppg.chain import FilterChain, Stages
from monitor.model.block import Block, Bools, Floats, Indices
from monitor.model.verdicts import Beats, Codes, Quality, Trust


@dataclass(frozen=True, eq=False)
class Followed:
    """What a block added."""

    beats: Beats
    seconds: Seconds = field(default_factory=Seconds)
    turns: tuple[int, ...] = ()  # the samples from which the polarity changed
    picks: Picks | None = None  # if a second ended
    latest: Indices = field(default_factory=lambda: np.empty(0, np.intp))  # each second's last pick


class Follower:
    """Gives the verdict on each second, and starts a new track when the polarity changes."""

    def __init__(self, chain: FilterChain, setup: Setup) -> None:
        self._chain = chain
        self._hindsight = setup.hindsight
        self._full_scale = setup.full_scale
        self.recent = Recent(chain)
        self._polarity = Polarity(self.recent)
        self._track = Track(self.recent, 1, 0, setup.hindsight)
        self.movement: Movement | None = None
        self._inputs = self._seconds = 0
        self._turned_s = 0.0
        self._given_s = self._seam_s = -math.inf  # the last beat given out; and before the turn
        self._earlier: list[tuple[Floats, Codes]] = []  # what past tracks saw in hindsight
        self._live_quality: list[Codes] = [np.empty(0, np.int8)]
        self._moving: list[Bools] = [np.empty(0, bool)]

    @property
    def polarity(self) -> int:
        return self._track.polarity

    def push(self, stages: Stages, block: Block) -> Followed:
        self.recent.push(stages)
        if self.movement is None and block.motion is not None:
            self.movement = Movement(self.recent, stages.first)
        if self.movement is not None:
            self.movement.push(stages, block.motion, self._inputs)
        self._inputs += len(block)
        whole = int(self._inputs / self._chain.input_rate_hz)
        if whole == self._seconds:
            return Followed(self._advance(self.recent.raw.end))
        seconds = np.arange(self._seconds + 1.0, whole + 1)
        ends = np.minimum(self._chain.counts_by(seconds), self.recent.raw.end)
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
        beats.append(self._advance(self.recent.raw.end))
        verdicts.append(self._verdicts(seconds[done:], ends[done:]))
        quality, vouched_s, from_end, tables = zip(*verdicts, strict=True)
        stops = np.cumsum([table.shape[1] for table in tables])
        latest = np.concatenate([stop + back for stop, back in zip(stops, from_end, strict=True)])
        judged = Seconds(np.concatenate(quality), vouched_from_s=np.concatenate(vouched_s))
        moving = self.movement.dominates(ends) if self.movement else np.zeros(len(ends), bool)
        judged.quality[moving] = Quality.TOO_NOISY
        if self._hindsight:
            self._live_quality.append(judged.quality.copy())
            self._moving.append(moving)
        return Followed(Beats.join(beats), judged, tuple(turns), Picks(*np.hstack(tables)), latest)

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
        self._track = Track(self.recent, -self._track.polarity, start, self._hindsight)
        self._turned_s = float(self._chain.known_s(np.array(end)))
        self._seam_s = self._given_s

    def _verdicts(self, seconds: Floats, ends: Indices) -> tuple[Codes, Floats, Indices, Floats]:
        """Each second's quality, time vouched for and last pick, from the end of the table."""
        standing = self._track.standing(seconds, ends)
        vouched_s = np.maximum(standing.vouched_from_s, self._seam_s + REFRACTORY_S)
        quality = live_quality(self.recent, seconds, ends, standing, self._full_scale)
        table = self._track.picks.table
        from_end = Picks(*table).known.searchsorted(ends, side="right") - 1 - table.shape[1]
        return quality, vouched_s, from_end, table
