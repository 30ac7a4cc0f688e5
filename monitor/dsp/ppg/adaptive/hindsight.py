"""The second pass: the beat finder's own, checked against the tracked rate."""

import numpy as np
from scipy import ndimage

from monitor.dsp.findings import Findings, Seconds
from monitor.dsp.ppg.adaptive.features import NO_GAPS
from monitor.dsp.ppg.adaptive.judging import SURE, Opinions, agree, decide
from monitor.dsp.ppg.adaptive.verdicts import with_causes
from monitor.dsp.ppg.beats.hindsight import BRIDGE_S
from monitor.dsp.ppg.beats.quality import reviewed_beats
from monitor.dsp.rate_tracking.presence import runs
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S, running_rate_bpm
from monitor.model.block import Bools, Floats, Indices
from monitor.model.verdicts import Beats, Codes, Quality, Trust

_SAME_ANSWER = 0.06  # a rate this close to one that was judged live shares its chance
_FIRST_ANSWER = 0.2  # the same for the rate of a pulse's first beat or two
_FIRM_BELIEF = 0.97
_LONGEST_LAPSE_S = 15  # between two sure seconds, through which a firm belief carries the rate
_AFTERGLOW_S = 2  # a window that still shows a pulse may reach this far past its end
_TROUBLED_SHARE = 0.25


def may_be_troubled(quality: Codes) -> bool:
    return bool(np.count_nonzero(quality != Quality.GOOD) >= BRIDGE_S)


def troubled_seconds(plain: Bools, quality: Codes) -> Bools:
    """The runs of seconds in doubt in which the beat finder was lost for much of the time.

    Only there may the spectrum take beats off the list, so the list needs no other spectrum.
    """
    troubled = np.zeros(len(plain), bool)
    poor_before = np.concatenate([[0], np.cumsum(quality != Quality.GOOD)]).tolist()
    for start, stop in runs(~plain):
        poor = poor_before[stop] - poor_before[start]
        troubled[start:stop] = poor >= max(BRIDGE_S, _TROUBLED_SHARE * (stop - start))
    return troubled


def review(
    found: Findings, live: Opinions, tracked_bpm: Floats, belief: Floats, troubled: Bools
) -> Findings:
    """From the beat finder's second pass, and the tracker's rates and beliefs in hindsight."""
    quality = found.seconds.quality
    ends_s = np.arange(1.0, len(quality) + 1)
    beats_bpm = running_rate_bpm(found.beats, NO_GAPS, ends_s, np.full(len(ends_s), np.inf))
    beats_bpm[quality != Quality.GOOD] = np.nan
    beats_chance = _chance_of_beats(beats_bpm, live)
    tracked_chance = _chance_of_track(tracked_bpm, belief, live, beats_chance >= SURE)
    bpm, without_beats = decide(Opinions(beats_bpm, tracked_bpm, beats_chance, tracked_chance))
    seconds = Seconds(with_causes(quality, bpm), bpm, without_beats=without_beats)
    with_beats = np.isfinite(bpm) & ~without_beats
    return Findings(_borne_out(found.beats, with_beats, without_beats & troubled), seconds)


def _chance_of_beats(bpm: Floats, live: Opinions) -> Floats:
    """That of the same answer live; before a pulse was established, that of its first answers."""
    seconds = np.arange(len(bpm))
    same = agree(bpm, live.beats_bpm, _SAME_ANSWER)
    # Live, a beat at the very end of a second counts only in the next.
    later = np.minimum(seconds + 1, len(bpm) - 1)
    late = np.isfinite(live.beats_bpm) & agree(bpm, live.beats_bpm[later], _SAME_ANSWER)
    chance = np.where(same, live.beats_chance, late * live.beats_chance[later])
    sure = _next(chance >= SURE)
    soon = np.minimum(sure, len(bpm) - 1)
    leads_in = (sure - seconds <= RATE_WINDOW_S) & agree(bpm, bpm[soon], _FIRST_ANSWER)
    # Beats that the end of the input left unjudged stand as the beat finder has them.
    lent = np.where(sure < len(bpm), chance[soon], _next(np.isfinite(live.beats_bpm)) == len(bpm))
    return np.where(np.isnan(live.beats_bpm) & leads_in, lent, chance)


def _chance_of_track(bpm: Floats, belief: Floats, live: Opinions, by_beats: Bools) -> Floats:
    chance = live.tracked_chance * agree(bpm, live.tracked_bpm, _SAME_ANSWER)
    sure = (chance >= SURE) | by_beats
    firm = (belief > _FIRM_BELIEF) & (live.tracked_chance > 0)
    for start, stop in runs(~sure):
        if start and stop < len(sure) and stop - start <= _LONGEST_LAPSE_S:
            chance[start:stop] = belief[start:stop] * firm[start:stop]
        elif stop - start > _AFTERGLOW_S:
            chance[max(0, start - _AFTERGLOW_S) : start] = 0
    return chance


def _next(flags: Bools) -> Indices:
    """The first true flag from each place on, or their number if there is none."""
    places = np.where(flags, np.arange(len(flags)), len(flags))
    return np.minimum.accumulate(places[::-1])[::-1]


def _borne_out(beats: Beats, with_beats: Bools, overruled: Bools) -> Beats:
    """Doubts beats away from every second whose rate they gave, and drops the long overruled."""
    if not len(beats) or not len(with_beats):
        return beats
    second = np.minimum(beats.times_s.astype(np.intp), len(with_beats) - 1)
    beside = ndimage.maximum_filter1d(with_beats, 3)[second]
    near = ndimage.maximum_filter1d(with_beats, int(BRIDGE_S) + 1)[second]
    trust = np.where(beside, beats.trust, Trust.DOUBTFUL).astype(np.int8)
    listed = near | ~overruled[second]
    return reviewed_beats(beats.times_s[listed], trust[listed])
