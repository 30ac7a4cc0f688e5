from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.model.block import BLOCK_SAMPLES
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker
from monitor.readers.formats import open_recording

VERSION_1 = (Path(__file__).parent / "recording_v1.txt").read_text()
HEADER = "# Heart Monitor recording\n# format_version: 1\n# rate_hz: 1000\n"
NAN = np.nan


@pytest.mark.parametrize(
    "content",
    [
        VERSION_1,
        VERSION_1.rstrip(),
        VERSION_1.replace("\n", "\r\n").encode("utf-8-sig"),
        VERSION_1.replace("\n", "\r\n").encode("utf-16"),
        VERSION_1.replace("\n", " \n\n"),
        "My first try\n" + VERSION_1,
        VERSION_1.replace("# gap", "# oxygen: 98\n# a remark\n# gap"),
    ],
    ids=["as written", "no line end", "bom", "utf-16", "spaces", "title", "unknown notes"],
)
def test_version_1(read_text, content):
    recording = read_text(content)
    assert_array_equal(recording.samples, [512, 515.25, NAN, NAN, NAN, 1023, -1e-7])
    assert_array_equal(recording.second_channel, [20, 21, NAN, NAN, NAN, NAN, 23])
    assert recording.motion.tolist() == [[330, 335, 400]] * 6 + [[331, 335, 398]]
    assert np.flatnonzero(recording.lead_off).tolist() == [5]
    assert recording.markers == (Marker(5 / 100.25, "stood up ♥"),)
    assert (recording.rate_hz, recording.signal, recording.unit) == (100.25, "ppg", "mV")
    assert (recording.device, recording.simulated) == ("simulated board", True)
    assert recording.started.isoformat() == "2025-06-01T09:30:00+02:00"
    assert "inferred" in recording.assumptions[-1]
    assert not recording.warnings


def test_options_override_the_rate_and_choose_a_channel(read_text):
    recording = read_text(VERSION_1, 50, columns=("2",))
    assert (recording.rate_hz, recording.markers[0].time_s) == (50, 0.1)
    assert (recording.samples[0], recording.second_channel) == (20, None)


def test_a_newer_version_says_to_update(read_text):
    with pytest.raises(MonitorError, match=r"format version 2.*Update"):
        read_text(VERSION_1.replace("format_version: 1", "format_version: 2"))


@pytest.mark.parametrize("tail", ["5", "5\0\0\0\0", "# gap: 1", "# true_rate_hz: 10"])
def test_a_torn_last_line_is_left_out(read_text, tail):
    recording = read_text(HEADER + "512\n513\n" + tail)
    assert (recording.samples.tolist(), recording.rate_hz) == ([512, 513], 1000)
    assert "cut short" in recording.warnings[0]


def test_a_file_cut_anywhere_gives_its_beginning_or_a_refusal(read_text):
    whole = read_text(VERSION_1).samples
    for length in range(VERSION_1.index("515.25"), len(VERSION_1)):
        samples = read_text(VERSION_1[:length]).samples
        assert_array_equal(samples, whole[: len(samples)])
    for length in range(VERSION_1.index("512 20") + 6):
        with pytest.raises(MonitorError):
            read_text(VERSION_1[:length])


def test_damage_and_edits_are_reported(read_text):
    recording = read_text(HEADER + "512\n5?3\n514\n# end: 4\n")
    assert_array_equal(recording.samples, [512, NAN, 514])
    assert "Damaged" in recording.warnings[0]
    assert "had 4 samples, and now has 3" in recording.warnings[1]


def test_a_long_gap_comes_in_bounded_blocks(tmp_path):
    path = tmp_path / "night.txt"
    path.write_text(HEADER + "1\n# gap: 3000000\n2\n")
    stream = open_recording(path)
    sizes = [len(block) for block in stream.blocks()]
    assert (sum(sizes), max(sizes), stream.progress) == (3_000_002, BLOCK_SAMPLES, 1)


def test_an_absurd_gap_is_refused(read_text):
    with pytest.raises(MonitorError, match="gaps of more than"):
        read_text(HEADER + "1\n# gap: " + "9" * 40 + "\n2\n")
