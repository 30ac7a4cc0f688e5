import numpy as np
import pytest

import monitor
from monitor.device.waveforms import SimulatedSensor

RATE_HZ = 800


def simulated_pair(bpm=72, arrival_s=0.22, seed=0):
    return SimulatedSensor("both", bpm, RATE_HZ, seed, arrival_s).take(40 * RATE_HZ)[0]


def arrival_ms(pair, rate_hz=RATE_HZ, **options):
    return monitor.analyze(pair, rate_hz, signal="both", **options).pulse_arrival_ms


@pytest.mark.parametrize(
    ("bpm", "arrival_s", "live"),
    [(50, 0.3, False), (72, 0.22, True), (110, 0.15, False), (160, 0.45, False)],
)
def test_a_known_delay_is_found_within_2_ms_also_beyond_the_next_beat(bpm, arrival_s, live):
    found_ms = arrival_ms(simulated_pair(bpm, arrival_s), live=live)
    assert found_ms == pytest.approx(1000 * arrival_s, abs=2)


def test_the_pulse_may_point_down_and_either_signal_may_have_a_gap():
    pair = simulated_pair() * [1, -1]
    pair[8000:12_000, 0] = pair[20_000:24_000, 1] = np.nan
    result = monitor.analyze(pair, RATE_HZ, signal="both")
    assert result.to_dict()["pulse_arrival_ms"] == pytest.approx(220, abs=2)
    assert np.isnan(result.beat_arrival_ms[np.abs(result.beat_times_s - 27.3) < 2]).all()
    assert np.nanmax(np.abs(result.beat_arrival_ms - 220)) < 10


@pytest.mark.parametrize("other", ["flat", "another heart"])
def test_without_its_own_pulse_an_ecg_has_no_arrival_time(other):
    pair = simulated_pair()
    pair[:, 1] = 400 if other == "flat" else simulated_pair(bpm=77, seed=1)[:, 1]
    result = monitor.analyze(pair, RATE_HZ, signal="both")
    assert result.pulse_arrival_ms is None
    assert result.heart_rate_bpm == pytest.approx(72, abs=1)


@pytest.mark.parametrize("number", ["01", "11", "29"])
def test_it_follows_a_shift_of_a_real_pulse(public_data, number):
    recording = monitor.read(public_data / "bidmc" / f"bidmc_{number}_Signals.csv", signal="both")
    found_ms = [
        arrival_ms(np.column_stack([recording.samples, np.roll(recording.pulse, shift)]), 125)
        for shift in (0, 15)
    ]
    assert found_ms[1] - found_ms[0] == pytest.approx(120, abs=1)
