"""Our own stream: what the count and the checksum catch."""

import io
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from monitor.device import protocol
from monitor.device.encoder import Encoder
from monitor.device.groups import GroupParser
from tests.device.virtual_link import VirtualLink, decode

SAMPLES = np.arange(320) * 37 % 1024
MOTION = np.repeat(SAMPLES[:120].reshape(40, 3), 8, axis=0)
LEAD_OFF = (np.arange(320) > 100) & (np.arange(320) < 170)
STREAM = Encoder("ecg").encode(SAMPLES, MOTION, LEAD_OFF)
FIRST_CHECK, LAST_GROUPS = STREAM.index(b"#::n=32"), STREAM.index(b"#::n=256")


def joined(heard, channel):
    return np.concatenate([getattr(block, channel) for block in heard.blocks])


def assert_nothing_false(heard):
    """Every sample is in its place or lost, and so is what came with it."""
    assert len(heard.samples) == len(SAMPLES)
    kept = np.isfinite(heard.samples)
    assert_array_equal(heard.samples[kept], SAMPLES[kept])
    assert_array_equal(joined(heard, "motion")[kept], MOTION[kept])
    assert_array_equal(joined(heard, "lead_off")[kept], LEAD_OFF[kept])
    return np.flatnonzero(~kept)


@given(st.lists(st.integers(0, len(STREAM)), max_size=30))
def test_a_clean_stream_loses_nothing_however_it_is_cut(cuts):
    edges = [0, *sorted(cuts), len(STREAM)]
    heard = VirtualLink().play((0.0, STREAM[a:b]) for a, b in pairwise(edges)).close()
    assert len(assert_nothing_false(heard)) == 0
    assert heard.events[0] is heard.infos[0]


def test_a_group_is_handed_over_with_its_check_line():
    end = STREAM.index(b"\r", FIRST_CHECK)
    link = VirtualLink().play([(0.0, STREAM[:end])])
    assert len(link.samples) == 0
    assert len(link.play([(0.0, b"\r")]).samples) == 32


def test_the_unverified_tail_is_kept_but_not_its_torn_last_line():
    stream = Encoder().encode(SAMPLES[:45])
    assert_array_equal(decode(stream).samples, SAMPLES[:45])
    assert_array_equal(decode(stream[:-3]).samples, SAMPLES[:44])
    assert_array_equal(decode(stream + b"4\xff1\r\n7\r\n").samples, [*SAMPLES[:45], np.nan])


@pytest.mark.parametrize("damage", [b"", b"7", b"\n", b"\xff", b"#"])
def test_no_damaged_byte_makes_a_false_sample_or_moves_one(damage):
    for at in range(FIRST_CHECK, STREAM.index(b"#::n=128")):
        lost = assert_nothing_false(decode(STREAM[:at] + damage + STREAM[at + 1 :]))
        assert len(lost) <= 64


@given(st.integers(FIRST_CHECK, LAST_GROUPS), st.integers(1, 900), st.binary(max_size=40))
def test_a_lost_or_garbled_stretch_keeps_its_place(at, length, garbage):
    assert_nothing_false(decode(STREAM[:at] + garbage + STREAM[min(at + length, LAST_GROUPS) :]))


def test_a_changed_digit_costs_its_group_and_no_more():
    stream = STREAM.replace(b"\n%d\r" % SAMPLES[70], b"\n%d\r" % (SAMPLES[70] + 1))
    assert_array_equal(assert_nothing_false(decode(stream)), range(64, 96))


@pytest.mark.parametrize("count", [0, 32, 96])
def test_a_damaged_check_line_costs_nothing(count):
    start = STREAM.index(b"#::n=%d;" % count)
    end = STREAM.index(b"\r", start)
    streams = [STREAM[:start] + STREAM[end:]]
    for at in range(start, end):
        streams += [STREAM[:at] + damage + STREAM[at + 1 :] for damage in (b"", b"9", b"\n")]
    for stream in streams:
        assert len(assert_nothing_false(decode(stream))) == 0


def test_groups_that_the_board_dropped_keep_their_place():
    encoder = Encoder()
    stream = encoder.encode(SAMPLES[:64])
    encoder.drop(3)
    samples = decode(stream + encoder.encode(SAMPLES[160:])).samples
    assert_array_equal(samples, np.where(np.isin(range(320), range(64, 160)), np.nan, SAMPLES))


def test_the_count_may_wrap_round():
    encoder = Encoder()
    encoder.encode([])
    encoder.drop(protocol.COUNT_MODULUS // 32 - 3)
    pieces = GroupParser().push(encoder.encode(SAMPLES).split(), 0.0)
    assert_array_equal(np.concatenate([piece.samples for piece in pieces]), SAMPLES)


def test_joining_in_mid_stream_starts_at_the_first_whole_group():
    samples = np.resize(SAMPLES, 1100)
    stream = Encoder("ecg").encode(samples)
    link = VirtualLink(mid_stream=True)
    link.play((at / 7000, stream[at : at + 70]) for at in range(400, len(stream), 70)).close()
    assert_array_equal(link.samples, samples[64:])
    assert [info.signal for info in link.infos] == ["ecg"]


def test_boot_junk_is_skipped():
    assert len(assert_nothing_false(decode(b"12\r\n9\x00\xf8\x80\r\n77\r\n4" + STREAM))) == 0


def test_a_newer_stream_is_refused_with_the_cure():
    link = VirtualLink().play([(0.0, protocol.seal(b"#::heart-monitor;stream=3;") + b"\n1\n2\n")])
    assert "version 3" in link.decoder.problem
    assert "Update" in link.decoder.problem
    assert link.close().events == []


def test_firmware_1_stays_readable_and_only_its_identity_line_differs_from_ours():
    kept = Path(__file__).with_name("stream_v1.txt").read_bytes()
    heard = decode(kept)
    assert_array_equal(heard.samples, SAMPLES[:128])
    assert_array_equal(joined(heard, "motion"), MOTION[:128])
    assert_array_equal(joined(heard, "lead_off"), LEAD_OFF[:128])
    assert kept.split()[2:] == STREAM.split()[2 : len(kept.split())]
    assert b";stream=1;" in STREAM.split()[1]


def test_other_readers_see_only_the_samples():
    assert_array_equal(np.loadtxt(io.BytesIO(STREAM)), SAMPLES)
    # A Serial Plotter splits at commas and blanks, and plots what follows a part's first colon.
    for line in STREAM.decode().splitlines():
        assert line.isdigit() or (line.split(":")[:2] == ["#", ""] and not set(line) & set(", \t"))
