"""The sketch with a model of the MAX30102, built with the Arduino core and as for the package."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.device.encoder import Encoder
from monitor.device.groups import GroupParser
from monitor.device.pieces import Break
from monitor.device.waveforms import SimulatedSensor
from tests.sketch.nano import assert_all_arrived, channel, checks_in, decode

LIGHT = (np.arange(640) * 100_003 % 2**18).reshape(-1, 2)  # 0.8 s, with every bit at work
IN_FLIGHT = 12


@pytest.fixture(params=["nano", "package"])
def board(request, nano):
    return nano("max30102", board=request.param)


def received(stream):
    heard = decode(stream)
    return np.column_stack([heard.samples, channel(heard, "second_channel")])


def follow(stream):
    """The faults that the monitor would show in turn, and the readings between restarts."""
    parser, faults, runs = GroupParser(), [""], [[]]
    for line in stream.splitlines()[:-1]:
        for piece in parser.push([line], 0.0):
            if isinstance(piece, Break):
                runs.append([])
            else:
                runs[-1] += zip(piece.samples, piece.second_channel, strict=True)
        if parser.fault != faults[-1]:
            faults.append(parser.fault)
    return faults[1:], runs


@pytest.mark.parametrize("clock", [0.985, 1.015])
def test_every_sample_arrives_whole_at_the_sensor_s_own_pace(board, clock):
    run = board.run(LIGHT, sensor_clock=clock)
    assert_all_arrived(received(run.stream), LIGHT, IN_FLIGHT)
    assert Encoder("max30102").encode(LIGHT).startswith(run.stream)
    [last] = run.cycles_of(f"light {len(LIGHT) - 1}") - run.cycles_of("light 0")
    assert (len(LIGHT) - 1) / last * 16e6 == pytest.approx(400 * clock, rel=0.001)
    assert board.program.warnings == []


@pytest.mark.parametrize(("from_s", "stall_s"), [(0.1, 0.06), (0.1, 0.1), (0.105, 0.1), (0.1, 0.3)])
def test_an_overflow_is_a_gap_in_its_place(board, from_s, stall_s):
    stream = board.run(LIGHT, stall=(from_s, from_s + stall_s)).stream
    got = received(stream)
    kept = np.flatnonzero(np.isfinite(got[:, 0]))
    rows = [LIGHT.tolist().index(row) for row in got[kept].tolist()]
    assert np.abs(rows - kept).max() <= (stall_s > 0.08)
    assert kept[-1] > len(LIGHT) - IN_FLIGHT
    assert len(got) - len(kept) == checks_in(stream)[-1].dropped >= stall_s * 400 - 32


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        ({"unplugged": (0, 9)}, "MAX30102 does not answer"),
        ({"shorted": (0, 9)}, "bus hangs"),
        ({"part_id": 0x11}, "does not behave as a MAX30102"),
    ],
)
def test_without_a_working_sensor_it_keeps_saying_why(board, mishap, cause):
    stream = board.run(LIGHT, seconds=0.7, **mishap).stream
    [fault], runs = follow(stream)
    assert cause in fault
    assert runs == [[]]
    assert stream.count(b"#::fault=") == stream.count(b"#::heart-monitor") == 2


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [("unplugged", "does not answer"), ("dip", "does not answer"), ("shorted", "bus hangs")],
)
def test_it_recovers_by_itself_and_invents_no_sample(board, mishap, cause):
    light = np.resize(LIGHT, (400 if mishap == "shorted" else 170, 2))
    (fault, cleared), runs = follow(board.run(light, **{mishap: (0.2035, 0.3)}).stream)
    assert cause in fault
    assert cleared == ""
    for run in runs:
        start = light.tolist().index(list(run[0]))
        assert len(run) >= 64
        assert_array_equal(run, light[start : start + len(run)])
    assert len(runs) == 2


def test_a_sensor_that_a_reset_left_in_mid_byte_is_freed_at_once(board):
    stream = board.run(LIGHT[:64], mid_byte=8).stream
    assert_all_arrived(received(stream), LIGHT[:64], IN_FLIGHT)
    assert b"fault" not in stream


def test_with_an_accelerometer_the_longest_lines_fit_and_the_led_follows_the_beat(nano):
    light, beats_s = SimulatedSensor("max30102", 120).take(1000)
    light += 100_000
    run = nano("max30102", True, board="package").run(light, np.tile([1001, 1002, 1003], (1000, 1)))
    assert_all_arrived(received(run.stream), light, IN_FLIGHT)
    assert (channel(decode(run.stream), "motion") == [1001, 1002, 1003]).all()
    np.testing.assert_allclose(run.flashes_s[-3:], beats_s[-3:], atol=0.15)
