import numpy as np
import pytest

from monitor.dsp.rhythm.intervals import mean_rate_bpm, overall_rate_bpm, usable_intervals

NO_GAPS = np.empty((0, 2))


def rest_then_run():
    """Beats at 60 bpm for 30 s, then 90 s at 160 bpm from the spectrum alone."""
    times_s = np.arange(31.0)
    without_beats = np.arange(120) >= 30
    return times_s, np.ones(30, bool), np.where(without_beats, 160.0, 60.0), without_beats


def test_the_overall_rate_counts_seconds_without_beats_by_their_time():
    assert overall_rate_bpm(*rest_then_run()) == pytest.approx(135)


@pytest.mark.parametrize(
    ("span_s", "bpm"), [((0, 20), 60), ((50.5, 51.2), 160), ((20, 40), 110), ((130, 140), None)]
)
def test_the_rate_of_a_span(span_s, bpm):
    assert overall_rate_bpm(*rest_then_run(), *span_s) == pytest.approx(bpm)


@pytest.mark.parametrize("without_beats", [None, np.zeros(40, bool)])
def test_with_beats_throughout_it_is_their_mean_rate(without_beats):
    times_s = np.cumsum(np.random.default_rng(0).uniform(0.6, 1, 40))
    usable = np.arange(39) % 7 > 0
    found = overall_rate_bpm(times_s, usable, np.full(40, 99.0), without_beats)
    assert found == mean_rate_bpm(times_s, usable)


def test_no_interval_is_usable_where_the_rate_is_from_the_spectrum():
    times_s, good = np.arange(0.5, 6), np.zeros(6, np.int8)
    usable = usable_intervals(times_s, np.ones(6, bool), good, NO_GAPS, np.arange(6) == 3)
    assert usable.tolist() == [True, True, False, False, True]
