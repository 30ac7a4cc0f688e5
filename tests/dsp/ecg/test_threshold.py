import numpy as np
import pytest

from monitor.dsp.settings import FilterSettings
from monitor.model.verdicts import Quality
from tests.dsp.ecg.signals import QRS, assert_finds, drawn, run

BEATS_S = np.arange(0.5, 29.5, 0.8)


def at_level(samples, level):
    return run(samples, 250, "threshold", filters=FilterSettings(threshold=level))[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_fixed_level_counts_from_the_baseline(sign):
    samples = sign * (drawn(BEATS_S) - 0.5 * drawn(BEATS_S[5:6])) + 512
    assert_finds(BEATS_S, at_level(samples, sign * 0.35))
    assert_finds(np.delete(BEATS_S, 5), at_level(samples, sign * 0.7))


def test_a_level_above_every_beat_gives_no_rate():
    live = at_level(drawn(BEATS_S), 2)
    assert not len(live.beats)
    assert np.isnan(live.bpm).all()


def test_a_level_that_counts_t_waves_gives_no_doubled_rate():
    live = at_level(drawn(BEATS_S, (*QRS, (0.3, 0.04, 0.6))), 0.3)
    assert len(live.beats) == 2 * len(BEATS_S)
    assert (live.quality[3:] == Quality.TOO_NOISY).all()


def test_the_adaptive_level_follows_a_fading_signal():
    live, _ = run(drawn(BEATS_S) * np.geomspace(1, 0.1, 7500), 250, "threshold")
    assert_finds(BEATS_S, live)
