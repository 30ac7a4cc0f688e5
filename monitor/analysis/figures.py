"""Works out the labels and the overall figures of an analysis from its beats and seconds."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from monitor.analysis.warnings import warnings_of
from monitor.dsp.rhythm.arrival import arrival_ms, median_arrival_ms
from monitor.dsp.rhythm.breathing import overall_breaths_per_min
from monitor.dsp.rhythm.caution import caution_for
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
    listed, ecg = whole.listed_labels, whole.signal == "ecg"
    labels = label_beats(clock_s, usable, shapes, ecg) if listed is None else listed.copy()
    for index, label in (given or {}).items():
        labels[index] = label
    usable &= ~touching(times_s[:-1], times_s[1:], whole.excluded_s)
    return replace(
        whole,
        beat_clock_s=clock_s,
        beat_label_codes=labels,
        beat_arrival_ms=_arrival_ms(whole),
        interval_usable=usable,
        interval_counted=normal_intervals(usable, labels)
        if whole.intervals == "normal"
        else usable,
    )


def with_figures(analysis: Analysis) -> Analysis:
    """A labelled recording or span with its heart rate, HRV and breathing, and their warnings."""
    arrivals_ms = analysis.beat_arrival_ms
    analysis = replace(
        analysis,
        heart_rate_bpm=_heart_rate_bpm(analysis),
        hrv=_hrv(analysis),
        breaths_per_min=overall_breaths_per_min(analysis.second_breaths_per_min),
        pulse_arrival_ms=None if arrivals_ms is None else median_arrival_ms(arrivals_ms),
    )
    lasting = tuple(text for text in analysis.warnings if text not in analysis.figure_warnings)
    own = tuple(warnings_of(analysis))
    return replace(analysis, warnings=lasting + own, figure_warnings=own)


def touching(starts_s: Floats, ends_s: Floats, stretches_s: Floats) -> Bools:
    """For each start and end, whether it overlaps one of the (start, end) rows."""
    begun = np.searchsorted(np.sort(stretches_s[:, 0]), ends_s)
    return begun > np.searchsorted(np.sort(stretches_s[:, 1]), starts_s, side="right")


def _arrival_ms(whole: Analysis) -> Floats | None:
    if whole.pulse_upstrokes_s is None:
        return None
    times_s = whole.beat_times_s
    counts = whole.beat_trusted & ~touching(times_s, times_s, whole.excluded_s)
    return np.where(counts, arrival_ms(times_s, whole.pulse_upstrokes_s), np.nan)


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
    labels = np.where(excluded, np.int8(Label.NORMAL), analysis.beat_label_codes)
    caution = caution_for(analysis.beat_clock_s, analysis.interval_usable, labels)
    return replace(
        hrv,
        caution=caution.sentence if caution else None,
        ectopic_beats=int(by_label[Label.ECTOPIC]),
        doubtful_beats=int(by_label[Label.DOUBTFUL]),
        excluded_beats=int(excluded.sum()),
    )
