"""Analyses a list of beat intervals, which has no waveform."""

from typing import cast

import numpy as np

from monitor.analysis.figures import touching, with_figures, with_labels
from monitor.dsp.choices import Choices
from monitor.dsp.rhythm.intervals import LONGEST_INTERVAL_S, running_rate_bpm
from monitor.model.block import Signal
from monitor.model.recording import RecordingInfo
from monitor.model.results import Analysis
from monitor.model.verdicts import Beats, Label, Quality, Trust

_GAP_INSET_S = 0.1  # keeps a gap off the beats beside it, whose other intervals are sound


def analyze_list(info: RecordingInfo, choices: Choices, live: bool) -> Analysis:
    assert info.beats is not None
    times_s, count = info.beats.times_s, len(info.beats.times_s)
    broken = ~info.beats.unbroken | (np.diff(times_s) > LONGEST_INTERVAL_S)
    gaps_s = np.column_stack([times_s[:-1][broken], times_s[1:][broken]])
    gaps_s += np.minimum(np.diff(gaps_s) / 2, _GAP_INSET_S) * [1, -1]
    ends_s = np.arange(1.0, int(times_s[-1]) + 1)
    beats = Beats(times_s, times_s, np.full(count, Trust.TRUSTED, np.int8))
    bpm = running_rate_bpm(beats, gaps_s, ends_s, ends_s)
    quality = np.where(np.isfinite(bpm), Quality.GOOD, Quality.NO_PULSE).astype(np.int8)
    quality[touching(ends_s - 0.5, ends_s - 0.5, gaps_s)] = Quality.GAP
    bpm[quality != Quality.GOOD] = np.nan
    labels = [Label[text.upper()] for text in info.beats.labels]
    found = Analysis(
        signal=cast(Signal, "intervals"),
        method="listed",
        sample_rate_hz=info.rate_hz,
        duration_s=float(times_s[-1]),
        samples=0,
        lost_samples=0,
        heart_rate_bpm=None,
        beat_times_s=times_s,
        beat_trusted=np.ones(count, bool),
        listed_labels=np.array(labels, np.int8) if labels else None,
        interval_usable=np.empty(0, bool),
        intervals=choices.intervals,
        second_quality=quality,
        second_bpm=bpm,
        gaps_s=gaps_s,
        markers=info.markers,
        simulated=info.simulated,
        live=live,
        assumptions=info.assumptions,
        warnings=info.warnings,
    )
    return with_figures(with_labels(found))
