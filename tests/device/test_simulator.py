import time

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.ndimage import gaussian_filter1d

from monitor.device.simulator import SimulatedBoard
from monitor.device.waveforms import SimulatedSensor
from tests.device.fake_port import Heard


@pytest.mark.parametrize(
    ("sensor", "rate_hz", "signal", "channels"),
    [
        ("ppg", 1000, "ppg", ["samples"]),
        ("ecg", 1000, "ecg", ["samples"]),
        ("both", 800, "ecg", ["samples", "pulse"]),
        ("max30102", 400, "ppg", ["samples", "second_channel"]),
    ],
)
def test_it_is_labelled_and_never_ahead_of_the_clock(sensor, rate_hz, signal, channels):
    board, heard, started_s = SimulatedBoard(sensor), Heard(), time.monotonic()
    heard.listen(board, until=lambda: len(heard.samples) >= 100)
    heard.events += board.close()
    assert len(heard.samples) <= (time.monotonic() - started_s + 0.02) * rate_hz
    assert [(info.rate_hz, info.signal, info.simulated) for info in heard.infos] == [
        (rate_hz, signal, True)
    ]
    sent = SimulatedSensor(sensor).take(len(heard.samples))[0].reshape(-1, len(channels))
    for name, column in zip(channels, sent.T, strict=True):
        assert_array_equal(np.concatenate([block.channels[name] for block in heard.blocks]), column)


@pytest.mark.parametrize(("bpm", "arrival_s"), [(60, 0.15), (72, 0.22), (110, 0.3)])
def test_the_pulse_rises_fastest_a_known_time_after_the_r_peak(bpm, arrival_s):
    sensor = SimulatedSensor("both", bpm, 1000, arrival_s=arrival_s)
    samples, beats_s = map(np.concatenate, zip(*map(sensor.take, [500] * 240), strict=True))
    mean = np.mean(
        [samples[at - 100 : at + 500] for at in np.round(beats_s[1:-2] * 1000).astype(int)], 0
    )
    slope = gaussian_filter1d(mean[:, 1], 8, order=1)
    assert mean[:, 0].argmax() - 100 == pytest.approx(0, abs=1)
    assert slope.argmax() - 100 == pytest.approx(arrival_s * 1000, abs=2)
