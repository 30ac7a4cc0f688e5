"""The board on pseudo-terminals. The list of ports is made up, so no real port is opened."""

import errno
import os
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from numpy.testing import assert_array_equal

from monitor.device import advice, clock, connection, protocol
from monitor.device.board import Board
from monitor.device.encoder import Encoder
from monitor.model.errors import UsageError
from tests.device.fake_port import FakePort, Heard, plain_chunks, sketch_chunks
from tests.device.virtual_link import assert_one_gap, pulse

SAMPLES = pulse(1600)
CH340, MODEM = (0x1A86, 0x7523), (0x12D1, 0x1001)


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    """The system's ports: {name: (vendor, product)}."""
    ports = {}
    monkeypatch.setattr(
        "serial.tools.list_ports.comports",
        lambda: [
            SimpleNamespace(device=name, description="USB Serial", vid=vid, pid=pid)
            for name, (vid, pid) in ports.items()
        ],
    )
    return ports


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(connection, "BOOT_S", 1.0)
    monkeypatch.setattr(connection, "STALL_S", 0.6)


def hear_all(board, port, heard=None):
    heard = (heard or Heard()).listen(board, until=lambda: port.is_done)
    heard.events += board.close()
    return heard


def failure(board):
    heard = Heard()
    heard.listen(board, until=lambda: heard.state == "failed")
    assert not Heard(heard.events + board.close()).blocks
    return heard.statuses[-1].message


def test_the_board_is_found_and_no_other_device_is_touched(listed):
    with FakePort() as modem, FakePort() as port:
        listed.update({modem.path: MODEM, port.path: CH340})
        port.play(sketch_chunks(SAMPLES[:500]))
        heard = hear_all(Board(), port)
        assert not modem.was_opened
        assert not port.was_written_to
    assert [status.state for status in heard.statuses][:3] == [
        "searching",
        "connecting",
        "streaming",
    ]
    assert (
        heard.infos[0].device == f"USB Serial on {port.path}, firmware {protocol.FIRMWARE_VERSION}"
    )
    assert_array_equal(heard.samples, SAMPLES[:500])


def test_a_silent_board_does_not_hide_one_that_streams(listed, impatient, tmp_path):
    with FakePort(tmp_path / "a") as silent, FakePort(tmp_path / "b") as port:
        listed.update({silent.path: CH340, port.path: CH340})
        port.play(sketch_chunks(SAMPLES[:200]), boot_s=0.1)
        heard = hear_all(Board(), port)
    assert "failed" not in [status.state for status in heard.statuses]
    assert_array_equal(heard.samples, SAMPLES[:200])


def test_a_real_capture_comes_out_unchanged(public_data):
    capture = public_data / "captures" / "0A-1kHz.txt"
    with FakePort() as port:
        port.play([(0.0, capture.read_bytes())])
        heard = hear_all(Board(port.path, rate_hz=1000), port)
    assert_array_equal(heard.samples, np.loadtxt(capture))


@pytest.mark.parametrize("chunks", [sketch_chunks, plain_chunks])
def test_a_reader_that_falls_behind_loses_nothing(chunks):
    with FakePort() as port:
        port.play(chunks(SAMPLES))
        board, heard = Board(port.path, rate_hz=1000), Heard()
        heard.listen(board, until=lambda: heard.state == "streaming")
        time.sleep(0.9)
        hear_all(board, port, heard)
    assert_array_equal(heard.samples, SAMPLES)


@pytest.mark.parametrize(
    ("chunks", "named", "new_name"),
    [
        (sketch_chunks, False, "c"),
        (sketch_chunks, True, "b"),
        (plain_chunks, True, "c"),
        (plain_chunks, False, "b"),
    ],
)
def test_it_reconnects_and_leaves_other_boards_alone(listed, tmp_path, chunks, named, new_name):
    heard = Heard()
    with FakePort(tmp_path / "z") as other:
        with FakePort(tmp_path / "b") as port:
            listed.update({port.path: CH340, other.path: CH340})
            board = Board(port.path if named else None, rate_hz=1000)
            port.play(chunks(SAMPLES[:400]))
            heard.listen(board, until=lambda: port.is_done)
        del listed[port.path]
        unplugged_s = time.monotonic()
        heard.listen(board, until=lambda: time.monotonic() > unplugged_s + 0.5)
        heard.listen(board, until=lambda: heard.state == "reconnecting")
        assert heard.statuses[-1].message == advice.vanished(port.path)
        with FakePort(tmp_path / new_name) as port:
            listed[port.path] = CH340
            port.play(chunks(SAMPLES[400:1200]))
            hear_all(board, port, heard)
        assert not other.was_opened
    lost = np.isnan(heard.samples)
    assert_array_equal(heard.samples[~lost], SAMPLES[:1200])
    assert lost[400:900].all()
    assert lost.sum() <= (time.monotonic() - unplugged_s) * 1000


def test_damage_on_the_wire_keeps_its_place():
    lines = Encoder().encode(SAMPLES[:320]).splitlines(keepends=True)
    lines[40], lines[110], lines[210:215] = b"1" + lines[40][1:], lines[110][:1], []
    with FakePort() as port:
        port.play([(0.0, b"".join(lines))])
        heard = hear_all(Board(port.path), port)
    damaged = np.isin(np.arange(320) // 32, (1, 3, 6))
    assert_array_equal(heard.samples, np.where(damaged, np.nan, SAMPLES[:320]))


@pytest.mark.parametrize("chunks", [sketch_chunks, plain_chunks])
def test_a_board_that_was_reset_while_the_computer_slept(monkeypatch, chunks):
    awake_s = clock.now_s
    with FakePort() as port:
        port.play(chunks(SAMPLES[:400]))
        board = Board(port.path, rate_hz=1000)
        heard = Heard().listen(board, until=lambda: port.is_done)
        monkeypatch.setattr(clock, "now_s", lambda: awake_s() + 600)
        heard.listen(board, until=lambda: heard.state == "reconnecting")
        heard.events += board.read()  # opens the port again
        port.play(chunks(SAMPLES[400:1200]))
        hear_all(board, port, heard)
    assert_one_gap(heard.samples, SAMPLES[:400], SAMPLES[400:1200], 610_000, tolerance=10_000)


def test_no_board_is_a_failure_until_one_is_plugged_in(listed):
    board, heard = Board(), Heard()
    heard.events += board.read() + board.read()
    assert (heard.state, heard.statuses[-1].message) == ("failed", advice.no_board())
    with FakePort() as port:
        listed[port.path] = CH340
        port.play(sketch_chunks(SAMPLES[:100]))
        assert_array_equal(hear_all(board, port).samples, SAMPLES[:100])


def test_a_missing_port(tmp_path):
    assert "does not exist" in failure(Board(str(tmp_path / "missing")))


def test_a_file_is_no_port(tmp_path):
    FakePort().unplug()  # skips where a file is not opened as a port would be
    (tmp_path / "notes").write_text("1\n2\n")
    assert "not a serial port" in failure(Board(str(tmp_path / "notes")))


def test_a_busy_port():
    with FakePort() as port, serial.Serial(port.path, exclusive=True):
        assert "Serial Monitor" in failure(Board(port.path))


def test_a_port_that_another_program_reads_without_a_lock(monkeypatch):
    with FakePort() as port, monkeypatch.context() as patch:
        port.play([(0.0, b"512\r\n")], boot_s=0.1)
        patch.setattr("os.read", lambda *_: b"")  # the other program was quicker
        assert failure(Board(port.path)) == advice.busy(port.path)


def test_a_refused_port(monkeypatch):
    def refuse(*_):  # a mode of 000 would not stop root, who often runs CI
        raise PermissionError(errno.EACCES, "Permission denied")

    with FakePort() as port, monkeypatch.context() as patch:
        patch.setattr("os.open", refuse)
        assert failure(Board(port.path)) == advice.refused(port.path)


@pytest.mark.parametrize(
    ("cause", "message"),
    [
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", advice.busy),
        ("PermissionError(13, 'A device is not functioning.', None, 31)", advice.driver_fails),
        ("FileNotFoundError(2, 'The system cannot find the file.', None, 2)", advice.missing),
        ("OSError(22, 'The semaphore timeout period has expired.', None, 121)", advice.unusable),
    ],
)
def test_errors_as_pyserial_words_them_on_windows(monkeypatch, cause, message):
    def fail(*_, **__):
        raise serial.SerialException(f"could not open port 'COM3': {cause}")

    monkeypatch.setattr("serial.Serial", fail)
    assert failure(Board("COM3")) == message("COM3")


def test_a_column_that_the_sketch_does_not_print():
    with FakePort() as port:
        port.play(plain_chunks(SAMPLES, layout=b"1,%d\n"))
        assert "column" in failure(Board(port.path, columns=("7",)))


def test_a_stall_is_reported_and_its_backlog_kept(impatient):
    chunks = [data for _, data in sketch_chunks(SAMPLES)]
    with FakePort() as port:
        port.play([(0.0, b"".join(chunks[:50]))], boot_s=0.1)
        board, heard = Board(port.path), Heard()
        heard.listen(board, until=lambda: heard.state == "reconnecting")
        assert heard.statuses[-1].message == advice.stalled(port.path)
        port.play([(0.0, b"".join(chunks[50:]))], boot_s=0)
        hear_all(board, port, heard)
    assert heard.state == "streaming"
    assert_array_equal(heard.samples, SAMPLES)


@pytest.mark.parametrize("options", [{"baud": 0}, {"rate_hz": 0}, {"rate_hz": float("nan")}])
def test_nonsense_options_are_refused(options):
    with pytest.raises(UsageError):
        Board(**options)


def test_a_port_that_we_may_not_open_gets_its_cure():
    with FakePort() as port:
        Path(port.path).chmod(0)
        board, was_root = Board(port.path), os.geteuid() == 0
        board.read()
        if was_root:  # whom no file refuses
            os.seteuid(65534)
        try:
            (status,) = board.read()
        finally:
            if was_root:
                os.seteuid(0)
    assert status.state == "failed"
    assert "Permission to open" in status.message
