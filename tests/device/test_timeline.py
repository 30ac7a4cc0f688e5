"""Rates and gaps, against a made-up clock."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.device.encoder import Encoder
from monitor.model.block import BLOCK_SAMPLES
from tests.device.fake_port import plain_chunks, sketch_chunks
from tests.device.virtual_link import VirtualLink, assert_one_gap, decode, later, pulse, stalled

SAMPLES = pulse(14_000)
BEFORE, AFTER = SAMPLES[:4000], SAMPLES[4000:7000]
either_sketch = pytest.mark.parametrize("chunks", [sketch_chunks, plain_chunks])


def bursty(chunks):
    """As through a USB bridge and a busy computer: in 16 ms bursts, now and then much later."""
    chance, last_s = np.random.default_rng(1), 0.0
    for at_s, data in chunks:
        hiccup_s = chance.uniform(0, 0.4) if chance.random() < 0.005 else 0.0
        last_s = max(last_s, np.ceil(at_s / 0.016) * 0.016 + chance.exponential(0.003) + hiccup_s)
        yield last_s, data


@either_sketch
@pytest.mark.parametrize("true_hz", [990.0, 1007.3])
def test_the_true_rate_is_known_after_a_minute_despite_bursts(chunks, true_hz):
    samples = np.resize(SAMPLES[:13_300], 61_000)
    link = VirtualLink().play(bursty(chunks(samples, true_hz))).close()
    assert link.infos[-1].true_rate_hz == pytest.approx(true_hz, rel=0.0005)
    assert len({info.rate_hz for info in link.infos}) == 1
    assert_array_equal(link.samples, samples)


@pytest.mark.parametrize("rate_hz", [12.0, 50.0, 333.3, 2000.0])
def test_an_unstated_rate_is_measured_and_said_to_be(rate_hz):
    samples = pulse(round(3 * rate_hz), rate_hz)
    link = VirtualLink().play(plain_chunks(samples, rate_hz))
    assert link.infos[0].rate_hz == pytest.approx(rate_hz, rel=0.01)
    assert "measured" in link.infos[0].assumptions[0]
    assert_array_equal(link.close().samples, samples)


def test_closing_before_the_rate_is_known_loses_nothing():
    link = VirtualLink().play(plain_chunks(SAMPLES[:900]))
    assert link.events == []
    assert_array_equal(link.close().samples, SAMPLES[:900])
    assert link.infos[0].rate_hz == pytest.approx(1000, rel=0.03)


def test_a_rate_that_cannot_be_measured_is_not_assumed_silently():
    link = decode(b"500\n501\n502\n")
    assert_array_equal(link.samples, [500, 501, 502])
    assert "--rate" in link.infos[0].assumptions[-1]


def test_a_sketch_that_is_too_slow_is_named():
    link = VirtualLink().play(plain_chunks(SAMPLES[:24], 2.0))
    assert "under 4 values a second" in link.decoder.problem
    assert link.events == []


@either_sketch
def test_a_given_rate_overrides_the_stated_and_the_measured_one(chunks):
    link = VirtualLink(rate_hz=995.0).play(chunks(SAMPLES, 1005.0)).close()
    assert [(info.rate_hz, info.true_rate_hz) for info in link.infos] == [(995, None)]


def test_a_log_fed_fast_does_not_change_the_stated_rate():
    link = VirtualLink().play(sketch_chunks(SAMPLES, 1500.0)).close()
    assert [(info.rate_hz, info.true_rate_hz) for info in link.infos] == [(1000, None)]


@either_sketch
@pytest.mark.parametrize("stall_s", [(0.5, 3.5), (3.0, 3.7), (3.0, 7.0)])
def test_a_stall_and_its_backlog_are_no_gap(chunks, stall_s):
    link = VirtualLink().play(stalled(chunks(SAMPLES), *stall_s)).close()
    assert_array_equal(link.samples, SAMPLES)
    assert link.infos[0].rate_hz == pytest.approx(1000, rel=0.01)
    assert link.infos[-1].true_rate_hz == pytest.approx(1000, rel=0.003)


@either_sketch
def test_a_backlog_that_drains_slowly_is_no_gap(chunks):
    link = VirtualLink().play(stalled(chunks(SAMPLES), 3.0, 7.0, drain=1.6)).close()
    assert_array_equal(link.samples, SAMPLES)


@either_sketch
def test_a_late_reader_is_no_gap(chunks):
    assert_array_equal(VirtualLink().play(chunks(SAMPLES), away=(3, 9)).close().samples, SAMPLES)


@either_sketch
@pytest.mark.parametrize("rate_hz", [None, 1000.0])
def test_delivery_once_a_second_is_no_gap(chunks, rate_hz):
    link = VirtualLink(rate_hz=rate_hz)
    link.play((np.ceil(at_s), data) for at_s, data in chunks(SAMPLES)).close()
    assert_array_equal(link.samples, SAMPLES)
    assert link.infos[0].rate_hz == pytest.approx(1000, rel=0.01)


@either_sketch
@pytest.mark.parametrize("count", [700, 4000])
def test_a_reset_is_a_gap_as_long_as_the_silence(chunks, count):
    link = VirtualLink().play(chunks(BEFORE[:count]))
    link.play(later(chunks(AFTER), count / 1000 + 1.7))
    assert len(link.samples) > count + 1700 + 2900, "samples are still held back"
    assert_one_gap(link.close().samples, BEFORE[:count], AFTER, 1700, tolerance=50)
    assert len({info.rate_hz for info in link.infos}) == 1


def test_a_line_that_a_reset_cut_short_is_no_sample():
    link = VirtualLink().play([*sketch_chunks(BEFORE[:3990]), (4.0, b"41")])
    link.play(later(sketch_chunks(AFTER), 5.0)).close()
    assert_one_gap(link.samples, BEFORE[:3990], AFTER, 1010, tolerance=50)


@either_sketch
def test_unplugging_is_a_gap_on_the_same_time_axis(chunks):
    link = VirtualLink().play(chunks(BEFORE)).replug(9.0).play(later(chunks(AFTER), 10.0)).close()
    assert_one_gap(link.samples, BEFORE, AFTER, 6000, tolerance=50)
    assert len({info.rate_hz for info in link.infos}) == 1


def test_a_board_that_ran_on_while_unplugged_gives_the_exact_gap():
    chunks = list(sketch_chunks(SAMPLES[:9000]))
    link = VirtualLink().play(chunks[:400]).replug(6.0, mid_stream=True).play(chunks[600:]).close()
    assert_one_gap(link.samples, SAMPLES[:4000], SAMPLES[6016:9000], 2016, tolerance=0)


def test_a_higher_count_after_an_unseen_restart_is_not_believed():
    rejoined = later(sketch_chunks(SAMPLES[:9000]), 20.0)[600:]
    link = VirtualLink().play(sketch_chunks(BEFORE)).replug(26.0).play(rejoined).close()
    assert_one_gap(link.samples, BEFORE, SAMPLES[6016:9000], 22_016, tolerance=50)


@either_sketch
def test_a_night_of_sleep_is_a_gap_in_blocks_of_bounded_size(chunks):
    night_s, encoder = 8 * 3600, Encoder()
    options = {"encoder": encoder} if chunks is sketch_chunks else {}
    link = VirtualLink(rate_hz=1000.0).play(chunks(BEFORE, **options))
    encoder.drop(night_s * 1000 // 32)
    link.now_s += night_s
    link.play([(0.0, b""), *later(chunks(AFTER, **options), 4.0 + night_s)]).close()
    assert max(map(len, link.blocks)) == BLOCK_SAMPLES
    assert sum(map(len, link.blocks)) == pytest.approx(night_s * 1000 + 7000, abs=50)
    assert sum(np.isfinite(block.samples).sum() for block in link.blocks) == 7000


def test_what_overflowed_while_nobody_read_is_a_gap_after_what_was_buffered():
    chunks = list(plain_chunks(SAMPLES))
    link = VirtualLink().play(chunks[:400] + chunks[900:], away=(3.2, 8.97)).close()
    assert_one_gap(link.samples, SAMPLES[:4000], SAMPLES[9000:], 5000, tolerance=50)


def test_another_sketch_after_reconnecting_begins_another_stream():
    link = VirtualLink().play(plain_chunks(BEFORE)).replug(6.0)
    link.play(later(plain_chunks(pulse(800, 100.0), 100.0), 7.0)).close()
    assert link.infos[-1].rate_hz == pytest.approx(100, rel=0.01)
