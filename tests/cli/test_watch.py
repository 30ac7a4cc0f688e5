import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import monitor
from monitor.cli import main, watch
from tests.device.fake_port import FakePort, plain_chunks, sketch_chunks
from tests.samples import simulated

SAMPLES = simulated(seconds=20, rate_hz=1000)[0]
COMMAND = (sys.executable, "-m", "monitor")


def faster(chunks, factor=10):
    return ((at_s / factor, data) for at_s, data in chunks)


def test_record_saves_exactly_the_seconds_asked_for(tmp_path, capsys):
    out = tmp_path / "out.txt"
    with FakePort() as port:
        port.play(faster(sketch_chunks(SAMPLES)))
        assert main(["record", "--port", port.path, "-o", str(out), "--seconds", "15"]) == 0
    assert np.array_equal(np.loadtxt(out), SAMPLES[:15000])
    assert monitor.read(out).signal == "ppg"
    assert "bpm  good" in capsys.readouterr().out


def test_record_goes_on_in_the_same_file_after_the_board_was_unplugged(tmp_path):
    out, link = tmp_path / "out.txt", tmp_path / "port"
    with FakePort(link) as port:
        port.play(sketch_chunks(SAMPLES[:1024]))
        process = subprocess.Popen([*COMMAND, "record", "--port", link, "-o", out])
        port.wait()
    try:
        time.sleep(1)
        with FakePort(link) as port:
            port.play(sketch_chunks(SAMPLES[1024:2048]))
            port.wait()
    finally:
        process.terminate()
        assert process.wait(60) == 0
    assert np.array_equal(np.loadtxt(out), SAMPLES[:2048])
    assert np.isnan(monitor.read(out).samples[1024:2000]).all()


@pytest.mark.parametrize(
    ("name", "chunks"),
    [("SIGINT", sketch_chunks), ("SIGTERM", plain_chunks), ("SIGHUP", sketch_chunks)],
)
def test_being_told_to_stop_loses_nothing(tmp_path, name, chunks):
    out = tmp_path / "out.txt"
    program = (  # as from a terminal, even if the tests run under nohup
        "import runpy, signal; signal.signal(signal.SIGHUP, signal.SIG_DFL);"
        "runpy.run_module('monitor')"
    )
    with FakePort() as port:
        port.play(chunks(SAMPLES[:1010]))
        command = [sys.executable, "-c", program, "record", "--port", port.path, "-o", out]
        with subprocess.Popen(command) as process:
            port.wait()
            process.send_signal(getattr(signal, name))
    assert process.returncode == 0
    assert np.array_equal(np.loadtxt(out), SAMPLES[:1010])


def test_a_full_disk_is_reported_and_the_rate_still_comes(tmp_path):
    resource = pytest.importorskip("resource", reason="needs POSIX file size limits")
    out = tmp_path / "out.txt"
    program = (
        f"import resource, runpy; resource.setrlimit({resource.RLIMIT_FSIZE}, (4000, 4000));"
        "runpy.run_module('monitor')"
    )
    with FakePort() as port:
        port.play(faster(sketch_chunks(SAMPLES), 5))
        arguments = ["record", "--port", port.path, "-o", out, "--seconds", "18"]
        done = subprocess.run(
            [sys.executable, "-B", "-c", program, *arguments], capture_output=True, text=True
        )
    kept = np.loadtxt(out)
    assert done.returncode == 1
    assert "disk is full" in done.stderr
    assert "bpm  good" in done.stdout
    assert len(kept) > 900
    assert np.array_equal(kept, SAMPLES[: len(kept)])


def test_a_wrong_port_is_named_and_leaves_no_file(tmp_path, capsys):
    assert main(["record", "--port", str(tmp_path / "nope"), "-o", str(tmp_path / "o.txt")]) == 1
    assert "nope does not exist" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_run_with_a_time_limit_ends_if_no_sample_comes(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("monitor.cli.readout._FIRST_SAMPLE_S", 3.0)
    with FakePort() as port:
        port.play((count / 5, b"Place your finger\r\n") for count in range(300))
        out = str(tmp_path / "out.txt")
        assert (
            main(["record", "--port", port.path, "-o", out, "--seconds", "1", "--send", "go"]) == 1
        )
        assert port.was_written_to
    said = capsys.readouterr().err
    assert said.count("The board says: Place your finger") == 1
    assert "No sample came" in said
    assert list(tmp_path.iterdir()) == []


def test_record_never_writes_over_a_file(tmp_path, capsys):
    (out := tmp_path / "out.txt").write_text("precious")
    assert main(["record", "--demo", "-o", str(out)]) == 1
    assert out.read_text() == "precious"
    assert "new name" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_the_demo_without_a_display_says_why_and_reads_out(monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(watch, "_DEMO_S", 6.5)
    assert main(["--demo", "--signal", "ecg"]) == 0
    out, err = capsys.readouterr()
    assert "no display" in err
    assert "bpm  good  (simulated)" in out.splitlines()[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")
def test_a_broken_qt_library_gets_the_install_line_not_an_abort(tmp_path):
    (tmp_path / "libxcb-cursor.so.0").write_bytes(b"not a library")
    environment = {**os.environ, "LD_LIBRARY_PATH": str(tmp_path), "QT_QPA_PLATFORM": "xcb"}
    np.savetxt(path := tmp_path / "a.txt", SAMPLES, "%d")
    done = subprocess.run(
        [*COMMAND, "replay", path, "--rate", "1000"], env=environment, capture_output=True
    )
    assert done.returncode == 1
    assert b"Install them with: sudo" in done.stderr
