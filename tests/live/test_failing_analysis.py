"""A failure in the analysis costs a recording nothing."""

import numpy as np
import pytest

from monitor.cli import main
from monitor.device.source import StreamInfo
from monitor.dsp.choices import Choices
from monitor.dsp.ppg.adaptive.method import Adaptive
from monitor.live.follower import Follower
from monitor.model.block import Block
from tests.device.fake_port import FakePort, sketch_chunks
from tests.samples import simulated


def throw(*_):
    raise IndexError("made to fail")


def test_record_goes_on_and_says_so_once(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(Adaptive, "push", throw)
    samples, out = simulated(seconds=9, rate_hz=1000)[0], tmp_path / "out.txt"
    with FakePort() as port:
        port.play((at_s / 10, data) for at_s, data in sketch_chunks(samples))
        assert main(["record", "--port", port.path, "-o", str(out), "--seconds", "8"]) == 0
    assert np.array_equal(np.loadtxt(out), samples[:8000])
    assert capsys.readouterr().err.count("made to fail") == 1


def test_the_old_rate_goes_and_a_new_one_comes(monkeypatch):
    parts = [Block(part) for part in np.split(simulated(seconds=30)[0], 3)]
    follower = Follower(Choices())
    follower.handle([StreamInfo(250, signal="ppg"), parts[0]])
    assert follower.scope.reading.bpm == pytest.approx(72, abs=3)
    with monkeypatch.context() as patch:
        patch.setattr(Adaptive, "push", throw)
        follower.handle([parts[1]])
    assert "made to fail" in follower.fault
    assert follower.scope.reading is None
    follower.handle([parts[2]])
    assert follower.scope.reading.time_s == 30
    assert follower.scope.reading.bpm == pytest.approx(72, abs=3)
