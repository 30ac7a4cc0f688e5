import pickle
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpus.scoring import heartless_signals
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.settings import SETTINGS, FilterSettings
from monitor.model.verdicts import Beats
from tests.dsp.ppg.runs import overall_bpm, run, simulated

METHODS = ["adaptive", "envelope"]


def eventful(rate_hz, seed):
    """A pulse, noise, an inverted irregular pulse, and a flat line."""
    noises = [samples for _, samples in heartless_signals(rate_hz, 6, seed)]
    parts = [
        simulated(50 + 17 * (seed % 9), rate_hz, 8, seed=seed)[0],
        noises[seed % len(noises)],
        1000 - simulated(80, rate_hz, 16, "fibrillation", seed)[0],
        noises[0],
    ]
    return np.round(np.concatenate(parts))


def findings(samples, motion, rate_hz, method, cuts):
    pipeline = Pipeline(rate_hz, "ppg", method, traces=True, hindsight=True)
    updates = []
    for start, stop in pairwise([0, *cuts, len(samples)]):
        updates.append(pipeline.push(samples[start:stop], motion=motion[start:stop]))
        assert updates[-1].first_second + len(updates[-1].bpm) - 1 == int(stop / rate_hz)
    updates += [pipeline.finish(), pipeline.review()]
    beats = Beats.join([update.beats for update in updates])
    traces = [trace for update in updates for name, trace in update.traces if name == "centred"]
    return [
        beats.times_s,
        beats.reported_s,
        beats.trust,
        np.concatenate([update.quality for update in updates]),
        np.concatenate([update.bpm for update in updates]),
        np.concatenate([trace.values for trace in traces]),
    ]


@given(
    method=st.sampled_from(METHODS),
    rate_hz=st.sampled_from([25, 59.94, 100, 125, 256.3, 1000]),
    seed=st.integers(0, 1000),
    pieces=st.sampled_from([2, 9, 60, 400]),
)
def test_any_way_of_cutting_the_input_gives_the_same_findings(method, rate_hz, seed, pieces):
    samples, rng = eventful(rate_hz, seed), np.random.default_rng(seed)
    motion = rng.normal(size=(len(samples), 3))
    whole = findings(samples, motion, rate_hz, method, [])
    assert len(whole[0]) > 20
    cuts = np.sort(rng.integers(0, len(samples), pieces))
    for expected, found in zip(
        whole, findings(samples, motion, rate_hz, method, cuts), strict=True
    ):
        np.testing.assert_allclose(found, expected, atol=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate_hz", [10, 12.5, 79, 50_000])
@pytest.mark.parametrize("duration_s", [0, 0.001, 0.3, 1, 6])
def test_extreme_rates_and_short_input_get_one_verdict_a_second(method, rate_hz, duration_s):
    samples = simulated(60, rate_hz, 6, dicrotic=0.1)[0][: int(np.ceil(duration_s * rate_hz))]
    live, reviewed = run(samples, rate_hz, method)
    assert len(live.quality) == len(reviewed.quality) == int(duration_s)
    if duration_s == 6:
        assert overall_bpm(reviewed) == pytest.approx(60, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["smooth_hz", "smooth_order", "baseline_hz", "baseline_order"])
def test_every_filter_setting_runs_to_its_limits(method, name):
    samples, _ = simulated(60, dicrotic=0.1, noise=0.002)
    for value in SETTINGS[name].lowest, SETTINGS[name].highest:
        _, reviewed = run(samples, 100, method, FilterSettings(**{name: value}))
        assert 60 / np.median(np.diff(reviewed.beat_times_s)) == pytest.approx(60, rel=0.05), value


@pytest.mark.parametrize("method", METHODS)
def test_memory_stays_flat_without_hindsight(method):
    pipeline, samples, sizes = Pipeline(100, "ppg", method), eventful(100, 4), []
    for _ in range(12):
        for block in np.array_split(samples, 6):
            pipeline.push(block)
        sizes.append(len(pickle.dumps(pipeline)))
    assert max(sizes[6:]) < sizes[1] + 1000
