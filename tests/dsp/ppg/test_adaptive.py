import numpy as np
import pytest

from benchmarks.pulse_signals import beat_times_s, pulse_wave
from monitor.dsp.pipeline import Pipeline
from monitor.model.verdicts import Trust
from tests.dsp.ppg.runs import errors, overall_bpm, run, simulated


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("bpm", [30, 45, 72, 120, 180, 220])
def test_every_beat_from_30_to_220_bpm_either_way_up(bpm, polarity):
    samples, beats_s = simulated(bpm)
    live, reviewed = run(polarity * samples)
    assert errors(beats_s, reviewed) == 0
    assert live.bpm[8:] == pytest.approx(bpm, rel=0.04)


@pytest.mark.parametrize("rate_hz", [25, 33.3, 64, 117, 300, 1000, 4000])
def test_beats_fall_between_samples_at_any_rate(rate_hz):
    samples, beats_s = simulated(rate_hz=rate_hz, duration_s=20, dicrotic=0, noise=0.003)
    found_s = run(samples, rate_hz)[1].beat_times_s
    assert found_s == pytest.approx(beats_s, abs=0.015)
    assert np.diff(found_s) == pytest.approx(np.diff(beats_s), abs=0.005)


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e9, 0), (-2, 120_000), (1e-3, -5)])
def test_unit_and_offset_do_not_matter(scale, offset):
    samples, _ = simulated()
    expected_s = run(samples)[1].beat_times_s
    assert run(scale * samples + offset)[1].beat_times_s == pytest.approx(expected_s, abs=1e-6)


@pytest.mark.parametrize("bpm", [40, 60, 90])
def test_a_tall_dicrotic_wave_does_not_double_the_rate(bpm):
    samples, beats_s = simulated(bpm, dicrotic=0.65, dicrotic_delay_s=0.33)
    live, reviewed = run(samples)
    assert errors(beats_s, reviewed) == 0
    assert live.bpm[8:] == pytest.approx(bpm, rel=0.04)


def test_a_dicrotic_wave_that_comes_late_in_a_slow_cycle_is_no_beat():
    beats_s = beat_times_s("sinus", 32, 60, seed=1)
    samples = pulse_wave(beats_s, 100, 60, dicrotic=0.35, dicrotic_delay_s=0.48)
    assert overall_bpm(run(samples)[1]) == pytest.approx(32, abs=1)


@pytest.mark.parametrize("gain", [0.15, 6])
def test_a_sudden_change_of_amplitude(gain):
    samples, beats_s = simulated(breathing=0)
    change = round(100 * (beats_s[20] - 0.22))
    samples[change:] = 400 + gain * (samples[change:] - 400)
    live, reviewed = run(samples)
    assert errors(beats_s, reviewed) == 0
    assert live.bpm[-15:] == pytest.approx(72, rel=0.04)


def test_a_clipped_pulse_keeps_its_beats_and_rate():
    samples, beats_s = simulated()
    live, reviewed = run(np.minimum(samples, 510))
    assert errors(beats_s, reviewed) == 0
    assert live.bpm[4:] == pytest.approx(72, rel=0.04)


@pytest.mark.parametrize(
    ("rhythm", "bpm"), [("fibrillation", 70), ("fibrillation", 110), ("bigeminy", 65)]
)
def test_an_irregular_rhythm_is_still_a_pulse(rhythm, bpm):
    samples, beats_s = simulated(bpm, duration_s=90, rhythm=rhythm, dicrotic=0.25)
    live, reviewed = run(samples)
    assert errors(beats_s, reviewed) <= 0.03 * len(beats_s)
    assert np.isfinite(live.bpm[8:]).mean() > 0.8
    assert overall_bpm(reviewed) == pytest.approx(60 / np.diff(beats_s).mean(), rel=0.03)


def test_no_beat_is_made_up_in_a_pause():
    beats_s = np.delete(beat_times_s("sinus", 70, 90, seed=1), slice(12, None, 12))
    assert errors(beats_s, run(pulse_wave(beats_s, 100, 90))[1]) == 0


def test_a_run_of_tachycardia_is_not_thinned_to_the_usual_rate():
    beats_s = np.cumsum([0.9] * 50 + [0.42] * 20 + [0.9] * 50)
    samples = pulse_wave(beats_s, 100, 100, dicrotic=0.1, breathing=0)
    found_s = run(samples)[1].beat_times_s
    assert np.count_nonzero((found_s > 45.2) & (found_s < 53.6)) >= 17


def test_strong_breathing_in_a_child():
    samples, beats_s = simulated(130, rate_hz=300, breathing=0.5)
    assert errors(beats_s, run(samples, 300)[1]) == 0


def test_a_finger_put_on_a_raw_optical_sensor_and_taken_off():
    pulse, beats_s = simulated(duration_s=20)
    dark = np.random.default_rng(0).normal(900, 8, 1000)
    live, reviewed = run(np.concatenate([dark, 110_000 - 4 * pulse, dark]))
    assert np.isnan(live.bpm[:11]).all()
    assert live.bpm[15:30] == pytest.approx(72, rel=0.05)
    assert np.isnan(live.bpm[32:]).all()
    assert errors(beats_s + 10, reviewed) <= 2
    assert 10 < reviewed.beat_times_s[0] < reviewed.beat_times_s[-1] < 30
    assert np.isnan(reviewed.bpm[30:]).all()


def test_a_sensor_that_is_turned_over_is_followed():
    samples, beats_s = simulated(duration_s=60)
    samples[2500:] = 900 - samples[2500:]
    live, reviewed = run(samples)
    assert np.all(np.diff(live.beat_times_s) > 0.2)
    assert reviewed.beat_times_s[-25:] == pytest.approx(beats_s[-25:], abs=0.02)
    trusted = live.beats.trust == Trust.TRUSTED
    assert np.diff(live.beat_times_s)[trusted[1:] & trusted[:-1]][-35:] == pytest.approx(
        0.83, abs=0.1
    )


def test_the_first_rate_comes_within_three_seconds():
    assert run(simulated()[0])[0].bpm[2] == pytest.approx(72, rel=0.05)


@pytest.mark.parametrize("method", ["adaptive", "envelope"])
def test_beats_really_come_out_within_200_ms(method):
    samples, beats_s = simulated(rate_hz=250, duration_s=10)
    pipeline, delays_s = Pipeline(250, "ppg", method), []
    for count, sample in enumerate(samples, 1):
        for reported_s in pipeline.push([sample]).beats.reported_s:
            assert reported_s == pytest.approx(count / 250)
            delays_s.append(reported_s - beats_s[beats_s < reported_s][-1])
    assert len(delays_s) >= 8
    assert max(delays_s) < 0.2


def test_a_weak_early_beat_is_found_live_where_the_pulse_has_no_dicrotic_wave():
    beats_s = np.sort([*np.arange(0.5, 40, 0.8), 20.5 + 0.39])
    times_s = np.arange(4000) / 100
    heights = np.where(np.isclose(beats_s, 20.89), 0.22, 1)
    samples = heights @ np.exp(-0.5 * ((times_s - beats_s[:, None]) / 0.07) ** 2)
    assert np.abs(run(samples)[0].beat_times_s - 20.89).min() < 0.05


def test_the_beats_that_win_a_pulse_back_are_listed_live_as_doubtful():
    samples, beats_s = simulated()
    samples[2000:2350] = np.linspace(samples[2000], samples[2350], 350)
    live = run(samples)[0].beats
    after = live[live.times_s > 23.7]
    assert after.times_s == pytest.approx(beats_s[beats_s > 23.7], abs=0.05)
    assert (after.trust[0], after.trust[-1]) == (Trust.DOUBTFUL, Trust.TRUSTED)
