import time

import pytest
from numpy.testing import assert_array_equal

from monitor.device.simulator import SimulatedBoard
from monitor.device.waveforms import SimulatedHeart
from tests.device.fake_port import Heard


@pytest.mark.parametrize("signal", ["ppg", "ecg"])
def test_it_is_labelled_and_never_ahead_of_the_clock(signal):
    board, heard, started_s = SimulatedBoard(signal), Heard(), time.monotonic()
    heard.listen(board, until=lambda: len(heard.samples) >= 300)
    heard.events += board.close()
    assert len(heard.samples) <= (time.monotonic() - started_s + 0.02) * 1000
    assert [(info.rate_hz, info.signal, info.simulated) for info in heard.infos] == [
        (1000, signal, True)
    ]
    assert_array_equal(heard.samples, SimulatedHeart(signal).take(len(heard.samples))[0])
