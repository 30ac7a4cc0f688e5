import numpy as np
import pytest

from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions
from monitor.readers.formats import read_recording

# The corners of one drawn beat, in seconds from its start.
CORNERS_S = np.array([0.0, 0.06, 0.17, 0.2, 0.22, 0.25, 0.42, 0.55])
HEIGHTS = np.tile([0.0, 0.15, -0.2, 1.6, 1.2, -0.3, 0.35, 0.02], 14)
TIMES_S = (0.7 * np.arange(14)[:, None] + CORNERS_S).ravel()


def strip(x, y=HEIGHTS, head=""):
    return head + "".join(f"{a:.6f}, {b}\n" for a, b in zip(x, y, strict=True))


def assert_is_the_strip(recording, times_s=TIMES_S, heights=HEIGHTS):
    assert (recording.digitized, recording.rate_hz) == (True, 1000)
    assert recording.duration_s == pytest.approx(np.ptp(times_s), abs=0.002)
    expected = np.interp(times_s[0] + np.arange(len(recording.samples)) / 1000, times_s, heights)
    np.testing.assert_allclose(recording.samples, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("scale", "head"),
    [(1, ""), (1, "x, y\n"), (1, "Time (s), ECG (mV)\n"), (1000, "t (ms),v\n"), (1000, "time,v\n")],
)
def test_uneven_points_are_interpolated(read_text, scale, head):
    recording = read_text(strip(TIMES_S * scale, head=head))
    assert_is_the_strip(recording)
    assert not recording.warnings


@pytest.mark.parametrize("count", [110, 600, 3000])
def test_points_at_random_places(read_text, count):
    times_s = np.unique(np.random.default_rng(0).uniform(0, 10, count).round(6))
    heights = np.sin(7 * times_s)
    assert_is_the_strip(read_text(strip(times_s, heights)), times_s, heights)


def test_points_out_of_order_are_sorted_with_a_warning(read_text):
    order = np.random.default_rng(0).permutation(len(TIMES_S))
    recording = read_text(strip(TIMES_S[order], HEIGHTS[order], "x,y\n"))
    assert_is_the_strip(recording)
    assert "out of order" in recording.warnings[0]


@pytest.mark.parametrize("head", ["", "Time (s),mV\n", "x (mm),y (mm)\n"])
def test_millimetres_ask_for_the_paper_speed(read_text, head):
    text = strip(30 + TIMES_S * 25, head=head)
    with pytest.raises(AmbiguousFileError, match="--paper-speed 25") as question:
        read_text(text)
    assert question.value.option == "paper-speed"
    assert_is_the_strip(read_text(text, paper_speed_mm_s=25))


def test_a_strip_of_absurd_length_is_refused(read_text):
    with pytest.raises(MonitorError, match="too long for a paper strip"):
        read_text(strip(TIMES_S * 1e9), paper_speed_mm_s=25)


def test_the_public_strips_agree(public_data):
    folder = public_data / "layouts"
    seconds = read_recording(folder / "digitized-strip.csv")
    paper = read_recording(folder / "digitized-strip-mm.xlsx", ReadOptions(paper_speed_mm_s=25))
    np.testing.assert_allclose(paper.samples / 10, seconds.samples, atol=1e-3)
    assert "out of order" in paper.warnings[0]


def test_x_may_be_the_second_column(read_text):
    assert_is_the_strip(read_text(strip(HEIGHTS, TIMES_S)))


@pytest.mark.parametrize("period", [0.01, 10])
def test_a_short_log_with_jittery_times_is_no_strip(read_text, period):
    times = period * (np.arange(800) + np.random.default_rng(0).uniform(0, 0.8, 800))
    recording = read_text(strip(times, np.sin(np.arange(800) / 13), "time,volts\n"))
    assert not recording.digitized
    assert (len(recording.samples), round(recording.rate_hz)) == (800, 100)
