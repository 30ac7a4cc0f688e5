import numpy as np
import pytest

import monitor
from monitor.dsp.rhythm.caution import Caution, caution_for
from monitor.dsp.rhythm.labels import label_beats, normal_intervals
from monitor.model.verdicts import Label, Shapes
from tests.dsp.rhythm.hearts import WAVES, WIDE_QRS, beats_s, drawn, made_early, rmssd_ms
from tests.samples import simulated


def by_timing(times_s, ecg=False):
    return label_beats(times_s, np.ones(len(times_s) - 1, bool), Shapes.unknown(len(times_s)), ecg)


def not_normal(labels):
    return {index: Label(code) for index, code in enumerate(labels) if code != Label.NORMAL}


def times_of(result, label):
    return result.beat_times_s[np.array(result.beat_labels) == label]


def caution(times_s):
    return caution_for(times_s, np.ones(len(times_s) - 1, bool), by_timing(times_s))


@pytest.mark.parametrize("early", [[40], [40, 43, 46, 49], list(range(40, 80, 2))], ids=len)
def test_early_beats_are_ectopic_alone_and_in_bigeminy(early):
    assert not_normal(by_timing(made_early(beats_s(), early))) == dict.fromkeys(
        early, Label.ECTOPIC
    )


def test_two_mildly_early_beats_in_a_steady_rhythm_are_ectopic():
    times_s = np.cumsum([*[0.65] * 30, 0.55, 0.54, 0.81, *[0.65] * 30])
    assert not_normal(by_timing(times_s, ecg=True)) == dict.fromkeys([30, 31], Label.ECTOPIC)


def test_a_run_of_fast_beats_is_ectopic_but_a_lasting_change_of_pace_is_not():
    run_s = np.cumsum([*[0.8] * 30, *[0.5] * 6, 1.0, *[0.8] * 30])
    assert not_normal(by_timing(run_s)) == dict.fromkeys(range(30, 36), Label.ECTOPIC)
    assert len(not_normal(by_timing(np.cumsum([*[0.8] * 60, *[0.6] * 60])))) <= 1


@pytest.mark.parametrize("ecg", [False, True])
def test_a_missed_and_an_extra_beat_are_doubtful(ecg):
    times_s = beats_s()
    assert not_normal(by_timing(np.delete(times_s, 50), ecg)) == {50: Label.DOUBTFUL}
    extra_s = np.insert(times_s, 50, times_s[49] + 0.35)
    assert not_normal(by_timing(extra_s, ecg)) == {50: Label.DOUBTFUL}


def test_only_an_ecg_vouches_for_a_pause():
    times_s = np.cumsum([*[0.8] * 30, 1.2, *[0.8] * 30])
    assert not_normal(by_timing(times_s, ecg=True)) == {}
    assert not_normal(by_timing(times_s)) == {30: Label.DOUBTFUL}


@pytest.mark.parametrize(
    ("bpm", "swing_bpm", "per_min"),
    [(50, 15, 6), (60, 15, 6), (80, 15, 6), (60, 9, 15), (95, 12, 25)],
)
@pytest.mark.parametrize("jitter", [0, 0.02])
def test_deep_breathing_keeps_its_intervals(bpm, swing_bpm, per_min, jitter):
    times_s = beats_s(bpm, 300, swing_bpm, per_min, jitter)
    assert normal_intervals(np.ones(len(times_s) - 1, bool), by_timing(times_s)).mean() >= 0.99
    assert caution(times_s) is None


@pytest.mark.parametrize("signal", WAVES)
@pytest.mark.parametrize("bpm", [50, 55, 75])
def test_deep_breathing_keeps_its_variability_from_the_waveform(signal, bpm):
    times_s = beats_s(bpm, 240, 15, 6)
    hrv = monitor.analyze(drawn(signal, times_s), 125, signal=signal).hrv
    assert hrv.excluded_percent < 1
    assert hrv.rmssd_ms == pytest.approx(rmssd_ms(times_s), rel=0.03)


@pytest.mark.parametrize("signal", WAVES)
def test_hrv_leaves_early_beats_out_and_the_rate_counts_them(signal):
    steady_s = beats_s()
    times_s = made_early(steady_s, [30, 70, 110])
    samples = drawn(signal, times_s)
    result, every = (
        monitor.analyze(samples, 125, signal=signal, intervals=which) for which in ("normal", "all")
    )
    assert times_of(result, "ectopic") == pytest.approx(times_s[[30, 70, 110]], abs=0.02)
    assert result.hrv.rmssd_ms == pytest.approx(rmssd_ms(steady_s), rel=0.05)
    assert every.hrv.rmssd_ms == pytest.approx(rmssd_ms(times_s), rel=0.05)
    assert (result.hrv.ectopic_beats, every.hrv.ectopic_beats) == (3, 0)
    assert result.warnings == ("Beats left out of HRV: 3 ectopic.",)
    assert result.heart_rate_bpm == every.heart_rate_bpm


def test_an_ecg_beat_of_another_shape_is_ectopic_though_on_time():
    times_s = beats_s()
    result = monitor.analyze(drawn("ecg", times_s, 250, shapes={60: WIDE_QRS}), 250, signal="ecg")
    assert times_of(result, "ectopic") == pytest.approx([times_s[60]], abs=0.03)


def test_a_lasting_change_of_shape_is_normal():
    times_s = beats_s(seconds=300)
    samples = drawn("ecg", times_s, 250, shapes=dict.fromkeys(range(170, 400), WIDE_QRS))
    assert set(monitor.analyze(samples, 250, signal="ecg").beat_labels) == {"normal"}


@pytest.mark.parametrize("signal", WAVES)
@pytest.mark.parametrize("paces_bpm", [(60, 100), (150, 70)])
def test_the_shape_may_change_with_the_pace(signal, paces_bpm):
    samples = np.concatenate([simulated(signal, bpm=bpm)[0] for bpm in paces_bpm])
    labels = monitor.analyze(samples, 250, signal=signal).beat_labels
    assert labels.count("normal") >= len(labels) - 8  # the seam


def test_a_qrs_with_two_peaks_is_timed_on_one():
    times_s, rng = beats_s(), np.random.default_rng(2)
    shapes = {
        index: ((0.0, 0.01, 1.0), (0.04, 0.01, rng.uniform(0.85, 1.1)), (0.26, 0.05, 0.2))
        for index in range(len(times_s))
    }
    result = monitor.analyze(drawn("ecg", times_s, 250, shapes=shapes), 250, signal="ecg")
    assert rmssd_ms(result.beat_times_s) > 1.3 * rmssd_ms(times_s)
    assert result.hrv.rmssd_ms == pytest.approx(rmssd_ms(times_s), rel=0.1)


@pytest.mark.parametrize(("rate_hz", "sign"), [(25, 1), (30, -1), (250, 1)])
def test_a_pulse_is_timed_on_its_upstroke_whatever_its_top_does(rate_hz, sign):
    times_s, rng = beats_s(), np.random.default_rng(3)
    shapes = {
        index: ((0.0, 0.06, 1.0), (0.13, 0.06, rng.uniform(0.75, 1.0)), (0.32, 0.09, 0.3))
        for index in range(len(times_s))
    }
    result = monitor.analyze(
        sign * drawn("ppg", times_s, rate_hz, shapes=shapes), rate_hz, signal="ppg"
    )
    assert rmssd_ms(result.beat_times_s) > 1.15 * rmssd_ms(times_s)
    assert result.hrv.rmssd_ms == pytest.approx(rmssd_ms(times_s), rel=0.05)


def test_it_is_said_when_hrv_means_little():
    erratic_s = np.cumsum(np.random.default_rng(4).uniform(0.5, 1.1, 150))
    assert caution(erratic_s) == Caution.IRREGULAR
    assert caution(made_early(beats_s(), range(3, 140, 3))) == Caution.FEW_NORMAL
    assert caution(made_early(beats_s(), range(10, 140, 10))) is None
    result = monitor.analyze(drawn("ecg", erratic_s), 125, signal="ecg")
    assert result.hrv.caution == Caution.IRREGULAR.sentence
    assert result.hrv.caution in result.warnings


def test_a_real_record_with_many_ventricular_beats(public_data):
    result = monitor.analyze(public_data / "mitdb" / "208.hea")
    assert result.hrv.rmssd_ms == pytest.approx(24, abs=3)  # by the cardiologists' labels
    assert result.hrv.caution
