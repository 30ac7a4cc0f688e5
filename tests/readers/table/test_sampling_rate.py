import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.readers.table import reader, time_axis
from tests.readers.layouts import PULSE, VALUES, clock, lines, pulse

DROPPED = [100, *range(300, 307), *range(700, 950)]


def table(times, values=VALUES, head=""):
    return head + "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=False))


def without(text, rows):
    return "".join(line for n, line in enumerate(text.splitlines(True)) if n not in rows)


@pytest.mark.parametrize(
    "time",
    [
        lambda i: f"{i / 100:.2f}",
        lambda i: i * 10 + 5000,
        lambda i: i * 10_000 + i * 7919 % 400,
        lambda i: (i * 10 + 58_000) % 2**16,
        clock,
    ],
)
def test_dropped_rows_keep_their_place(read_text, time):
    recording = read_text(without(table(map(time, range(1200))), DROPPED))
    assert np.flatnonzero(np.isnan(recording.samples)).tolist() == DROPPED
    assert_array_equal(np.delete(recording.samples, DROPPED), np.delete(PULSE, DROPPED))
    assert recording.rate_hz == pytest.approx(100, rel=1e-4)


@pytest.mark.parametrize("modulus", [16, 256, 10**9])
def test_a_counter_shows_dropped_rows(read_text, modulus):
    text = without(table(i % modulus for i in range(1200)), DROPPED[:8])
    assert np.flatnonzero(np.isnan(read_text(text, 100).samples)).tolist() == DROPPED[:8]


def test_many_dropped_rows_are_all_found(read_text):
    dropped = sorted(np.random.default_rng(0).choice(np.arange(5, 1190), 60, replace=False))
    recording = read_text(without(table(range(0, 12_000, 10)), dropped))
    assert np.flatnonzero(np.isnan(recording.samples)).tolist() == dropped


def test_a_gap_among_bursts_is_found_but_a_stall_is_not(read_text):
    stalled = [clock(450 if 250 <= i < 450 else i + 3, burst=4) for i in range(1200)]
    recording = read_text(without(table(stalled), range(701, 901)))
    lost = np.flatnonzero(np.isnan(recording.samples))
    assert (lost[0], len(lost)) == (701, pytest.approx(200, abs=4))
    assert recording.rate_hz == pytest.approx(100, rel=0.005)


@pytest.mark.parametrize("rate_hz", [128, 360, 512, 700, 900, 970, 2500])
def test_times_rounded_to_milliseconds_lose_nothing(read_text, rate_hz):
    values = pulse(6000, rate_hz)
    recording = read_text(
        table((int(i * 1000 / rate_hz) + 77 for i in range(6000)), values, "ms,v\n")
    )
    assert_array_equal(recording.samples, values)
    assert recording.rate_hz == pytest.approx(rate_hz, rel=5e-4)


def test_the_unit_that_was_guessed_is_reported(read_text):
    recording = read_text(table(range(0, 4800, 4), head="timer,hr\n"))
    assert recording.rate_hz == 250
    assert "column 1 (timer), taken to be milliseconds" in recording.assumptions[-1]


def test_millis_at_a_kilohertz_is_no_index(read_text):
    assert read_text(table(range(812, 9000), pulse(4000, 1000), "time,value\n")).rate_hz == 1000


def test_a_torn_time_is_no_gap(read_text):
    times = [6_000_000 + i * 10_000 for i in range(1200)]
    times[0], times[500] = 1000, 70
    recording = read_text(table(times))
    assert_array_equal(recording.samples, PULSE)
    assert recording.warnings == ("Stray times in column 1 were ignored (2).",)


def test_a_restarted_timer_is_marked(read_text):
    recording = read_text(table([*range(7000, 12_000, 10), *range(0, 7000, 10)]))
    assert np.flatnonzero(np.isnan(recording.samples)).tolist() == [500]
    assert "jump back" in recording.warnings[0]


def test_a_rate_that_changes_is_evened_out(read_text):
    times_ms = np.cumsum([8] * 1500 + [11] * 1500)
    recording = read_text(table(times_ms, np.sin(times_ms / 130), "ms,v\n"))
    even_ms = 8 + 1000 * np.arange(len(recording.samples)) / recording.rate_hz
    np.testing.assert_allclose(recording.samples, np.sin(even_ms / 130), atol=0.01)
    assert "interpolated" in recording.warnings[0]


def test_the_option_overrides_the_times_with_a_warning(read_text):
    recording = read_text(table(range(0, 12_000, 10)), 250)
    assert recording.rate_hz == 250
    assert "100 Hz" in recording.warnings[0]


def test_times_with_a_unit_outrank_a_header_that_contradicts_them(read_text):
    recording = read_text(table(range(0, 12_000, 10), head="Sample rate: 250\nms,v\n"))
    assert recording.rate_hz == 100
    assert "250 Hz" in recording.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        table(range(1200), head="time (s),bpm\n"),
        table(np.arange(1200) / 5),
        lines(lambda i, v: f"{v}", "ECG sample rate: 250\nPPG sample rate: 100\n"),
    ],
    ids=["a row a second", "five rows a second", "two rates"],
)
def test_a_doubtful_rate_is_a_question(read_text, text):
    with pytest.raises(AmbiguousFileError, match="--rate"):
        read_text(text)


@pytest.mark.parametrize("last_rows", [1, 600])
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S.%f", "%d/%m/%Y %H:%M:%S.%f"])
def test_times_years_apart_are_refused(read_text, form, last_rows):
    starts = ["2020-01-01"] * (1200 - last_rows) + ["2024-01-01"] * last_rows
    with pytest.raises(MonitorError, match="jump by"):
        read_text(table(clock(i, form, start=start) for i, start in enumerate(starts)))


def test_newest_first_is_refused(read_text):
    with pytest.raises(MonitorError, match="backwards"):
        read_text(table(range(12_000, 0, -10), head="time,v\n"), 100)


def test_a_table_too_long_to_keep_is_read_twice_in_windows(read_text, monkeypatch):
    monkeypatch.setattr(time_axis, "BLOCK_SAMPLES", 5000)
    monkeypatch.setattr(reader, "MAX_CACHED_ROWS", 1000)
    values = pulse(60_000)
    dropped = set(range(990, 60_000, 997)) | set(range(30_000, 31_000))
    recording = read_text(without(table(range(0, 600_000, 10), values), dropped))
    values[list(dropped)] = np.nan
    assert_array_equal(recording.samples, values)
