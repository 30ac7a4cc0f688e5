import numpy as np
import pytest

import monitor
from monitor.device.source import StreamInfo
from monitor.dsp.choices import Choices
from monitor.live.follower import Follower
from monitor.live.session import Session
from monitor.model.block import Block
from tests.samples import simulated


def blocks(samples):
    return [Block(part) for part in np.array_split(samples, len(samples) // 25)]


def test_an_unstated_ecg_is_recognised_when_the_electrodes_go_on():
    follower = Follower(Choices())
    samples = np.concatenate([np.full(5000, 400.0), simulated("ecg", 15)[0]])
    follower.handle([StreamInfo(250), *blocks(samples)])
    assert follower.scope.method.name == "auto"
    assert follower.scope.now_s == pytest.approx(35)
    assert follower.scope.reading.bpm == pytest.approx(72, abs=3)
    assert "inferred" in follower.assumptions[0]


def test_the_measured_clock_corrects_the_rate():
    rates_bpm = []
    for true_rate_hz in (None, 252.5):
        follower = Follower(Choices())
        follower.handle([StreamInfo(250, true_rate_hz, "ppg"), *blocks(simulated(seconds=12)[0])])
        rates_bpm.append(follower.scope.reading.bpm)
    assert rates_bpm[1] / rates_bpm[0] == pytest.approx(1.01)


def test_another_method_has_a_rate_at_once():
    follower = Follower(Choices())
    follower.handle([StreamInfo(250, signal="ppg"), *blocks(simulated(seconds=20.3)[0])])
    follower.choose(Choices().with_method("spectral"))
    assert follower.scope.method.name == "spectral"
    assert follower.scope.reading.time_s == 20
    assert follower.scope.reading.bpm == pytest.approx(72, abs=3)


class Script:
    """A source whose events all come as it is closed."""

    def __init__(self, events):
        self._events = events

    def read(self):
        return []

    def close(self):
        return self._events


def test_a_board_that_comes_back_as_another_stream_gets_another_file(tmp_path):
    pulse, ecg = np.arange(50.0), np.arange(70.0)
    events = [StreamInfo(250, signal="ppg"), Block(pulse), StreamInfo(500, None, "ecg"), Block(ecg)]
    session = Session(Script(events))
    session.start_recording(tmp_path / "first.txt")
    session.start()
    session.close()
    first, second = monitor.read(tmp_path / "first.txt"), monitor.read(session.recorder.path)
    assert (first.rate_hz, first.samples.tolist()) == (250, pulse.tolist())
    assert (second.rate_hz, second.signal, second.samples.tolist()) == (500, "ecg", ecg.tolist())
