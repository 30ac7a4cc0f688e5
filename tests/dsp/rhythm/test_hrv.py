import dataclasses
import json
import math
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.dsp.rhythm.bands import interval_spectrum
from monitor.dsp.rhythm.complexity import sample_entropy
from monitor.dsp.rhythm.hrv import describe_hrv, measure_hrv, poincare_pairs_ms

LF_AMPLITUDE_MS, HF_AMPLITUDE_MS = 40.0, 25.0


def modulated_beats_s(bpm, duration_s, hf_hz=0.25, drift_ms=0.0):
    """Intervals that are two sines, so each band's power is half its amplitude squared."""
    times_s = [0.0]
    while (now_s := times_s[-1]) < duration_s:
        swing_ms = LF_AMPLITUDE_MS * np.sin(2 * np.pi * 0.1 * now_s)
        swing_ms += HF_AMPLITUDE_MS * np.sin(2 * np.pi * hf_hz * now_s)
        swing_ms += drift_ms * np.sin(2 * np.pi * 0.004 * now_s)
        times_s.append(now_s + 60 / bpm + swing_ms / 1000)
    return np.array(times_s)


def all_usable(times_s):
    return np.ones(max(len(times_s) - 1, 0), bool)


def hrv_of(times_s):
    return measure_hrv(times_s, all_usable(times_s))


@pytest.mark.parametrize("holes", [(), (20, 21, 22, 90, 140)])
def test_time_domain_and_poincare_match_neurokit2(holes):
    intervals_ms = np.random.default_rng(1).normal(820, 45, 160)
    times_s = np.concatenate([[0], np.cumsum(intervals_ms)]) / 1000
    usable = all_usable(times_s)
    usable[list(holes)] = False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import neurokit2

        series = {"RRI": intervals_ms[usable], "RRI_Time": times_s[1:][usable]}
        theirs = {**neurokit2.hrv_time(series).iloc[0], **neurokit2.hrv_nonlinear(series).iloc[0]}
    ours = measure_hrv(times_s, usable)
    for field, column in {
        "mean_rr_ms": "MeanNN",
        "sdnn_ms": "SDNN",
        "rmssd_ms": "RMSSD",
        "pnn50_percent": "pNN50",
        "sd1_ms": "SD1",
        "sd2_ms": "SD2",
    }.items():
        assert getattr(ours, field) == pytest.approx(theirs[f"HRV_{column}"], rel=1e-3), field


@pytest.mark.parametrize(
    ("bpm", "hf_hz"), [(35, 0.25), (42, 0.31), (50, 0.35), (72, 0.25), (72, 0.37), (170, 0.3)]
)
def test_known_power_at_any_heart_rate(bpm, hf_hz):
    hrv = hrv_of(modulated_beats_s(bpm, 300, hf_hz, drift_ms=30))
    assert hrv.lf_ms2 == pytest.approx(LF_AMPLITUDE_MS**2 / 2, rel=0.02)
    assert hrv.hf_ms2 == pytest.approx(HF_AMPLITUDE_MS**2 / 2, rel=0.04)
    assert hrv.lf_hf_ratio == pytest.approx((LF_AMPLITUDE_MS / HF_AMPLITUDE_MS) ** 2, rel=0.04)


def test_known_power_with_a_long_gap_and_scattered_holes():
    times_s = modulated_beats_s(70, 1200)
    usable = all_usable(times_s)
    usable[500:700] = usable[::53] = False
    hrv = measure_hrv(times_s, usable)
    assert hrv.lf_ms2 == pytest.approx(LF_AMPLITUDE_MS**2 / 2, rel=0.05)
    assert hrv.hf_ms2 == pytest.approx(HF_AMPLITUDE_MS**2 / 2, rel=0.05)


@pytest.mark.parametrize("count", [120, 700])
def test_dfa_and_sample_entropy_match_neurokit2(count):
    intervals_ms = 800 + np.convolve(np.random.default_rng(2).normal(0, 20, count), [1, 0.7, 0.4])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import neurokit2

        alpha1 = neurokit2.fractal_dfa(intervals_ms, scale=np.arange(4, 12))[0]
        tolerance_ms = 0.2 * intervals_ms.std(ddof=1)
        entropy = neurokit2.entropy_sample(intervals_ms, dimension=2, tolerance=tolerance_ms)[0]
    ours = hrv_of(np.cumsum([0, *intervals_ms]) / 1000)
    assert (ours.dfa_alpha1, ours.sample_entropy) == pytest.approx((alpha1, entropy), rel=1e-3)


def test_a_nights_sample_entropy_is_near_its_exact_value():
    # For independent normal intervals it is -log(erf(0.1)).
    intervals_s = np.random.default_rng(3).normal(0.8, 0.04, 30_000)
    assert sample_entropy(1000 * intervals_s) == pytest.approx(-math.log(math.erf(0.1)), rel=0.03)


def test_the_stress_index_by_its_definition():
    intervals_ms = np.array([710.0] * 20 + [820.0] * 60 + [910.0] * 20)
    assert hrv_of(np.cumsum([0, *intervals_ms]) / 1000).stress_index == pytest.approx(
        60 / (2 * 0.825 * 0.2)
    )


def test_a_metronome_has_no_pattern():
    hrv = hrv_of(np.arange(200) * 0.8)
    assert (hrv.dfa_alpha1, hrv.sample_entropy, hrv.stress_index) == (None, None, None)


@pytest.mark.parametrize("odd_s", [0.6, 2.0])
def test_one_odd_interval_hardly_moves_the_bands(odd_s):
    times_s = modulated_beats_s(90, 300)
    clean = hrv_of(times_s)
    times_s[200:] += odd_s
    odd = hrv_of(times_s)
    assert (odd.lf_ms2, odd.hf_ms2) == pytest.approx((clean.lf_ms2, clean.hf_ms2), rel=0.15)


def test_the_bands_stay_within_the_variance():
    # All the variability lies where the taper weighs most.
    intervals_s = np.full(152, 0.8)
    intervals_s[55:95] += 0.1 * np.sin(np.arange(40) * 2 * np.pi / 10)
    hrv = hrv_of(np.cumsum([0, *intervals_s]))
    assert 0.9 * hrv.sdnn_ms**2 < hrv.lf_ms2 + hrv.hf_ms2 <= hrv.sdnn_ms**2


def test_the_drawn_spectrum_peaks_at_the_swing():
    times_s = modulated_beats_s(70, 300)
    spectrum = interval_spectrum(times_s, all_usable(times_s))
    peak_hz = spectrum.frequencies_hz[spectrum.density_ms2_per_hz.argmax()]
    assert peak_hz == pytest.approx(0.1, abs=0.005)


def test_a_change_of_rate_inside_a_gap_is_not_variability():
    times_s = np.concatenate([np.arange(0, 150, 1.0), np.arange(200, 350, 0.6)])
    hrv = measure_hrv(times_s, np.diff(times_s) < 2)
    assert [hrv.rmssd_ms, hrv.sd1_ms, hrv.lf_ms2, hrv.hf_ms2] == pytest.approx([0] * 4, abs=1e-6)
    assert hrv.lf_hf_ratio is None


def test_no_spectrum_without_two_minutes_in_one_stretch():
    assert hrv_of(modulated_beats_s(70, 115)).lf_ms2 is None
    assert hrv_of(modulated_beats_s(70, 121)).lf_ms2 is not None
    times_s = modulated_beats_s(70, 900)
    assert measure_hrv(times_s, times_s[1:] % 100 < 50).hf_ms2 is None


def test_differences_are_taken_between_neighbours_only():
    times_s = np.cumsum([0, 0.8, 0.81, 5.0, 1.0, 1.01])
    usable = np.array([True, True, False, True, True])
    np.testing.assert_allclose(poincare_pairs_ms(times_s, usable), [[800, 1000], [810, 1010]])
    hrv = measure_hrv(times_s, usable)
    assert (hrv.rmssd_ms, hrv.pnn50_percent) == (pytest.approx(10), 0)
    assert (hrv.intervals, hrv.excluded_percent) == (4, pytest.approx(20))


def test_a_step_of_exactly_50_ms_is_not_over_50_ms():
    assert hrv_of(28_000 + np.cumsum([0, *[288, 306] * 50]) / 360).pnn50_percent == 0


@pytest.mark.parametrize("beats", [0, 1, 2])
def test_too_few_beats_give_nothing(beats):
    assert hrv_of(np.arange(beats, dtype=float)) is None


@given(st.lists(st.tuples(st.floats(0.25, 3.0), st.booleans()), min_size=2, max_size=200))
def test_every_result_is_strict_json(intervals):
    lengths_s, usable = map(np.array, zip(*intervals, strict=True))
    hrv = measure_hrv(np.cumsum([0, *lengths_s]), usable)
    assert (hrv is None) == (usable.sum() < 2)
    if hrv:
        assert json.loads(json.dumps(dataclasses.asdict(hrv), allow_nan=False))["sdnn_ms"] >= 0


def test_description_has_units_and_skips_what_is_missing():
    rows = dict(describe_hrv(hrv_of(np.array([0, 0.8, 1.7]))))
    assert (rows["Mean RR"], rows["RMSSD"], rows["Left out"]) == ("850 ms", "100.0 ms", "0.0%")
    assert not {"SD1", "LF"} & rows.keys()
