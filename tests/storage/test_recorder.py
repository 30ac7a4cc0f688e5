import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from monitor.model.block import Block
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker, RecordingInfo
from monitor.readers.formats import read_recording
from monitor.storage import recorder as recorder_module
from monitor.storage.recorder import Recorder, default_folder, new_recording_path

INFO = RecordingInfo(rate_hz=1000, signal="ecg", device="COM3")
ROOT = Path(__file__).resolve().parents[2]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and signals")
PRELUDE = """
import resource, sys, time
import numpy as np
from monitor.model.block import Block
from monitor.model.errors import MonitorError
from monitor.storage.recorder import Recorder
from monitor.model.recording import RecordingInfo
def start():
    return Recorder(sys.argv[1], RecordingInfo(rate_hz=1000))
"""


def child(code, *arguments):
    command = [sys.executable, "-c", PRELUDE + code, *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


readings = st.one_of(st.integers(0, 1023), st.floats(allow_infinity=False), st.just(np.nan))
rows = st.tuples(readings, readings, st.sampled_from([1.5, 330.0, np.nan]), st.booleans())


@given(st.lists(st.tuples(st.lists(rows, max_size=20), st.text()), max_size=6), st.booleans())
def test_whatever_is_recorded_reads_back_the_same(parts, has_second):
    parts = [([(1, 2, 3, True)], ""), *parts]
    whole = np.array([row for part, _ in parts for row in part], float)
    samples, present = whole[:, 0], ~np.isnan(whole[:, 0])
    second = whole[:, 1] if has_second else None
    block = Block(
        samples, second_channel=second, motion=whole[:, [2] * 3], lead_off=whole[:, 3] > 0
    )
    with tempfile.TemporaryDirectory() as folder:
        recorder = Recorder(Path(folder) / "a.txt", INFO)
        done, markers = 0, []
        for part, text in parts:
            recorder.write(block[done : (done := done + len(part))])
            recorder.mark(text)
            markers.append(Marker(done / 1000, text))
        recorder.close()
        recording = read_recording(recorder.path)
        assert_array_equal(np.loadtxt(recorder.path, ndmin=2), whole[present, : 1 + has_second])
    assert_array_equal(recording.samples, samples)
    assert_array_equal(recording.motion, block.motion)
    assert_array_equal(recording.lead_off, block.lead_off)
    if has_second:
        assert_array_equal(recording.second_channel[present], whole[present, 1])
    assert (recording.markers, recording.warnings) == (tuple(markers), ())


def test_the_header_and_what_is_learnt_later(tmp_path):
    recorder = Recorder(tmp_path / "a.txt", RecordingInfo(rate_hz=1000, device="line\nbreak é"))
    samples = np.arange(100_000.0)
    recorder.write(Block(samples))
    samples[:] = 0  # a caller may use its array again
    for rate_hz in (1002, 1003.25, float("nan")):
        recorder.set_true_rate(rate_hz)
    recorder.set_signal("ppg")
    recorder.close()
    recorder.close()
    recording = read_recording(recorder.path)
    assert_array_equal(recording.samples, np.arange(100_000))
    assert (recording.rate_hz, recording.signal) == (1003.25, "ppg")
    assert (recording.device, recording.duration_s) == ("line\nbreak é", recorder.duration_s)
    assert recording.started.tzinfo is not None


def test_a_long_gap_takes_one_line_and_is_on_disk_while_it_lasts(tmp_path):
    recorder = Recorder(tmp_path / "a.txt", INFO)
    recorder.write(Block(np.ones(1)))
    for _ in range(50):
        recorder.write(Block(np.full(1000, np.nan)))
    wait_until(lambda: recorder.path.read_text().endswith("1\n# gap: 50000\n"))
    recorder.write(Block(np.ones(1)))
    recorder.close()
    assert recorder.path.read_text().endswith("\n1\n# gap: 50000\n1\n# end: 50002\n")


def test_an_existing_file_is_never_overwritten(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("precious")
    with pytest.raises(MonitorError, match="already exists"):
        Recorder(path, INFO)
    assert path.read_text() == "precious"


def test_a_missing_folder_is_reported_at_once(tmp_path):
    with pytest.raises(MonitorError, match="folder does not exist"):
        Recorder(tmp_path / "none" / "a.txt", INFO)


@posix
def test_a_read_only_folder_is_reported_at_once():
    code = """
import os
if os.getuid() == 0:
    os.setuid(65534)  # root may write anywhere
try:
    start()
except MonitorError as error:
    print(error)
"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o555)
        with child(code, Path(folder) / "a.txt") as process:
            assert "read-only" in process.stdout.read()


def test_a_disk_that_hangs_holds_up_neither_the_caller_nor_the_writing(tmp_path, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(os, "fsync", lambda handle: release.wait())
    recorder = Recorder(tmp_path / "a.txt", INFO)
    recorder.write(Block(np.full(3, 7.0)))
    wait_until(lambda: recorder.path.read_text().endswith("7\n7\n7\n"))
    release.set()
    recorder.close()


def test_it_syncs_when_samples_stop_coming(tmp_path, monkeypatch):
    assert recorder_module.SYNC_EVERY_S < 5
    synced_sizes = []
    monkeypatch.setattr(recorder_module, "SYNC_EVERY_S", 0.01)
    monkeypatch.setattr(os, "fsync", lambda handle: synced_sizes.append(os.fstat(handle).st_size))
    recorder = Recorder(tmp_path / "a.txt", INFO)
    size = recorder.path.stat().st_size
    recorder.write(Block(np.full(3, 7.0)))
    wait_until(lambda: size + 6 in synced_sizes)
    recorder.close()


@posix
def test_a_killed_process_leaves_all_but_its_last_second(tmp_path):
    code = """
recorder = start()
for first in range(0, 60_000, 30):
    recorder.write(Block(np.arange(first, first + 30.0)))
    print(first + 30, flush=True)
    time.sleep(0.03)
"""
    with child(code, tmp_path / "a.txt") as process:
        while int(process.stdout.readline()) < 1500:
            pass
        process.kill()
        sent = max([1500, *map(int, process.stdout)])
    samples = read_recording(tmp_path / "a.txt").samples
    assert len(samples) >= sent - 1000
    assert_array_equal(samples, np.arange(len(samples)))


@posix
def test_a_program_that_ends_without_closing_loses_nothing(tmp_path):
    with child("start().write(Block(np.arange(200_000.0)))", tmp_path / "a.txt"):
        pass
    assert len(read_recording(tmp_path / "a.txt").samples) == 200_000


@posix
@pytest.mark.parametrize("limit", [3000, 3002])
def test_a_full_disk_is_reported_and_leaves_whole_lines(tmp_path, limit):
    code = """
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
recorder = start()
recorder.write(Block(np.arange(1000.0, 2000)))
for _ in range(3000):
    time.sleep(0 if recorder.error else 0.01)
print(recorder.error)
recorder.write(Block(np.ones(5)))
recorder.close()
"""
    path = tmp_path / "a.txt"
    with child(code, path, limit) as process:
        assert "disk is full" in process.stdout.read()
    assert process.returncode == 0
    assert limit - 5 < path.stat().st_size <= limit
    samples = read_recording(path).samples
    assert_array_equal(samples, 1000 + np.arange(len(samples)))
    assert_array_equal(np.loadtxt(path), samples)


@posix
def test_no_room_for_the_header_leaves_no_file(tmp_path):
    code = """
resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))
try:
    start()
except MonitorError as error:
    print(error)
"""
    with child(code, tmp_path / "a.txt") as process:
        assert "disk is full" in process.stdout.read()
    assert not list(tmp_path.iterdir())


@posix
def test_a_deleted_file_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder_module, "SYNC_EVERY_S", 0.01)
    recorder = Recorder(tmp_path / "a.txt", INFO)
    recorder.path.unlink()
    wait_until(lambda: recorder.error)
    recorder.close()
    assert "deleted" in recorder.error


def test_new_paths_are_fresh(tmp_path):
    paths = []
    for _ in range(3):
        paths.append(new_recording_path("ppg", tmp_path / "new"))
        paths[-1].touch(exist_ok=False)
    assert all("_ppg" in path.name and path.suffix == ".txt" for path in paths)


def test_the_default_folder_inside_and_outside_a_checkout(tmp_path, monkeypatch):
    assert default_folder() == ROOT / "recordings"
    monkeypatch.setattr(recorder_module, "__file__", str(tmp_path / "monitor/storage/recorder.py"))
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path)
    assert default_folder() == tmp_path / "Heart Monitor"
