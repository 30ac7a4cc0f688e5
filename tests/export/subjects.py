"""Simulated recordings with an analysis made from their true beats, for the exports to write."""

from datetime import datetime

import numpy as np

import monitor
from monitor.analysis.figures import with_figures, with_labels
from monitor.device.waveforms import SimulatedHeart
from monitor.model.recording import BEAT_LIST_RATE_HZ, BeatList, Marker, Recording
from monitor.model.results import Analysis
from monitor.model.verdicts import Label, Quality

MARKERS = (
    Marker(0.0, "## time resolution"),
    Marker(2.5, "stood up"),
    Marker(3.25, "Gap"),
    Marker(4.0, "Übung 起立 $\\frac{x$"),
    Marker(9.0, '=1+1;@SUM(A1) <script>"'),
)
GAP_S, LEAD_OFF_S = (6.0, 7.5), (12.0, 14.0)
ECTOPIC = 5  # the index of the one beat with that label


def plain(rate_hz=250.0, duration_s=20.3, signal="ppg", **fields):
    samples, beats_s = SimulatedHeart(signal, rate_hz=rate_hz).take(round(duration_s * rate_hz))
    recording = Recording(**{"rate_hz": rate_hz, "signal": signal, "samples": samples, **fields})
    return recording, analysis_of(recording, beats_s, np.empty((0, 2)))


def eventful(rate_hz=250.0, duration_s=20.3, signal="ppg", path=None):
    """With all that a recording can have: gaps, side channels, markers and corrections."""
    samples, beats_s = SimulatedHeart(signal, rate_hz=rate_hz).take(round(duration_s * rate_hz))
    times_s = np.arange(len(samples)) / rate_hz
    samples[(GAP_S[0] <= times_s) & (times_s < GAP_S[1])] = np.nan
    recording = Recording(
        rate_hz=rate_hz,
        signal=signal,
        path=path,
        started=datetime(2026, 3, 14, 9, 26, 53),
        simulated=True,
        markers=MARKERS,
        samples=samples,
        second_channel=1023 - samples,
        motion=np.round(500 + 90 * np.sin(np.outer(times_s, (1, 2, 3)))),
        lead_off=(LEAD_OFF_S[0] <= times_s) & (times_s < LEAD_OFF_S[1]),
    )
    gaps_s = np.array([GAP_S, LEAD_OFF_S])
    beats_s = beats_s[np.searchsorted(gaps_s.ravel(), beats_s) % 2 == 0]
    return recording, analysis_of(recording, beats_s, gaps_s, beats_added=1, beats_removed=2)


def listed(count=200):
    """A list of intervals, with no waveform."""
    times_s = np.cumsum([0, *(0.8 + 0.04 * np.sin(np.arange(count)))])
    beats = BeatList(times_s, np.ones(count, bool))
    recording = Recording(rate_hz=BEAT_LIST_RATE_HZ, samples=np.empty(0), beats=beats)
    return recording, monitor.analyze(recording)


def pulseless(duration_s=12.0, level=512.0):
    recording = Recording(rate_hz=100.0, samples=np.full(round(100 * duration_s), level))
    return recording, analysis_of(recording, np.empty(0), np.empty((0, 2)))


def analysis_of(recording, beats_s, gaps_s, **fields):
    state = Quality.GOOD if len(beats_s) else Quality.NO_PULSE
    quality = np.full(int(recording.duration_s), state, np.int8)
    for (start_s, end_s), cause in zip(gaps_s, (Quality.GAP, Quality.LEAD_OFF), strict=False):
        quality[int(start_s) : int(np.ceil(end_s))] = cause
    trusted = np.arange(len(beats_s)) != 2
    bpm = 60 / np.median(np.diff(beats_s)) if len(beats_s) > 1 else None
    lost = int(np.isnan(recording.samples).sum())
    found = Analysis(
        signal=recording.signal or "ppg",
        method="auto" if recording.signal == "ecg" else "adaptive",
        sample_rate_hz=recording.rate_hz,
        duration_s=recording.duration_s,
        samples=len(recording.samples) - lost,
        lost_samples=lost,
        heart_rate_bpm=bpm,
        beat_times_s=beats_s,
        beat_trusted=trusted,
        interval_usable=np.empty(0, bool),
        second_quality=quality,
        second_bpm=np.where(quality == Quality.GOOD, bpm or np.nan, np.nan),
        gaps_s=gaps_s,
        markers=recording.markers,
        simulated=recording.simulated,
        **fields,
    )
    labels = dict.fromkeys(range(len(beats_s)), Label.NORMAL)
    if len(beats_s) > ECTOPIC:
        labels |= {2: Label.DOUBTFUL, ECTOPIC: Label.ECTOPIC}
    return with_figures(with_labels(found, labels))
