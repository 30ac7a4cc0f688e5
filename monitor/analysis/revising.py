"""Works out all that follows from a user's changes to an analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.analysis.figures import touching, with_figures, with_labels
from monitor.dsp.rhythm import breathing
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S, running_rate_bpm
from monitor.model.block import Bools, Floats
from monitor.model.recording import Marker
from monitor.model.results import Analysis
from monitor.model.verdicts import Beats, Label, Shapes, Trust


def revise(
    found: Analysis,
    *,
    kept: Bools | None = None,
    added_s: ArrayLike = (),
    labels: Mapping[float, Label] | None = None,
    excluded_s: ArrayLike = (),
    markers: Sequence[Marker] | None = None,
) -> Analysis:
    """The uncorrected analysis of a whole recording, with these changes made.

    `kept` has a flag for each of its beats. `labels` overrule the program's; a key is the exact
    time of a kept or added beat, and any other is ignored. `excluded_s` has (start, end) rows,
    which count for no rate, HRV or breathing.
    """
    kept = np.ones(len(found.beat_times_s), bool) if kept is None else kept
    added_s = np.asarray(added_s, float)
    excluded_s = np.asarray(excluded_s, float).reshape(-1, 2)
    order = np.argsort(np.concatenate([found.beat_times_s[kept], added_s]))

    def carried(values: NDArray[Any], for_added: ArrayLike) -> NDArray[Any]:
        return np.concatenate([values[kept], np.full(len(added_s), for_added, values.dtype)])[order]

    times_s, trusted = carried(found.beat_times_s, added_s), carried(found.beat_trusted, True)
    own = {
        index: labels[time_s]
        for index, time_s in enumerate(times_s.tolist())
        if labels and time_s in labels
    }
    trusted[[index for index, label in own.items() if label != Label.DOUBTFUL]] = True
    listed = None if found.listed_labels is None else carried(found.listed_labels, Label.NORMAL)
    shapes = found.beat_shapes and Shapes(
        *(carried(getattr(found.beat_shapes, field.name), np.nan) for field in fields(Shapes))
    )
    changed_s = np.concatenate([found.beat_times_s[~kept], added_s])
    revised = replace(
        found,
        beat_times_s=times_s,
        beat_trusted=trusted,
        beat_shapes=shapes,
        listed_labels=listed,
        second_bpm=_second_bpm(found, times_s, trusted, changed_s),
        excluded_s=excluded_s,
        markers=found.markers if markers is None else tuple(markers),
        beats_added=len(added_s),
        beats_removed=int(np.count_nonzero(~kept)),
        beats_relabelled=len(own),
    )
    revised = with_figures(with_labels(_without_excluded_seconds(revised), own))
    if found.has_beats or len(excluded_s):
        return revised
    return replace(revised, heart_rate_bpm=found.heart_rate_bpm)  # the method's own, of the whole


def _second_bpm(found: Analysis, times_s: Floats, trusted: Bools, changed_s: Floats) -> Floats:
    """Only the seconds whose rate rests on a changed beat are worked out again."""
    ends_s = np.arange(1.0, len(found.second_bpm) + 1)
    again = touching(ends_s - RATE_WINDOW_S, ends_s, np.column_stack([changed_s, changed_s]))
    again &= np.isfinite(found.second_bpm)
    if found.second_without_beats is not None:
        again &= ~found.second_without_beats
    trust = np.where(trusted, Trust.TRUSTED, Trust.DOUBTFUL).astype(np.int8)
    bpm, at_s = found.second_bpm.copy(), ends_s[again]
    bpm[again] = running_rate_bpm(Beats(times_s, times_s, trust), found.gaps_s, at_s, at_s)
    return bpm


def _without_excluded_seconds(analysis: Analysis) -> Analysis:
    ends_s = np.arange(1.0, len(analysis.second_bpm) + 1)

    def blanked(values: Floats, window_s: float) -> Floats:
        return np.where(touching(ends_s - window_s, ends_s, analysis.excluded_s), np.nan, values)

    breaths = analysis.second_breaths_per_min
    return replace(
        analysis,
        second_bpm=blanked(analysis.second_bpm, 1),
        second_breaths_per_min=None if breaths is None else blanked(breaths, breathing.WINDOW_S),
    )
