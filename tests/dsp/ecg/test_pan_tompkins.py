import numpy as np
import pytest

from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.settings import FilterSettings
from tests.dsp.ecg.signals import QRS, assert_finds, drawn, run

BEATS_S = np.arange(0.5, 29.5, 0.8)


def test_search_back_finds_a_small_beat_late():
    samples = drawn(BEATS_S, QRS) - 0.58 * drawn(BEATS_S[20:21], QRS)
    live, _ = run(samples, 250, "pan-tompkins")
    assert_finds(BEATS_S, live)
    delays_s = live.beats.reported_s - live.beat_times_s
    assert delays_s[20] > 0.5 > delays_s[19]


@pytest.mark.parametrize(("delay_s", "taken"), [(0.34, False), (0.4, True)])
def test_a_blunt_wave_is_a_t_wave_only_soon_after_a_beat(delay_s, taken):
    beats_s = BEATS_S.copy()
    beats_s[8] += 0.1  # an irregular interval halves the thresholds
    samples = drawn(beats_s, QRS) + drawn(beats_s[8:9], ((delay_s, 0.03, 0.9),))
    live, _ = run(samples, 250, "pan-tompkins")
    assert len(live.beats) == len(beats_s) + taken


def test_nothing_counts_in_the_refractory_period():
    live, _ = run(drawn(BEATS_S, QRS) + 0.9 * drawn(BEATS_S[9:10] + 0.19, QRS), 250, "pan-tompkins")
    assert len(live.beats) == len(BEATS_S)


@pytest.mark.parametrize("fault", ["artefact", "fall"])
def test_the_levels_recover(fault):
    samples = drawn(BEATS_S)
    if fault == "artefact":
        samples[2600:2610] += 80
    else:
        samples[2600:] *= 0.15
    live, _ = run(samples, 250, "pan-tompkins")
    assert_finds(BEATS_S[BEATS_S > 18.3], Update(live.beats[live.beat_times_s > 18.3]))


@pytest.mark.parametrize("rate_hz", [100, 200, 360, 1000])
@pytest.mark.parametrize("band_hz", [(5, 15), (8, 20)])
def test_the_band_is_designed_for_the_rate(rate_hz, band_hz):
    filters = FilterSettings(qrs_low_hz=band_hz[0], qrs_high_hz=band_hz[1])
    for edge_hz in band_hz:
        tone = np.sin(2 * np.pi * edge_hz * np.arange(3 * rate_hz) / rate_hz)
        update = Pipeline(rate_hz, "ecg", "pan-tompkins", filters, traces=True).push(tone)
        passed = dict(update.traces)["band-passed"].values
        assert passed[len(passed) // 3 :].std() == pytest.approx(0.5, rel=0.03)
