"""Follows the pulse in a signal that is taken to be one way up."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from monitor.dsp.ppg.beats.confidence import SOUND, Confidence, silence_s
from monitor.dsp.ppg.beats.evidence import Evidence
from monitor.dsp.ppg.beats.hindsight import BRIDGE_S, Record, review
from monitor.dsp.ppg.beats.picking import Picker
from monitor.dsp.ppg.beats.picks import PickLog
from monitor.dsp.ppg.beats.recent import Recent
from monitor.dsp.ppg.beats.waves import WaveFinder
from monitor.model.block import Bools, Floats, Indices
from monitor.model.verdicts import Beats, Codes, Trust

_LAPSE_RATIO = 8.0  # pressing on a sensor changes the pulse's height by less than this
_PENDING_BEATS = 30  # the rate's window at 220 bpm


@dataclass(frozen=True, eq=False)
class Standing:
    """What was known of the pulse at the end of each of some seconds."""

    following: Bools
    vouched_from_s: Floats
    pulse_s: Floats  # the time of the last sound beat
    pulse_height: Floats  # and its height


class Track:
    """Finds the beats after sample `start`, and holds them back until they show a pulse."""

    def __init__(self, recent: Recent, polarity: int, start: int, hindsight: bool) -> None:
        self.polarity = polarity
        self.picks = PickLog()
        self._recent = recent
        self._finder = WaveFinder(recent, polarity, start)
        self._picker = Picker()
        self._evidence = Evidence(recent, polarity)
        self._confidence = Confidence()
        # A column a beat: when it was known, until when it holds the pulse, and a `Standing`.
        self._status = np.array([[-np.inf], [-np.inf], [np.inf], [-np.inf], [0.0]])
        self._pending_s: list[float] = []  # the beats since the pulse was lost
        self._held = 0  # how many of the last of them have not been given
        self._waves = 0
        self._found = False
        self._end = start
        self._kept: list[Record] | None = [] if hindsight else None

    def advance(self, end: int) -> Beats:
        """The beats that the first `end` samples settle, beyond those already given."""
        self._status, self._end = self._status[:, -1:], end
        self.picks.forget()
        waves = self._finder.advance(end)
        if waves is None:
            return Beats()
        picked = self._picker.push(waves)
        heights = waves.rises[picked]
        beats, evidence, credits, runs = Beats(), np.empty(0), np.empty(0), picked
        if len(picked):
            evidence, intervals_s = self._evidence.push(waves, picked)
            credits, runs = self._confidence.push(evidence, intervals_s, heights)
            times_s, known = waves.times_s[picked], waves.known[picked]
            until_s = np.where(credits > 0, times_s + silence_s(intervals_s), -np.inf)
            trust = np.full(len(picked), Trust.TRUSTED, np.int8)
            trust[credits < SOUND], trust[credits == 0] = Trust.DOUBTFUL, Trust.TENTATIVE
            self._doubt_lapses(trust, times_s, heights)
            beats = Beats(times_s, self._recent.chain.known_s(known), trust)
            beats, vouched_s = self._release(beats, credits, runs)
            self._found = self._found or len(beats) > 0
            status = [known, until_s, vouched_s, times_s, heights]
            self._status = np.concatenate([self._status, status], axis=1)
            sound = np.concatenate([[True], credits >= SOUND])
            last_sound = np.maximum.accumulate(np.arange(len(sound)) * sound)
            self._status[3:] = self._status[3:].take(last_sound, 1)
        self.picks.add(waves, picked, evidence, credits)
        if self._kept is not None:
            seen = waves.times_s, waves.scores, picked + self._waves, heights, credits, runs
            self._kept.append(Record(*seen))
            self._waves += len(waves.times_s)
        return beats

    def standing(self, seconds: Floats, ends: Indices) -> Standing:
        """At moments within the last advance, at which `ends` samples had come."""
        status = self._status.take(self._status[0].searchsorted(ends, side="right") - 1, 1)
        return Standing(seconds <= status[1], status[2], status[3], status[4])

    def _doubt_lapses(self, trust: Codes, times_s: Floats, heights: Floats) -> None:
        """Lists the beats just after a loss, while they are still of the lost pulse's size."""
        sound = trust == Trust.TRUSTED
        if not sound.all():
            last = np.maximum.accumulate(np.arange(1, len(sound) + 1) * sound)
            pulse = np.concatenate([self._status[3:, -1:], [times_s, heights]], axis=1)
            pulse_s, pulse_heights = pulse.take(last, 1)
            alike = np.maximum(heights, pulse_heights) < _LAPSE_RATIO * np.minimum(
                heights, pulse_heights
            )
            trust[~sound & alike & (times_s - pulse_s <= BRIDGE_S)] = Trust.DOUBTFUL

    def _release(self, beats: Beats, credits: Floats, runs: Indices) -> tuple[Beats, Floats]:
        """The beats of an established pulse, and after each beat the time vouched for."""
        vouched_s = np.empty(len(credits))
        parts, pending_s, vouch_s = [], self._pending_s, self._status[2, -1]
        kinds = beats.trust * 2 + (credits > 0)
        changes = ((kinds[1:] != kinds[:-1]) | (runs[1:] > 0)).nonzero()[0] + 1
        for start, stop in pairwise([0, *changes.tolist(), len(credits)]):
            if runs[start]:
                run_s = pending_s[max(0, len(pending_s) + 1 - runs[start]) :]
                early_s = np.array(run_s[max(0, len(run_s) - self._held) :])
                reported_s = np.full(len(early_s), beats.reported_s[start])
                parts.append(
                    Beats(early_s, reported_s, np.full(len(early_s), Trust.TENTATIVE, np.int8))
                )
                pending_s, vouch_s = [], run_s[0] if run_s else np.inf
            if beats.trust[start] == Trust.TENTATIVE:
                self._held += stop - start
            else:
                parts.append(beats[start:stop])
                if self._held:  # it is too late to give those, so no interval may span them
                    pending_s, self._held = [], 0
            if not credits[start]:
                pending_s = (pending_s + beats.times_s[start:stop].tolist())[-_PENDING_BEATS:]
            if credits[start] < SOUND:
                vouch_s = np.inf
            vouched_s[start:stop] = vouch_s
        self._pending_s = pending_s
        return Beats.join(parts), vouched_s

    def review(self) -> tuple[Floats, Codes]:
        """The times and trust of all the listed beats, in hindsight."""
        if not self._kept or not self._found:
            return np.empty(0), np.empty(0, np.int8)
        record = Record(*map(np.concatenate, zip(*self._kept, strict=True)))
        return review(record, lost=self._end / self._recent.rate_hz > self._status[1, -1])
