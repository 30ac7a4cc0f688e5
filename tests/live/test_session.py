"""A session with a simulated board on a made-up clock, read step by step without its thread."""

import threading
from contextlib import contextmanager

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import monitor
from monitor.device.board import Board
from monitor.device.groups import GroupParser
from monitor.lines.live_parser import LiveLines
from monitor.live.session import Session
from monitor.storage.recorder import Recorder
from tests.device.fake_port import sketch_chunks
from tests.device.sketches import ecg, lead_off, ppg, sketch
from tests.device.virtual_board import BOOT_S, Desk, Sketch
from tests.device.virtual_link import pulse

OURS = list(sketch_chunks(pulse(8000)))
FOREIGN = sketch((8, 100, ppg))
either_sketch = pytest.mark.parametrize("chunks", [OURS, FOREIGN], ids=["ours", "foreign"])


class Rig:
    def __init__(self, monkeypatch, path):
        self.desk, self.path = Desk(monkeypatch), path
        self.session = Session(Board())

    def plug(self, chunks):
        self.desk.sketches["COM3"] = Sketch(chunks)

    def run(self, length_s):
        until_s = self.desk.now_s + length_s
        while self.desk.now_s < until_s:
            self.session._survive(self.session._step)

    def saved(self):
        self.session._survive(self.session._source.close)
        self.session.close()
        return monitor.read(self.path)


@pytest.fixture
def rig(monkeypatch, tmp_path):
    return Rig(monkeypatch, tmp_path / "out.txt")


@either_sketch
@pytest.mark.parametrize("comes_back", [True, False])
def test_a_marker_that_is_dropped_while_unplugged_keeps_its_moment(rig, chunks, comes_back):
    rig.plug(chunks)
    rig.session.start_recording(rig.path)
    rig.run(BOOT_S + 4)
    rig.desk.sketches.clear()
    rig.run(5)
    marked_s = rig.session.mark("stood up")
    rig.run(3)
    if comes_back:
        rig.plug(chunks)
        rig.run(6)
    (marker,) = rig.saved().markers
    assert (marker.time_s, marked_s) == pytest.approx((9, 9), abs=0.3)


@pytest.mark.parametrize(("chunks", "parser"), [(OURS, GroupParser), (FOREIGN, LiveLines)])
def test_a_fault_in_the_decoder_costs_only_a_gap(rig, monkeypatch, chunks, parser):
    rig.plug(chunks)
    rig.session.start_recording(rig.path)
    rig.run(BOOT_S + 3)
    with monkeypatch.context() as patch:
        patch.setattr(parser, "push", lambda *_: 1 / 0)
        patch.setattr("monitor.live.session._AFTER_FAULT_S", 0)
        rig.run(1)
    rig.run(4.2)
    assert "ZeroDivisionError" in rig.session.fault
    assert rig.session.wants_recording
    recording = rig.saved()
    assert recording.duration_s == pytest.approx(8, abs=0.2)
    assert 0.6 < np.isnan(recording.samples).sum() / recording.rate_hz < 1.5


def test_the_time_limit_counts_from_the_first_sample_after_lead_off(rig):
    rig.plug(sketch((6, 300, lead_off), (6, 200, ecg)))
    take = rig.session.start_recording(rig.path, limit_s=4)
    rig.run(BOOT_S + 11)
    assert take.is_complete
    recording = rig.saved()
    assert recording.duration_s == pytest.approx(4, abs=0.02)
    assert np.isfinite(recording.samples).all()


def test_a_failed_disk_ends_the_wish_to_record(rig):
    rig.plug(OURS)
    rig.session.start_recording(rig.path)
    rig.run(BOOT_S + 1)
    Recorder._fail(rig.session.recorder, "the disk is full")
    assert not rig.session.wants_recording
    assert "disk is full" in rig.session.disk_problem
    rig.session.close()


def test_a_choice_that_cannot_be_met_does_not_stop_a_recording(rig):
    rig.plug(FOREIGN)
    rig.session.start_recording(rig.path)
    rig.run(BOOT_S + 4)
    rig.session.choose_signal("both")
    rig.run(4.2)
    assert_array_equal(rig.saved().samples, [int(data) for _, data in FOREIGN])


def test_the_computer_stays_awake_for_as_long_as_it_records(rig, monkeypatch):
    began, ended = threading.Event(), threading.Event()

    @contextmanager
    def running(on_fail):
        began.set()
        yield
        ended.set()

    monkeypatch.setattr("wakepy.keep.running", running)
    rig.session.start_recording(rig.path)
    assert began.wait(30)
    assert not ended.is_set()
    rig.session.stop_recording()
    assert ended.wait(30)


@pytest.mark.parametrize("dead", [lambda _: 1023, lambda at_s: 500 + 90 * np.sin(at_s)])
def test_a_named_column_without_a_heart_gives_way_and_the_recording_says_so(rig, dead):
    rig.plug(chunks := sketch((20, 50, lambda at_s: b"ecg:%d,A1:%s" % (dead(at_s), ppg(at_s)))))
    rig.session.start_recording(rig.path)
    rig.run(BOOT_S + 20.1)
    saved = rig.saved()
    assert_array_equal(saved.samples[-100:], [int(d.split(b":")[-1]) for _, d in chunks[-100:]])
    assert "s on: The signal is taken from column 2 (A1)" in " ".join(saved.assumptions)
