import numpy as np
import pytest

import monitor
from tests.dsp.rhythm.hearts import WAVES, beats_s, drawn, made_early, rmssd_ms, sine

EACH_SIGNAL = pytest.mark.parametrize("signal", WAVES)


def breathing(signal, bpm, per_min, seconds=80, **options):
    times_s = beats_s(bpm, seconds, 0.03 * bpm, per_min)
    return drawn(signal, times_s, **{"breath": sine(per_min), **options})


def track(result):
    return np.array([row.breaths_per_min for row in result.rate_track], float)


@EACH_SIGNAL
@pytest.mark.parametrize(
    ("bpm", "per_min"), [(60, 5), (70, 6), (50, 12), (80, 20), (100, 33), (130, 45), (70, 45)]
)
def test_the_whole_range_even_above_half_the_heart_rate(signal, bpm, per_min):
    result = monitor.analyze(breathing(signal, bpm, per_min), 125, signal=signal)
    assert np.isnan(track(result)[:31]).all()
    assert track(result)[35:-1] == pytest.approx(per_min, abs=0.7)
    assert result.breaths_per_min == pytest.approx(per_min, abs=0.4)


@EACH_SIGNAL
def test_a_sensor_that_filters_out_the_baseline_gives_no_mirror_image(signal):
    result = monitor.analyze(breathing(signal, 52, 14, lift=0), 125, signal=signal)
    assert track(result)[35:-1] == pytest.approx(14, abs=0.7)


@EACH_SIGNAL
def test_a_ventilators_short_breaths_are_not_counted_twice(signal):
    samples = breathing(signal, 100, 10, breath=lambda at_s: 2.0 * (at_s % 6 < 1.5))
    assert monitor.analyze(samples, 125, signal=signal).breaths_per_min == pytest.approx(
        10, abs=0.4
    )


@EACH_SIGNAL
@pytest.mark.parametrize(("jitter", "noise"), [(0, 0), (0.02, 0.02)])
def test_no_rate_without_breathing(signal, jitter, noise):
    samples = drawn(signal, beats_s(71, 200, 0, jitter=jitter), noise=noise)
    result = monitor.analyze(samples, 125, signal=signal)
    assert result.breaths_per_min is None
    assert np.isfinite(track(result)).mean() < 0.05


@EACH_SIGNAL
def test_regular_ectopic_beats_are_no_breaths(signal):
    samples = drawn(signal, made_early(beats_s(75, 120, 0), range(5, 140, 6)))
    assert monitor.analyze(samples, 125, signal=signal).breaths_per_min is None


def test_a_change_is_followed_within_a_window():
    samples = np.concatenate([breathing("ppg", 72, 20), breathing("ppg", 72, 8)])
    rates = track(monitor.analyze(samples, 125, signal="ppg", live=True))
    assert rates[35:78] == pytest.approx(20, abs=0.7)
    assert rates[114:-1] == pytest.approx(8, abs=0.7)
    assert not ((rates > 10) & (rates < 18)).any()


@EACH_SIGNAL
def test_live_results_do_not_depend_on_how_the_input_is_cut(signal):
    samples = breathing(signal, 66, 13, 170)
    samples[9000:9005] = samples[11000:11700] = np.nan
    found = []
    for cuts in ([], np.sort(np.random.default_rng(0).integers(len(samples), size=400))):
        pipeline = monitor.Pipeline(125, signal)
        updates = [pipeline.push(piece) for piece in np.split(samples, cuts)]
        rates = [row.breaths_per_min for update in updates for row in update.readings]
        found.append((rates, pipeline.recent_rhythm()))
    (whole, whole_recent), (cut, cut_recent) = found
    assert whole == cut
    assert whole.count(None) < 70
    assert whole_recent.rmssd_ms == pytest.approx(cut_recent.rmssd_ms)
    result = monitor.analyze(samples, 125, signal=signal, live=True)
    assert [row.breaths_per_min for row in result.rate_track][: len(whole)] == whole


@EACH_SIGNAL
def test_the_live_rmssd_is_of_the_last_minutes_normal_beats(signal):
    calm_s = 100 + beats_s(70, 80)
    lively_s = beats_s(70, 100, 12, 6)
    calm_s += lively_s[-1] + 0.85 - calm_s[0]
    samples = drawn(signal, np.concatenate([lively_s, made_early(calm_s, [60])]))
    pipeline = monitor.Pipeline(125, signal)
    pipeline.push(samples[:2500])
    assert pipeline.recent_rhythm().rmssd_ms is None
    assert pipeline.recent_rhythm().why_no_rmssd
    pipeline.push(samples[2500:])
    recent = pipeline.recent_rhythm()
    assert recent.rmssd_ms == pytest.approx(rmssd_ms(calm_s), rel=0.08)
    assert np.count_nonzero(np.isnan(recent.bpm[1:])) == 2
    assert np.nanmax(np.abs(recent.bpm - 70)) < 4
