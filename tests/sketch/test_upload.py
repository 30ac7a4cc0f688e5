"""Uploading to a simulated board with the real bootloaders."""

import pytest

from monitor.cli import main
from monitor.device import ports
from monitor.device.link import open_port
from monitor.device.setting import Setting
from monitor.device.upload import bootloader, uploader
from monitor.device.upload.image import image_path, read_image
from monitor.device.upload.uploader import upload
from monitor.model.errors import MonitorError
from tests.device.fake_port import FakePort
from tests.sketch import tools
from tests.sketch.bare_board import BareBoard

PULSE = Setting()


def assert_holds(board, setting, before):
    image = read_image(image_path(setting))
    assert board.flash.startswith(image)
    unused = len(image) + bootloader.PAGE_BYTES
    assert board.flash[unused:] == before[unused:]  # with the bootloader


@pytest.mark.parametrize(
    ("kind", "options", "setting"),
    [
        ("old", "--signal both", Setting("both")),
        ("optiboot", "--sensor max30102 --accelerometer", Setting("max30102", True)),
    ],
)
def test_the_command_finds_the_bootloader_and_avrdude_agrees(
    tmp_path, capsys, kind, options, setting
):
    board = BareBoard(tmp_path, kind)
    before = board.flash
    with board.plugged_in() as port:
        assert main(["upload", "--yes", "--port", port, *options.split()]) == 0
        assert "flash verified" in board.avrdude(port, f"flash:v:{image_path(setting)}:i")
    assert f"is set up: {setting.label}." in capsys.readouterr().out
    assert_holds(board, setting, before)


@pytest.mark.parametrize("kind", ["old", "optiboot"])
def test_after_a_pulled_cable_the_board_idles_and_a_second_try_works(tmp_path, kind):
    board, shares = BareBoard(tmp_path, kind), []
    before = board.flash
    with board.plugged_in(pulled_after=900) as port, pytest.raises(MonitorError, match="cable"):
        upload(port, PULSE)
    assert board.flash[128:640] != before[128:640]
    events = tmp_path / "events"
    half_written = {"flash": tmp_path / "flash", "mcu": "atmega328p", "seconds": 0.1}
    assert not tools.call(*tools.simulator_command(**half_written, events=events)).stdout
    assert not events.read_text()

    with board.plugged_in() as port:
        upload(port, PULSE, lambda _, share: shares.append(share))
    assert_holds(board, PULSE, before)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_another_chip_is_left_as_it_is(tmp_path):
    board = BareBoard(tmp_path, "atmega168")
    before = board.flash
    with board.plugged_in() as port, pytest.raises(MonitorError, match="signature is 1e 94 06"):
        upload(port, PULSE)
    assert board.flash == before


def test_reading_back_finds_a_single_wrong_bit(tmp_path):
    image = read_image(image_path(PULSE))
    worn = next(at for at in range(300, len(image)) if image[at] < 0x80)
    with (
        BareBoard(tmp_path, "optiboot").plugged_in(worn_byte=worn) as port,
        pytest.raises(MonitorError, match="did not store"),
    ):
        upload(port, PULSE)


def test_firmware_that_does_not_run_is_not_called_a_success(tmp_path, monkeypatch):
    monkeypatch.setattr(uploader, "read_image", lambda _: b"\xff\xcf")
    monkeypatch.setattr(uploader, "_GREETING_S", 0.3)
    with (
        BareBoard(tmp_path, "optiboot").plugged_in() as port,
        pytest.raises(MonitorError, match="16 MHz"),
    ):
        upload(port, PULSE)


def test_a_board_without_our_bootloaders_is_sent_to_the_ide(monkeypatch):
    for name in ("_CALL_S", "_START_S", "_ANSWER_S"):
        monkeypatch.setattr(bootloader, name, 0.01)
    with FakePort() as port:
        port.play(((at / 50, b"512\r\n\x14\x10\r\n") for at in range(1000)), boot_s=0)
        with pytest.raises(MonitorError, match=r"nothing was changed.*Arduino IDE"):
            upload(port.path, PULSE)


def test_firmware_that_would_reach_the_bootloader_is_never_sent(monkeypatch):
    monkeypatch.setattr(uploader, "read_image", lambda _: bytes(0x7801))
    with FakePort() as port:
        with pytest.raises(MonitorError, match="overwrite the bootloader"):
            upload(port.path, PULSE)
        assert not port.was_opened


def test_a_board_that_is_being_recorded_is_not_touched(capsys):
    with FakePort() as port, open_port(port.path, 115200, 0.1):
        assert main(["upload", "--yes", "--port", port.path]) == 1
        assert not port.was_written_to
    assert "busy" in capsys.readouterr().err


@pytest.fixture
def uploads(monkeypatch):
    """What would have been uploaded to the one board that seems to be plugged in."""
    done = []
    found = [ports.PortInfo("COM7", "", True), ports.PortInfo("COM1", "", False)]
    monkeypatch.setattr(ports, "list_ports", lambda: found)
    monkeypatch.setattr(uploader, "upload", lambda port, setting, _: done.append((port, setting)))
    return done


@pytest.mark.parametrize(("answer", "status"), [("y", 0), (" Yes", 0), ("", 1), ("no", 1)])
def test_it_asks_first(uploads, monkeypatch, answer, status):
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: answer)
    assert main(["upload"]) == status
    assert uploads == [("COM7", PULSE)] * (status == 0)


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ("", "Add --yes"),
        ("--yes --signal ecg --sensor max30102", "Leave out --signal or --sensor"),
        ("--yes --signal both --accelerometer", "Leave out --accelerometer"),
    ],
)
def test_a_script_must_agree_and_ask_for_what_exists(uploads, capsys, options, cure):
    assert main(["upload", *options.split()]) == 2
    assert cure in capsys.readouterr().err
    assert uploads == []


@pytest.mark.parametrize("boards", [[], ["COM7", "COM8"]])
def test_it_never_guesses_the_port(uploads, monkeypatch, capsys, boards):
    monkeypatch.setattr(ports, "list_ports", lambda: [ports.PortInfo(b, "", True) for b in boards])
    assert main(["upload", "--yes"]) == 1
    assert "--port" in capsys.readouterr().err
    assert uploads == []
