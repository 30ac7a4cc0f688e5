import numpy as np
import pytest

from monitor.device.source import StreamInfo
from monitor.device.waveforms import SimulatedSensor
from monitor.dsp.choices import Choices
from monitor.live.follower import Follower
from monitor.model.block import Block

BOTH = StreamInfo(800, signal="ecg", with_pulse=True)
ECG, PULSE = SimulatedSensor("both", arrival_s=0.25).take(800 * 30)[0].T


def follow(choices, pulse=PULSE):
    follower, whole = Follower(choices), Block(ECG, pulse=pulse)
    follower.handle([BOTH, *(whole[start : start + 96] for start in range(0, len(whole), 96))])
    assert not follower.fault
    return follower.scope


def test_both_traces_and_the_arrival_time_are_there():
    scope = follow(Choices())
    assert scope.arrival_ms == pytest.approx(250, abs=2)
    assert scope.traces["pulse"].end_s == pytest.approx(scope.traces["clean"].end_s, abs=0.2)


def test_the_arrival_time_goes_with_the_finger_and_the_rate_stays():
    scope = follow(Choices(), np.where(np.arange(len(PULSE)) < 800 * 15, PULSE, 400.0))
    assert dict(scope.arrivals)[15] == pytest.approx(250, abs=3)
    assert scope.arrival_ms is None
    assert scope.reading.bpm == pytest.approx(72, abs=3)


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_either_can_be_watched_alone(signal):
    scope = follow(Choices(signal))
    assert (scope.signal, scope.arrival_ms) == (signal, None)
    assert (
        scope.traces["raw"].samples(1).tolist()
        == {"ecg": ECG, "ppg": PULSE}[signal][-800:].tolist()
    )
