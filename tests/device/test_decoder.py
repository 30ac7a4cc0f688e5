"""Streams that are not ours."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from monitor.device.encoder import Encoder
from monitor.device.waveforms import SimulatedHeart
from monitor.lines.splitter import MAX_LINE_BYTES, LineSplitter
from tests.device.fake_port import plain_chunks, sketch_chunks
from tests.device.virtual_link import VirtualLink, assert_one_gap, decode, later, pulse

STEADY = [955, 956, 957, 956] * 100


def lines(values):
    return b"".join(b"%d\r\n" % value for value in values)


@pytest.mark.parametrize(
    "layout", [b"%d\n", b"%d\r", b"%d\r\r\n", b"S%d\r\n", b"pulse:%d\r\n", b"%d.00\r\n", b"%d, "]
)
def test_other_line_layouts_are_read(layout):
    samples = pulse(600, 100.0)
    link = VirtualLink().play(plain_chunks(samples, 100.0, layout)).close()
    assert_array_equal(link.samples, samples)
    assert (link.infos[-1].true_rate_hz or link.infos[-1].rate_hz) == pytest.approx(100, rel=0.01)


def test_lines_with_another_prefix_are_neither_samples_nor_damage():
    beat = b"".join(b"S%d\r\n" % value for value in STEADY[:80]) + b"B95\r\nQ632\r\n"
    assert_array_equal(decode(beat * 5).samples, STEADY)


def test_a_column_can_be_chosen():
    samples = pulse(300)
    stream = b"".join(b"%d,%d\n" % pair for pair in zip(samples + 7, samples, strict=True))
    assert_array_equal(decode(stream, columns=("2",)).samples, samples)


def test_boot_junk_and_banners_are_skipped():
    stream = b"7\n\x00\xf8\x80\xfe\r\n\xff3\r\nSensor ready\r\n" + lines(STEADY)
    assert_array_equal(decode(stream).samples, STEADY)


@pytest.mark.parametrize(
    ("damaged", "lost"),
    [
        (b"55", 1),
        (b"95", 1),
        (b"9", 1),
        (b"9555", 1),
        (b"955956", 2),
        (b"95956", 2),
        (b"9\n55", 1),
        (b"9\xff5", 1),
        (b"error", 1),
    ],
)
@pytest.mark.parametrize("read_apart", [False, True])
def test_a_damaged_line_keeps_its_place_and_is_no_sample(damaged, lost, read_apart):
    chunks = [(0.0, lines(STEADY) + damaged + b"\r\n"), (0.1 * read_apart, lines(STEADY))]
    link = VirtualLink(rate_hz=1000.0).play(chunks).close()
    assert_array_equal(link.samples, STEADY + [np.nan] * lost + STEADY)


@pytest.mark.parametrize("rate_hz", [25.0, 50.0, 100.0, 250.0])
@pytest.mark.parametrize(("gain", "offset"), [(1, -400), (1, -310), (2.2, -400), (30, -11_000)])
def test_sharp_real_waves_are_not_taken_for_damage(rate_hz, gain, offset):
    samples = np.round(SimulatedHeart("ecg", rate_hz=rate_hz).take(2000)[0] * gain + offset)
    assert_array_equal(decode(lines(samples)).samples, samples)


@pytest.mark.parametrize(
    ("first", "mid_stream", "kept"), [(55, True, []), (55, False, [55]), (954, True, [954])]
)
def test_a_first_line_is_dropped_only_if_it_may_be_torn_and_looks_it(first, mid_stream, kept):
    samples = decode(lines([first, *STEADY]), mid_stream=mid_stream).samples
    assert_array_equal(samples, kept + STEADY)


@pytest.mark.parametrize("chunks", [sketch_chunks, plain_chunks])
def test_old_bytes_from_before_the_reset_do_not_start_the_stream(chunks):
    samples = pulse(3000)
    old = b"".join(data for _, data in chunks(samples[:100]))[-380:]
    link = VirtualLink(mid_stream=True).play([(0.0, old), *later(chunks(samples), 1.6)]).close()
    assert_array_equal(link.samples, samples)


def test_a_line_of_a_new_length_stays_on_its_side_of_a_gap():
    before = np.arange(701, 1001)
    chunks = [*plain_chunks(before, 100.0), *later(plain_chunks(before, 100.0), 5.0)]
    link = VirtualLink(rate_hz=100.0).play(chunks).close()
    assert_one_gap(link.samples, before, before, 200, tolerance=25)


def test_a_last_line_without_its_end_is_kept_unless_it_looks_cut():
    assert_array_equal(decode(lines(STEADY) + b"957").samples, [*STEADY, 957])
    assert_array_equal(decode(lines(STEADY) + b"95").samples, STEADY)


def test_a_line_without_an_end_does_not_grow():
    splitter = LineSplitter()
    assert [splitter.push(b"x" * 3000) for _ in range(5)] == [[]] * 5
    assert len(splitter.unfinished) <= MAX_LINE_BYTES + 1
    assert splitter.push(b"\n12\n") == [b"?", b"12"]


FRAGMENTS = st.sampled_from([lines(STEADY), Encoder().encode(STEADY), b"1,2\n" * 120, b"\n", b"-"])


@given(st.lists(st.tuples(st.floats(0, 3), st.binary(max_size=300) | FRAGMENTS), max_size=8))
def test_no_bytes_crash_it_and_the_rate_comes_before_the_samples(reads):
    link = VirtualLink()
    for wait_s, data in reads:
        link.play([(link.now_s + wait_s, data)])
    link.close()
    assert not link.events or link.events[0] is link.infos[0]
