"""Works out the labels and the overall figures of an analysis from its beats and seconds."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from monitor.dsp.rhythm.hrv import measure_hrv
from monitor.dsp.rhythm.intervals import clear_of_gaps, overall_rate_bpm, usable_intervals
from monitor.dsp.rhythm.labels import label_beats, normal_intervals
from monitor.dsp.rhythm.shapes import clock_times_s
from monitor.model.block import Bools, Floats
from monitor.model.hrv import Hrv
from monitor.model.results import Analysis
from monitor.model.verdicts import Label, Shapes


def with_labels(whole: Analysis, given: Mapping[int, Label] | None = None) -> Analysis:
    """A whole recording with its beats labelled, and its intervals chosen.

    `given` has the labels that are settled, by the beat's index.
    """
    times_s = whole.beat_times_s
    if not whole.has_waveform:  # its seconds are judged by its beats, not the other way
        usable = clear_of_gaps(times_s, whole.gaps_s)
    else:
        usable = usable_intervals(
            times_s,
            whole.beat_trusted,
            whole.second_quality,
            whole.gaps_s,
            whole.second_without_beats,
        )
    shapes = whole.beat_shapes or Shapes.unknown(len(times_s))
    clock_s = clock_times_s(times_s, shapes)
    listed = whole.listed_labels
    labels = label_beats(clock_s, usable, shapes) if listed is None else listed.copy()
    for index, label in (given or {}).items():
        labels[index] = label
    usable &= ~touching(times_s[:-1], times_s[1:], whole.excluded_s)
    return replace(
        whole,
        beat_clock_s=clock_s,
        beat_label_codes=labels,
        interval_usable=usable,
        interval_counted=normal_intervals(usable, labels)
        if whole.intervals == "normal"
        else usable,
    )


def with_figures(analysis: Analysis) -> Analysis:
    """A labelled recording or span with its heart rate, HRV and breathing."""
    return replace(
        analysis,
        heart_rate_bpm=_heart_rate_bpm(analysis),
        hrv=_hrv(analysis),
        breaths_per_min=None,
    )


def touching(starts_s: Floats, ends_s: Floats, stretches_s: Floats) -> Bools:
    """For each start and end, whether it overlaps one of the (start, end) rows."""
    begun = np.searchsorted(np.sort(stretches_s[:, 0]), ends_s)
    return begun > np.searchsorted(np.sort(stretches_s[:, 1]), starts_s, side="right")


def _heart_rate_bpm(analysis: Analysis) -> float | None:
    beatless = analysis.second_without_beats
    if not analysis.has_beats:
        beatless = np.ones(len(analysis.second_bpm), bool)
    return overall_rate_bpm(
        analysis.beat_times_s, analysis.interval_usable, analysis.second_bpm, beatless
    )


def _hrv(analysis: Analysis) -> Hrv | None:
    hrv = measure_hrv(analysis.beat_clock_s, analysis.interval_counted)
    if hrv is None:
        return None
    times_s, counted = analysis.beat_times_s, analysis.interval_counted
    left_out = ~(np.append(counted, False) | np.append(False, counted))
    excluded = touching(times_s, times_s, analysis.excluded_s)
    by_label = np.bincount(analysis.beat_label_codes[left_out & ~excluded], minlength=len(Label))
    return replace(
        hrv,
        ectopic_beats=int(by_label[Label.ECTOPIC]),
        doubtful_beats=int(by_label[Label.DOUBTFUL]),
        excluded_beats=int(excluded.sum()),
    )
