import json
from functools import cache

import numpy as np
import pytest

import monitor
from monitor.analysis.revising import revise
from monitor.analysis.spans import between_markers, span_of
from monitor.cli.summary import summary, table
from monitor.model.recording import BEAT_LIST_RATE_HZ, BeatList, Marker, Recording
from monitor.model.verdicts import Label
from tests.dsp.rhythm.hearts import beats_s, drawn, made_early, rmssd_ms, sine

RATE_HZ = 125


@cache
def standing_up(method=None):
    """60 bpm and 12 breaths, then from 80 s 90 bpm and 20; one early beat, and 1 s lost."""
    lying = drawn("ecg", made_early(beats_s(60, 90, 2, 12), [20]), breath=sine(12))
    samples = np.concatenate(
        [lying[: 80 * RATE_HZ], drawn("ecg", beats_s(90, 80, 2, 20), breath=sine(20))]
    )
    samples[100 * RATE_HZ : 101 * RATE_HZ] = np.nan
    markers = (Marker(80.0, "stood up"),)
    return monitor.analyze(
        Recording(rate_hz=RATE_HZ, signal="ecg", samples=samples, markers=markers), method=method
    )


def listed(times_s, unbroken=None, labels=(), **options):
    unbroken = np.ones(len(times_s) - 1, bool) if unbroken is None else unbroken
    beats = BeatList(times_s, unbroken, labels)
    recording = Recording(rate_hz=BEAT_LIST_RATE_HZ, samples=np.empty(0), beats=beats)
    return monitor.analyze(recording, **options)


def test_a_span_has_its_own_figures_and_keeps_the_recordings_times():
    span = span_of(standing_up(), 90.5, 150).to_dict()
    assert (span["start_s"], span["end_s"], span["duration_s"]) == (90.5, 150, 59.5)
    assert span["heart_rate_bpm"] == pytest.approx(90, abs=0.5)
    assert span["breaths_per_min"] == pytest.approx(20, abs=0.5)
    assert 90.5 <= span["beat_times_s"][0] < 91.3
    assert len(span["beat_labels"]) == len(span["beat_times_s"])
    assert span["rate_track"] == standing_up().to_dict()["rate_track"][91:150]
    assert (span["lost_samples"], span["markers"]) == (RATE_HZ, [])


def test_stretches_share_out_the_recording_and_its_warnings():
    whole = standing_up()
    lying, standing = stretches = between_markers(whole)
    assert [one.stretch for one in stretches] == ["start", "stood up"]
    assert [one.heart_rate_bpm for one in stretches] == pytest.approx([60, 90], abs=0.5)
    assert [one.breaths_per_min for one in stretches] == pytest.approx([12, 20], abs=0.5)
    assert lying.samples + standing.samples == whole.samples
    assert lying.beat_labels + standing.beat_labels == whole.beat_labels
    assert lying.warnings == ("Beats left out of HRV: 1 ectopic.",)
    assert "125 samples are missing" in standing.warnings[0]
    assert "a.txt, start (0:00): Beats left" in table([("a.txt", one) for one in stretches])


def test_markers_at_the_edges_or_at_one_moment_make_no_empty_stretch():
    whole = standing_up()
    marked = [Marker(50, "b"), Marker(0, "a"), Marker(50, "c"), Marker(whole.end_s, "end")]
    assert [one.stretch for one in between_markers(revise(whole, markers=marked))] == ["a", "b; c"]


@pytest.mark.parametrize("method", [None, "spectrogram"])
@pytest.mark.parametrize("span_s", [(10.2, 10.4), (100.1, 100.9), (158.9, 999), (0, 1.5)])
def test_a_tiny_span_is_a_result_in_strict_json(method, span_s):
    span = span_of(standing_up(method), *span_s)
    assert json.loads(json.dumps(span.to_dict(), allow_nan=False))["hrv"] is None
    assert "Span" in summary("a.txt", span)


def test_a_method_without_beats_has_a_rate_for_each_stretch():
    rates_bpm = [one.heart_rate_bpm for one in between_markers(standing_up("spectrogram"))]
    assert rates_bpm == pytest.approx([60, 90], abs=2)


@pytest.mark.parametrize(
    "options",
    [{"start_s": -1}, {"start_s": 5, "end_s": 5}, {"end_s": float("nan")}, {"intervals": "some"}],
    ids=str,
)
def test_senseless_arguments_are_refused(options):
    with pytest.raises(monitor.UsageError):
        monitor.analyze(np.zeros(1000), 100, **options)


def test_a_span_after_the_end_is_refused_with_the_length():
    with pytest.raises(monitor.MonitorError, match="ends at 10 s"):
        monitor.analyze(np.zeros(1000), 100, start_s=10)


@pytest.mark.parametrize("method", [None, "spectrogram"])
def test_no_change_changes_nothing(method):
    assert revise(standing_up(method)).to_dict() == standing_up(method).to_dict()


def test_an_excluded_stretch_counts_for_nothing():
    revised = revise(standing_up(), excluded_s=[(0, 82)])
    assert revised.heart_rate_bpm == pytest.approx(90, abs=0.5)
    assert revised.breaths_per_min == pytest.approx(20, abs=0.5)
    assert revised.hrv.ectopic_beats == 0
    assert revised.hrv.excluded_beats == np.count_nonzero(revised.beat_times_s < 82)
    assert {(row.bpm, row.breaths_per_min) for row in revised.rate_track[:82]} == {(None, None)}


def test_the_users_label_wins_and_a_beat_put_back_is_normal_again():
    found = standing_up()
    early_s = found.beat_times_s[found.beat_labels.index("ectopic")]
    relabelled = revise(found, labels={early_s: Label.NORMAL})
    assert span_of(relabelled, 0, 70).hrv.rmssd_ms > 2 * span_of(found, 0, 70).hrv.rmssd_ms
    kept = np.arange(len(found.beat_times_s)) != 40
    assert revise(found, kept=kept).beat_labels[40] == "doubtful"
    again = revise(found, kept=kept, added_s=found.beat_times_s[~kept])
    assert again.beat_labels == found.beat_labels
    assert again.hrv.rmssd_ms == pytest.approx(found.hrv.rmssd_ms)


def test_a_list_of_intervals_is_labelled_by_its_timing():
    steady_s = beats_s()
    result = listed(made_early(steady_s, [50]))
    assert (result.to_dict()["signal"], result.samples) == ("intervals", 0)
    assert result.beat_labels.index("ectopic") == 50
    assert result.hrv.rmssd_ms == pytest.approx(rmssd_ms(steady_s), rel=0.02)
    assert result.heart_rate_bpm == pytest.approx(60 / np.diff(steady_s).mean())
    assert listed(steady_s, intervals="all").hrv.rmssd_ms == pytest.approx(rmssd_ms(steady_s))


def test_a_list_keeps_its_own_labels_and_its_breaks():
    times_s = np.delete(beats_s(), range(60, 70))
    unbroken = np.arange(len(times_s) - 1) != 20
    result = listed(times_s, unbroken, ("normal", "ectopic", *["normal"] * (len(times_s) - 2)))
    assert np.flatnonzero(~result.interval_counted).tolist() == [0, 1, 20, 59]
    assert len(result.to_dict()["gaps"]) == 2
    assert result.heart_rate_bpm == pytest.approx(72, abs=0.3)
