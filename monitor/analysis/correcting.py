"""Applies a user's corrections to the beats of an analysis."""

from dataclasses import replace

import numpy as np

from monitor.dsp.methods import find_method
from monitor.dsp.rhythm.hrv import measure_hrv
from monitor.dsp.rhythm.intervals import mean_rate_bpm, running_rate_bpm, usable_intervals
from monitor.model.block import Floats
from monitor.model.results import Analysis
from monitor.model.verdicts import Beats, Trust
from monitor.storage.corrections import Corrections

SAME_BEAT_S = 0.1  # methods place one beat this differently, and no two beats are this close


def nearest_beat(times_s: Floats, time_s: float, within_s: float = SAME_BEAT_S) -> int | None:
    """The index of the beat nearest to `time_s`, if it is near enough."""
    after = int(np.searchsorted(times_s, time_s))
    neighbours = [index for index in (after - 1, after) if 0 <= index < len(times_s)]
    near = [index for index in neighbours if abs(times_s[index] - time_s) <= within_s]
    return min(near, key=lambda index: abs(times_s[index] - time_s), default=None)


def apply_corrections(analysis: Analysis, corrections: Corrections) -> Analysis:
    """The analysis with beats removed and added, and all that follows from them worked out."""
    if not corrections.added_s and not corrections.removed_s:
        return analysis
    if not find_method(analysis.method).finds_beats:
        unused = f"The saved corrections are not used: the method {analysis.method} has no beats."
        return replace(analysis, warnings=(*analysis.warnings, unused))

    kept = np.ones(len(analysis.beat_times_s), bool)
    for time_s in corrections.removed_s:
        if (index := nearest_beat(analysis.beat_times_s, time_s)) is not None:
            kept[index] = False
    kept_s = analysis.beat_times_s[kept]
    added_s = [
        time_s
        for time_s in set(corrections.added_s)
        if 0 <= time_s <= analysis.duration_s and nearest_beat(kept_s, time_s) is None
    ]
    times_s = np.concatenate([kept_s, added_s])
    order = np.argsort(times_s)
    times_s = times_s[order]
    trusted = np.concatenate([analysis.beat_trusted[kept], np.ones(len(added_s), bool)])[order]
    usable = usable_intervals(times_s, trusted, analysis.second_quality, analysis.gaps_s)

    trust = np.where(trusted, Trust.TRUSTED, Trust.DOUBTFUL).astype(np.int8)
    at_s = np.arange(1.0, len(analysis.second_bpm) + 1)
    bpm = running_rate_bpm(Beats(times_s, times_s, trust), analysis.gaps_s, at_s, at_s)
    bpm[np.isnan(analysis.second_bpm)] = np.nan
    removed = int(np.count_nonzero(~kept))
    note = f"Saved corrections are applied: beats added {len(added_s)}, removed {removed}."
    return replace(
        analysis,
        beat_times_s=times_s,
        beat_trusted=trusted,
        interval_usable=usable,
        second_bpm=bpm,
        heart_rate_bpm=mean_rate_bpm(times_s, usable),
        hrv=measure_hrv(times_s, usable),
        beats_added=len(added_s),
        beats_removed=removed,
        warnings=(*analysis.warnings, note),
    )
