"""The firmware that the package carries."""

import pytest

from monitor.device.encoder import Encoder
from monitor.device.setting import SETTINGS
from monitor.device.upload.image import image_path, read_image
from monitor.device.waveforms import SimulatedSensor
from monitor.model.errors import MonitorError
from tests.sketch import tools


@pytest.mark.parametrize("setting", SETTINGS, ids=lambda setting: setting.name)
def test_it_is_what_the_source_gives_and_sends_its_setting_s_stream(nano, setting):
    board = nano(setting.sensor, setting.accelerometer, board="package")
    is_current = read_image(image_path(setting)) == board.program.flash.read_bytes()
    assert is_current, "run `python -m arduino.build` on Debian 12"
    samples = SimulatedSensor(setting.sensor).take(100)[0]
    motion = [[1, 20, 300]] * 100 if setting.accelerometer else None
    stream = board.run(samples, motion).stream
    assert b"#::n=64" in stream
    assert Encoder(setting.sensor).encode(samples, motion).startswith(stream)


def test_the_arduino_core_and_ours_send_the_same_bytes_at_the_same_instants(nano):
    samples = SimulatedSensor("ppg").take(300)[0]
    theirs, ours = (nano(board=board).run(samples) for board in ("nano", "package"))
    assert theirs.stream.split()[:300] == ours.stream.split()[:300]
    assert len(set(theirs.sample_cycles - ours.sample_cycles)) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: lines[:-1],
        lambda lines: lines[:5] + lines[6:],
        lambda lines: [lines[0].replace("0C94", "0C95", 1), *lines[1:]],
        lambda lines: [":00", "é"],
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage):
    lines = image_path(SETTINGS[0]).read_text().splitlines()
    (path := tmp_path / "firmware.hex").write_text("\n".join(damage(lines)), encoding="utf-8")
    with pytest.raises(MonitorError, match="Install heart-monitor again"):
        read_image(path)


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
def test_missing_tools_skip_but_fail_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr("shutil.which", lambda _: None)
    with pytest.raises(outcome.Exception, match="apt-get install"):
        tools.require_tools()
