"""What the networks are given: for each second a summary, and numbers for each possible rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from monitor.dsp.ppg.adaptive.cycles import beyond_doubt, read_cycles
from monitor.dsp.ppg.adaptive.spectra import BINS, RATES_BPM, STATES, Spectra, SpectrumReader
from monitor.dsp.ppg.adaptive.stream import Stream, Stretch
from monitor.dsp.ppg.beats.follower import Followed, Follower
from monitor.dsp.ppg.beats.picks import Picks
from monitor.dsp.rate_tracking.presence import runs
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S, running_rate_bpm
from monitor.model.block import Bools, Floats, Indices
from monitor.model.verdicts import Beats, Codes, Quality

_SECONDS_AT_ONCE = 64  # so that the arrays stay in the processor's cache
NO_GAPS = np.empty((0, 2))  # a method is given no gap but one too short to change a rate
_NEAR = 0.05  # in the log of a rate
# Where each spectrum is read for a rate: at multiples of it, and so many bins to its sides.
# A stride's lines are multiples of an arm's swing, so fractions of the rate give them away.
_MULTIPLES = {
    "now": (1, 2, 3, 4, 1 / 2, 3 / 2, 1 / 3, 2 / 3),
    "amplitude": (1, 2, 1 / 2),
    "around": (1, 2, 1 / 2),
    "late": (1, 2, 1 / 2),
    "earlier": (1, 2, 1 / 2),
    "removed": (1, 2),
    "motion": (1, 2, 1 / 2, 1 / 3, 2 / 3),
}
_SIDES = {"now": (-3, -1, 1, 3), "earlier": (-2, 2), "motion": (-2, 2)}
_OF_RATES = 6  # the rows that `_of_rates` gives


@dataclass(frozen=True, eq=False)
class Sight:
    """What is known of some consecutive seconds before any spectrum is worked out."""

    ends_s: Floats
    quality: Codes  # as the beat finder has it
    beats_bpm: Floats  # NaN unless that is good
    plain: Bools  # the beats are beyond doubt
    picks: Picks
    latest: Indices
    stretch: Stretch

    def pieces(self, chosen: Bools) -> Iterator[slice]:
        """The chosen seconds, a few consecutive ones at a time."""
        for start, stop in runs(chosen):
            cuts = [*range(start, stop, _SECONDS_AT_ONCE), stop]
            yield from (slice(*pair) for pair in pairwise(cuts))


class Watcher:
    """Turns what a follower finds into sights."""

    def __init__(self, follower: Follower) -> None:
        self._follower = follower
        self._stream = Stream(follower.recent)
        self._beats = Beats()
        self._seconds = 0

    def push(self, followed: Followed) -> Sight | None:
        self._beats = Beats.join([self._beats, followed.beats])
        picks, quality = followed.picks, followed.seconds.quality
        vouched_s = followed.seconds.vouched_from_s
        if picks is None or vouched_s is None:
            return None
        ends_s = self._seconds + np.arange(1.0, len(quality) + 1)
        self._seconds += len(quality)
        bpm = running_rate_bpm(self._beats, NO_GAPS, ends_s, vouched_s)
        bpm[quality != Quality.GOOD] = np.nan
        self._beats = self._beats[self._beats.times_s >= self._seconds - RATE_WINDOW_S]
        plain = beyond_doubt(picks, followed.latest, ends_s) & np.isfinite(bpm)
        stretch = self._stream.push(ends_s, self._follower.movement)
        return Sight(ends_s, quality, bpm, plain, picks, followed.latest, stretch)


@dataclass(frozen=True, eq=False)
class Features:
    """One row for each second."""

    table: Floats  # `rate_columns` says which of its columns describe which rate
    summary: Floats
    beats_bpm: Floats
    alive: Bools


def features_of(sight: Sight, seconds: slice, reader: SpectrumReader) -> Features:
    beats_bpm = sight.beats_bpm[seconds]
    spectra, of_signal, alive = reader.push(sight.stretch, seconds)
    rates_bpm, of_beats = read_cycles(
        sight.picks, sight.latest[seconds], sight.ends_s[seconds], beats_bpm
    )
    causes = [sight.quality[seconds] == cause for cause in (Quality.TOO_NOISY, Quality.CLIPPING)]
    table = np.hstack([*spectra, *_of_rates(*rates_bpm), np.zeros((len(alive), 1))])
    return Features(table, np.stack([*of_signal, *of_beats, *causes], axis=1), beats_bpm, alive)


def _of_rates(own_bpm: Floats, median_bpm: Floats, generous_bpm: Floats) -> list[Floats]:
    """Where each possible rate lies beside those that the beats suggest, and by itself."""
    own, median, generous = (
        np.log(RATES_BPM) - np.log(bpm)[:, None] for bpm in (own_bpm, median_bpm, generous_bpm)
    )
    near = [1 / (1 + (apart / _NEAR) ** 2) for apart in (own, median, generous)]
    itself = np.broadcast_to(np.log(RATES_BPM / np.median(RATES_BPM)), own.shape)
    return [*near, np.tanh(4 * own), np.minimum(np.abs(own), 1), itself]


@lru_cache(maxsize=1)
def rate_columns() -> Indices:
    """The columns of `Features.table`, as (feature, rate). Its last one is zero."""
    rows = []
    for number, name in enumerate(Spectra._fields):
        places = [np.round(STATES * multiple).astype(np.intp) for multiple in _MULTIPLES[name]]
        places += [STATES + side for side in _SIDES.get(name, ())]
        rows += [np.where(bins < BINS, number * BINS + bins, -1) for bins in places]
    of_rates = np.arange(_OF_RATES * len(STATES)).reshape(_OF_RATES, -1)
    return np.vstack([rows, len(Spectra._fields) * BINS + of_rates])
