import gzip
import os
import tempfile
import tracemalloc
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.lines.fast_numbers import Lines
from monitor.lines.live_parser import LiveLines
from monitor.lines.text_file import MAX_LINE_BYTES
from monitor.model.block import BLOCK_SAMPLES
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from monitor.readers.formats import open_recording, read_recording
from tests.readers.layouts import OTHERS_WITHOUT_RATE, SKETCHES, WITH_RATE

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = [
    *(text.encode()[:1500] for text in (SKETCHES | OTHERS_WITHOUT_RATE | WITH_RATE).values()),
    (ROOT / "tests/storage/recording_v1.txt").read_bytes(),
]
TOKENS = [b"\n", b",", b";", b"\t", b" ", b'"', b"-", b"#", b"!", b":", b"nan", b"1e308", b"9" * 30]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\n \r\n", "no rows of numbers"),
        (b"time,ecg\n", "no rows of numbers"),
        (b"512\n", "too few"),
        (bytes(5000), "binary"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (gzip.compress(SKETCHES["plain"].encode()), "binary"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as .xlsx"),
        (b"Dear all,\nwe meet at 10 in room 4.\nBring 2 boards.\nThanks\n", "not a recording"),
        (b"job 7 was sent to the printer in room 4\n" * 50, "not a recording"),
        (b"[project]\nname = 'x'\nversion = '1.2.3'\nline-length = 100\n", "not a recording"),
        (b"<html><body>\n<h1>404 Not Found</h1>\n</body></html>\n", "not a recording"),
        ((",".join(map(str, range(300))) + "\n").encode() * 40, "more than 256 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_recording_is_refused(read_text, content, cause):
    with pytest.raises(MonitorError, match=cause):
        read_text(content, 100)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(MonitorError, match=r"no such file|cannot find|not found"):
        read_recording(tmp_path / "none.txt")
    with pytest.raises(MonitorError, match="is a folder"):
        read_recording(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX pipe")
def test_a_pipe_is_refused_rather_than_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(MonitorError, match="pipe"):
        read_recording(tmp_path / "pipe")


def peak_bytes(job):
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_an_endless_line_is_refused_in_bounded_memory(tmp_path):
    path = tmp_path / "line.txt"
    path.write_bytes(b"512," * MAX_LINE_BYTES)

    def refuse():
        with pytest.raises(MonitorError, match="line longer than"):
            open_recording(path)

    assert peak_bytes(refuse) < 1.5 * MAX_LINE_BYTES


def test_a_long_file_is_streamed_in_bounded_memory(tmp_path):
    path = tmp_path / "long.txt"
    path.write_bytes(b"512\r\n1023\r\n7\r\n" * 1_500_000)
    stream = open_recording(path, ReadOptions(1000))
    seen = []

    def read():
        seen.extend((len(b), b.samples.sum(), stream.progress) for b in stream.blocks())

    assert peak_bytes(read) < 15e6  # the samples are 36 MB
    sizes, sums, progress = zip(*seen, strict=True)
    assert (sum(sizes), sum(sums)) == (4_500_000, 1542 * 1_500_000)
    assert max(sizes) <= BLOCK_SAMPLES
    assert 0 < progress[0] < progress[len(progress) // 2] < progress[-1] == 1


@given(
    st.lists(
        st.from_regex(rb"\A-?[0-9]{1,8}(\.[0-9]{0,7})?\Z") | st.from_regex(rb"\A[0-9]{9,15}\Z")
    )
)
def test_fast_numbers_are_exactly_those_of_float(texts):
    lines = Lines(b"".join(text + b"\n" for text in [b"1", *texts]))
    assert lines.numbers(lines.starts, lines.ends).tolist() == [1, *map(float, texts)]


def test_fast_numbers_refuse_every_other_form():
    texts = [b"", b"-", b"1.2.3", b"1-2", b" 1", b"1e5", b"1" * 16, b"x12345678", b"1234/", b"1:"]
    lines = Lines(b"\n".join([*texts, *(b"1%c1" % code for code in range(58, 256))]))
    assert np.isnan(lines.numbers(lines.starts, lines.ends)).all()


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(EXAMPLES))
    for _ in range(draw(st.integers(0, 4))):
        place = draw(st.integers(0, len(content)))
        patch = draw(st.sampled_from(TOKENS) | st.binary(max_size=4))
        content = content[:place] + patch + content[place + draw(st.integers(0, 40)) :]
    return content


@settings(max_examples=120)
@given(damaged_files() | st.binary(), st.sampled_from([None, 100]), st.sampled_from([None, 25]))
def test_no_bytes_crash_a_reader(content, rate_hz, speed):
    live = LiveLines(ReadOptions())
    blocks = live.push(content.split(b"\n")) + live.flush()
    with tempfile.TemporaryDirectory() as folder, suppress(MonitorError):
        (Path(folder) / "a").write_bytes(content)
        options = ReadOptions(rate_hz, paper_speed_mm_s=speed)
        blocks += open_recording(Path(folder) / "a", options).blocks()
    assert not any(np.isinf(block.samples).any() for block in blocks)
