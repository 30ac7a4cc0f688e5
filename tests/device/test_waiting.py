"""Finding the speed, waiting, sending and letting go, with simulated boards on a made-up clock."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.device import advice, protocol
from monitor.device.bauds import USUAL_BAUDS
from monitor.device.board import Board
from tests.device.fake_port import sketch_chunks
from tests.device.sketches import chords, ecg, lead_off, olimex, packets, ppg, rate_of, sketch
from tests.device.virtual_board import Desk, Sketch
from tests.device.virtual_link import later, pulse


@pytest.fixture
def desk(monkeypatch):
    return Desk(monkeypatch)


def plugged(desk, *arguments, port="COM3", **options):
    desk.sketches[port] = Sketch(*arguments, **options)
    return desk.sketches[port]


def assert_ends_as_sent(desk, chunks, count):
    assert_array_equal(desk.samples[-count:], [int(data) for _, data in chunks[-count:]])
    assert np.isfinite(desk.samples).all()


@pytest.mark.parametrize("baud", USUAL_BAUDS)
def test_the_speed_is_found_with_one_reset_and_nothing_written(desk, baud):
    chunks = sketch((9, 50, ppg))
    device, board = plugged(desk, chunks, baud), Board()
    desk.run(board, 10.6)
    assert (board.transcript.baud, device.resets, device.written) == (baud, 1, b"")
    assert_ends_as_sent(desk, chunks, 200)
    assert "failed" not in [status.state for status in desk.statuses]


def test_the_speed_of_packets_is_found(desk):
    plugged(desk, packets(olimex, 256, 6, 7), 57600)
    assert rate_of(desk.run(Board(), 8)) == pytest.approx(256, rel=0.005)


def test_boot_junk_does_not_send_the_search_away(desk):
    samples = pulse(2048)
    plugged(desk, later(sketch_chunks(samples), 1.2), prompt=b"\x00\xf8\xfe" * 100)
    assert_array_equal(desk.run(Board(), 5).samples, samples)


def test_a_given_speed_is_kept_and_named_if_it_is_wrong(desk):
    plugged(desk, sketch((9, 50, ppg)), 9600)
    desk.run(Board(baud=115200), 6)
    assert (desk.state, desk.status.cause) == ("failed", "wrong baud")
    assert desk.status.message == advice.wrong_baud("COM3", 115200)


def test_an_unusual_speed_is_given_up_on(desk):
    device = plugged(desk, sketch((30, 20, ppg)), 2400)
    desk.run(Board(), 22)
    assert (desk.state, desk.status.cause, desk.status.released) == ("failed", "wrong baud", True)
    assert (device.resets, device.is_open, desk.blocks) == (1, False, [])


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        ((12, 1, None), "silent"),
        ((12, 2, lambda _: b"Place your finger on the MAX30102\r\n"), "foreign text"),
        ((12, 200, lead_off), "leads off"),
        ((12, 900, lambda _: b"!"), "leads off"),
        ((11, 2, lambda _: b"0\r\n"), "no waveform"),
    ],
)
def test_it_waits_and_says_what_is_arriving(desk, before, cause):
    chunks = sketch(before, (4, 200, ecg))
    device, board = plugged(desk, chunks), Board()
    desk.run(board, 11)
    assert (desk.state, desk.status.cause) == ("connecting", cause)
    assert "upload" not in desk.status.message.lower()
    desk.run(board, 7)
    assert (desk.state, device.resets) == ("streaming", 1)
    assert rate_of(desk) == pytest.approx(200, rel=0.005)
    assert_array_equal(desk.samples[-780:], [int(data) for _, data in chunks[-780:]])
    said = ["Place your finger on the MAX30102"] * (cause == "foreign text")
    assert board.transcript.messages == said


@pytest.mark.parametrize("before_s", [0, 3])
def test_a_fault_of_our_own_sketchs_sensor_is_all_that_is_said(desk, before_s):
    fault = protocol.fault_line(protocol.Fault("sensor-missing")) + b"\r\n"
    faults = sketch((30, 1, lambda _: fault), start_s=before_s)
    plugged(desk, [*(sketch_chunks(pulse(1000 * before_s)) if before_s else ()), *faults])
    desk.run(Board(), 30)
    (message,) = {status.message for status in desk.statuses} - {""}
    assert "MAX30102 does not answer" in message == desk.status.message


@pytest.mark.parametrize(
    "idle", [lambda _: b"BPM: 0\n", lambda at_s: b"IR=%d No finger?\n" % (900 + at_s)]
)
def test_a_sketch_that_idles_slowly_for_long_is_not_given_up_on(desk, idle):
    plugged(desk, sketch((20, 1, idle), (5, 25, ppg)))
    assert desk.run(Board(), 26).state == "streaming"
    assert "failed" not in [status.state for status in desk.statuses]


def test_a_prompt_at_another_speed_is_shown_after_one_more_reset(desk):
    device = plugged(desk, sketch((4, 50, ppg)), 9600, b"\n", b"Press any key to start\r\n")
    desk.run(board := Board(), 12)
    assert (board.transcript.messages, device.resets) == (["Press any key to start"], 2)
    board.send("")
    assert desk.run(board, 4).state == "streaming"


@pytest.mark.parametrize(
    ("pace_hz", "form"),
    [
        (1.2, b"BPM: %d\r\n"),
        (1, b"Heart rate:%d.00bpm / SpO2:97%%\r\n"),
        (50, b"BPM=%d\r\n"),
        (1, b"%d\n"),
    ],
)
def test_a_sketch_that_prints_only_a_rate_is_told_so(desk, pace_hz, form):
    plugged(desk, sketch((40, pace_hz, lambda at_s: form % (70 + int(at_s) % 5))))
    desk.run(board := Board(), 17)
    assert (desk.state, desk.status.cause) == ("failed", "no waveform")
    assert "needs the waveform" in desk.status.message
    desk.events += board.close()
    assert not desk.blocks


def test_a_bare_rate_that_is_printed_fast_gets_a_hint(desk):
    plugged(desk, sketch((12, 50, lambda at_s: b"%d\n" % (70 + int(at_s) % 5))))
    assert "needs the waveform" in desk.run(Board(), 10).status.message


def test_a_waveform_under_the_name_of_a_rate_is_read(desk):
    plugged(desk, sketch((6, 50, lambda at_s: b"HeartRate:" + ppg(at_s))))
    assert (desk.run(Board(), 7.6).status.message, len(desk.samples)) == ("", 300)


@pytest.mark.parametrize(("baud", "given"), [(115200, None), (230400, 230400)])
def test_a_command_is_sent_once_when_the_sketch_can_hear_it(desk, baud, given):
    device = plugged(desk, packets(chords, 250, 6, 8), baud, command=b"START\n")
    desk.run(Board(baud=given, send="START"), 9)
    assert (device.written, desk.state) == (b"START\n", "streaming")


def test_a_command_is_tried_at_other_speeds(desk):
    device = plugged(desk, packets(chords, 250, 3, 12), 230400, command=b"START\n")
    assert (desk.run(Board(send="START"), 24).state, device.resets) == ("streaming", 1)


def test_a_silent_port_is_let_go_and_left_alone_until_it_is_plugged_in_anew(desk):
    device, board = plugged(desk), Board()
    desk.run(board, 200)
    assert (device.resets, device.is_open, device.written) == (1, False, b"")
    assert (desk.state, desk.status.cause, desk.status.released) == ("failed", "silent", True)
    assert "upload" in desk.status.message
    desk.sketches.clear()
    assert desk.run(board, 1).status.cause == "no board"
    plugged(desk, sketch_chunks(pulse(1000)))
    assert desk.run(board, 2.5).state == "streaming"


def test_a_port_that_is_to_be_kept_is_kept(desk):
    device = plugged(desk, later(sketch_chunks(pulse(1000)), 100))
    assert (desk.run(Board(keep_port=True), 102).state, device.resets) == ("streaming", 1)


def test_look_alike_devices_are_reset_twice_at_most(desk):
    devices = [plugged(desk, port=port) for port in ("COM3", "COM4", "COM5")]
    desk.run(Board(), 300)
    assert [device.resets for device in devices] == [2, 2, 1]
    assert not any(device.is_open for device in devices)


def test_the_board_that_talks_is_waited_for_beside_a_silent_one(desk):
    plugged(desk, later(sketch((9, 50, ppg)), 9), prompt=b"Starting\r\n")
    plugged(desk, port="COM4")
    assert (desk.run(Board(), 25).state, desk.status.port) == ("streaming", "COM3")


def test_disconnect_frees_the_port_and_reconnect_continues_the_axis(desk):
    device, board = plugged(desk, sketch_chunks(pulse(4000))), Board()
    desk.run(board, 3.5).events += board.disconnect()
    desk.run(board, 10)
    assert (device.is_open, desk.status.cause, desk.status.released) == (
        False,
        "disconnected",
        True,
    )
    board.reconnect()
    desk.run(board, 4)
    assert len(desk.samples) == pytest.approx(16_000, abs=300)


def test_a_column_is_chosen_live_as_a_new_stream(desk):
    line = lambda at_s: b"ppg:%s ecg:%s" % (ppg(at_s).strip(), ecg(at_s))  # noqa: E731
    device, board = plugged(desk, chunks := sketch((8, 100, line))), Board()
    desk.run(board, 5)
    assert (board.transcript.columns, board.transcript.chosen) == (("ppg", "ecg"), ("ppg",))
    assert board.transcript.lines[0] == chunks[0][1].decode().strip()
    board.choose_columns(("ecg",))
    desk.run(board, 5)
    assert desk.infos[-1].begins_anew(desk.infos[0])
    assert (board.transcript.chosen, device.resets, len(desk.samples)) == (("ecg",), 1, 800)
    assert_array_equal(desk.samples[-400:], [int(d.split(b":")[-1]) for _, d in chunks[-400:]])
