"""What `spectral`, `spectrogram` and `fft` have in common."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.rates import run
from corpus.hard import window_rates_bpm
from corpus.scoring import heartless_signals
from monitor.dsp.methods import find_method
from monitor.dsp.pipeline import Pipeline
from tests.samples import simulated

pytestmark = pytest.mark.parametrize("method", ["spectral", "spectrogram", "fft"])


def heart(method, seconds=20, rate_hz=250, bpm=72):
    return simulated(find_method(method).signal, seconds, rate_hz, bpm)


def pipeline(method, rate_hz, **options):
    return Pipeline(rate_hz, find_method(method).signal, method, **options)


@pytest.mark.parametrize(
    ("bpm", "rate_hz"), [(30, 250), (45, 1000), (72, 25), (130, 117.3), (220, 4000)]
)
def test_the_rate_is_that_of_the_last_8_s(method, bpm, rate_hz):
    samples, beats_s = heart(method, 20.1, rate_hz, bpm)
    truth_bpm = window_rates_bpm(beats_s, np.arange(8.0, 21))
    for update in run(method, samples, rate_hz):
        assert update.bpm[7:] == pytest.approx(truth_bpm, rel=0.025)


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (-1e6, 1e10)])
def test_units_do_not_matter(method, scale, offset):
    samples = heart(method)[0]
    expected = run(method, samples, 250)[0].bpm
    np.testing.assert_allclose(
        run(method, scale * samples + offset, 250)[0].bpm, expected, rtol=1e-6
    )


@settings(max_examples=8)
@given(cuts=st.lists(st.integers(0, 6000), max_size=25), moving=st.booleans())
def test_cutting_the_input_changes_nothing(method, cuts, moving):
    rate_hz, rng = 256.3, np.random.default_rng(1)
    samples = np.concatenate([rng.normal(400, 9, 1000), heart(method, 20, rate_hz)[0]])
    motion = rng.normal(size=(len(samples), 3)) if moving else None
    live, reviewed = run(method, samples, rate_hz, motion)
    cut, rates_bpm = pipeline(method, rate_hz, hindsight=True), []
    for rows in np.split(np.arange(len(samples)), sorted(cuts)):
        rates_bpm.extend(cut.push(samples[rows], motion=motion[rows] if moving else None).bpm)
        if len(rows):
            assert len(rates_bpm) == int((rows[-1] + 1) / rate_hz)
    cut.finish()
    again = cut.review()
    assert np.isfinite(live.bpm[-10:]).all()
    np.testing.assert_allclose(rates_bpm, live.bpm, rtol=1e-9)
    np.testing.assert_allclose(again.bpm, reviewed.bpm, rtol=1e-9)
    assert again.overall_bpm == pytest.approx(reviewed.overall_bpm)


@pytest.mark.parametrize("rate_hz", [100, 360])
def test_no_heart_gives_no_rate(method, rate_hz):
    signals = [samples for _, samples in heartless_signals(rate_hz, 60, seed=rate_hz)]
    signals.append(np.round(1.3 * np.arange(60 * rate_hz) / rate_hz))  # drift over an ADC's steps
    live, reviewed = zip(*(run(method, samples, rate_hz) for samples in signals), strict=True)
    assert np.isfinite([update.bpm for update in live]).mean() < 0.01
    assert np.isnan([update.bpm for update in reviewed]).all()


def test_the_rate_goes_with_the_heart_and_comes_back_with_another(method):
    for name, noise in heartless_signals(250, 30, seed=2):
        samples = np.concatenate([heart(method)[0], noise, heart(method, bpm=120)[0]])
        live, reviewed = run(method, samples, 250)
        assert np.isnan(live.bpm[30:50]).all(), name
        assert np.isnan(reviewed.bpm[23:48]).all(), name
        assert live.bpm[59:] == pytest.approx(np.full(11, 120), abs=4), name


def test_a_sudden_halving_is_followed(method):
    samples = np.concatenate([heart(method, bpm=140)[0], heart(method, bpm=70)[0]])
    assert run(method, samples, 250)[0].bpm[[19, -5]] == pytest.approx([140, 70], abs=3)


@pytest.mark.parametrize("rate_hz", [10, 33.3, 50_000])
@pytest.mark.parametrize("seconds", [0, 0.1, 1, 3.5])
def test_short_input_at_any_rate_has_a_verdict_each_second(method, rate_hz, seconds):
    count = round(seconds * rate_hz)
    for samples in np.zeros(count), np.random.default_rng(0).normal(size=count):
        for update in run(method, samples, rate_hz):
            assert len(update.bpm) == int(count / rate_hz)
            assert np.isnan(update.bpm).all()


def test_traces_are_contiguous_and_on_time_and_each_second_has_a_spectrum(method):
    samples, beats_s = heart(method, 12, 1000)
    live, pieces, spectra = pipeline(method, 1000, traces=True), {}, []
    for block in samples.reshape(-1, 125):
        update = live.push(block)
        spectra += [update.spectrum] * len(update.bpm)
        for name, trace in update.traces:
            pieces.setdefault(name, []).append(trace)
    for traces in pieces.values():
        ends_s = [trace.start_s + len(trace.values) / trace.rate_hz for trace in traces]
        assert [trace.start_s for trace in traces[1:]] == pytest.approx(ends_s[:-1])
    traces = pieces[{"spectral": "centred", "spectrogram": "20 Hz row", "fft": "envelope"}[method]]
    values = np.concatenate([trace.values for trace in traces])
    after_s = traces[0].start_s + np.arange(len(values)) / traces[0].rate_hz - beats_s[5]
    assert abs(after_s[np.where(np.abs(after_s) < 0.3, values, 0).argmax()]) < 0.04
    assert spectra[0].peak_hz is None
    assert 60 * spectra[-1].peak_hz == pytest.approx(update.bpm[-1])


def test_memory_is_flat_without_hindsight(method):
    samples, live, sizes = heart(method, 100, 50)[0], pipeline(method, 50), []
    tracemalloc.start()
    for _ in range(5):
        live.push(samples)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] - sizes[1] < 50_000  # a backtracking table would add 130 kB
