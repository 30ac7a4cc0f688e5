import numpy as np
import pytest

from monitor.dsp.ecg.cleaning import EcgCleaner
from tests.dsp.ecg.signals import drawn

BEATS_S = np.arange(0.5, 12, 0.8)


def tone(frequency_hz, rate_hz):
    return np.sin(2 * np.pi * frequency_hz * np.arange(round(12 * rate_hz)) / rate_hz + 1)


@pytest.mark.parametrize("clock", [0.99, 1, 1.01])
@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("rate_hz", [90, 100, 125, 256.3, 1000, 4000])
def test_hum_is_found_and_removed(rate_hz, mains_hz, clock):
    ecg, cleaner = drawn(BEATS_S, duration_s=12, rate_hz=rate_hz), EcgCleaner(rate_hz)
    cleaned = cleaner.push(ecg + 0.5 * tone(mains_hz * clock, rate_hz)).values
    assert cleaner.hum_hz == mains_hz
    left = cleaned - EcgCleaner(rate_hz).push(ecg).values
    assert left[len(left) // 4 :].std() < 0.03


def test_harmonics_go_too():
    hum = tone(50.3, 1000) + 0.3 * tone(100.6, 1000) + 0.3 * tone(150.9, 1000)
    assert np.abs(EcgCleaner(1000).push(hum).values[3000:]).max() < 0.03


@pytest.mark.parametrize("rate_hz", [10, 60, 100, 360, 1000])
def test_no_hum_is_invented(rate_hz):
    for samples in (drawn(BEATS_S, duration_s=12, rate_hz=rate_hz), np.full(5 * rate_hz, 3.0)):
        cleaner = EcgCleaner(rate_hz)
        cleaner.push(samples)
        assert cleaner.hum_hz is None


@pytest.mark.parametrize("rate_hz", [500, 4000])
def test_wander_goes_and_the_qrs_keeps_its_place_and_height(rate_hz):
    ecg = drawn(BEATS_S, duration_s=12, rate_hz=rate_hz)
    trace = EcgCleaner(rate_hz).push(500 + ecg + 2 * tone(0.1, rate_hz) + tone(50, rate_hz))
    times_s = trace.start_s + np.arange(len(trace.values)) / trace.rate_hz
    assert np.abs(trace.values[times_s > 3]).max() < 1.1
    near = np.abs(times_s - BEATS_S[9]) < 0.06
    assert times_s[near][trace.values[near].argmax()] == pytest.approx(BEATS_S[9], abs=0.003)
    assert np.ptp(trace.values[near]) == pytest.approx(1.22, rel=0.1)


def test_any_cut_gives_the_same_trace():
    samples = drawn(BEATS_S, duration_s=12, rate_hz=2000) + tone(60, 2000)
    cuts = np.sort([0, 1, 2, *np.random.default_rng(0).integers(len(samples), size=60)])
    cleaner = EcgCleaner(2000)
    traces = [cleaner.push(piece) for piece in np.split(samples, cuts)]
    whole = EcgCleaner(2000).push(samples)
    np.testing.assert_array_equal(np.concatenate([t.values for t in traces]), whole.values)
    before = len(whole.values) - len(traces[-1].values)
    assert traces[-1].start_s == pytest.approx(whole.start_s + before / whole.rate_hz)
