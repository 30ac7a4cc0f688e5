"""A foreign sketch's time axis follows the computer's clock, or the board's own."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.device.sketches import ecg, lead_off, ppg, rate_of, reading, sketch, timing_errors_s
from tests.device.virtual_link import VirtualLink, stalled


def heard(chunks, **options):
    link = VirtualLink(**options).play(chunks).close()
    assert len({info.rate_hz for info in link.infos}) == 1
    return link


def assert_in_time(link, chunks, signal, from_s, tolerance_s=0.2, slowest_hz=100):
    """The axis is as long as the stream was, and beats lie at their true distances."""
    assert len(link.samples) / rate_of(link) == pytest.approx(chunks[-1][0], abs=tolerance_s)
    errors_s = timing_errors_s(link, signal, from_s)
    assert np.abs(errors_s).max() < tolerance_s
    assert np.abs(np.diff(errors_s)).max() < 0.012 + 1.2 / min(rate_of(link), slowest_hz)


def values(chunks):
    return [int(data) for _, data in chunks if data[:1].isdigit()]


def lead_off_s(link):
    return sum(b.lead_off.sum() for b in link.blocks if b.lead_off is not None) / rate_of(link)


@pytest.mark.parametrize("pace", [("baud", 9600), ("baud", 19200), 200.0])
@pytest.mark.parametrize("before_s", [0.0, 1.0, 8.0])
def test_lead_off_marks_last_as_long_as_the_clock_says(pace, before_s):
    chunks = sketch((before_s, pace, ecg), (7, pace, lead_off), (10, pace, ecg))
    link = heard(chunks)
    assert rate_of(link) == pytest.approx(pace if pace == 200 else pace[1] / 50, rel=0.003)
    assert lead_off_s(link) == pytest.approx(7, abs=0.12)
    assert_array_equal(link.samples[np.isfinite(link.samples)], values(chunks))
    assert_in_time(link, chunks, "ecg", before_s + 7.2)


def test_marks_at_the_pace_of_the_samples_stay_one_for_one():
    link = heard(sketch((4, 200, ecg), (5, 200, lead_off), (4, 200, ecg)))
    assert np.isnan(link.samples).sum() == 1000


def test_a_lead_off_that_comes_while_the_pace_is_in_doubt_keeps_the_axis_true():
    chunks = sketch((6, 200, ecg), (1.8, 260, ecg), (0.8, 400, lead_off), (7, 260, ecg))
    assert_in_time(heard(chunks), chunks, "ecg", 8.8)


def test_marks_that_flicker_keep_the_axis_true():
    def flickering(at_s):
        return lead_off(at_s) if at_s * 50 % 1 < 0.5 else b"1023\r\n"

    pace = ("baud", 9600)
    chunks = sketch((4, pace, flickering), (6, pace, ecg), (5, pace, flickering), (8, pace, ecg))
    assert_in_time(heard(chunks), chunks, "ecg", 15.3)


@pytest.mark.parametrize(
    ("first_hz", "then_hz"),
    [(43.6, 35.6), (35.6, 43.6), (100, 95), (50, 90), (400, 25), (120, 300)],
)
def test_a_change_of_pace_keeps_the_time_axis(first_hz, then_hz):
    chunks = sketch((7, first_hz, ppg), (16, then_hz, ppg))
    link = heard(chunks)
    assert np.isfinite(link.samples).all()
    assert_in_time(link, chunks, "ppg", 9.5, slowest_hz=then_hz)


def test_nothing_is_handed_over_while_the_pace_is_in_doubt():
    chunks = sketch((7, 100, ppg), (1.8, 70, ppg))
    assert len(VirtualLink().play(chunks).samples) < 735


def test_samples_are_unchanged_again_once_the_first_pace_is_back():
    chunks = sketch((7, 100, ppg), (7, 80, ppg), (9, 100, ppg))
    link = heard(chunks)
    assert_array_equal(link.samples[-800:], values(chunks)[-800:])
    assert_in_time(link, chunks, "ppg", 15)


def test_a_pace_that_creeps_is_followed():
    chunks = sketch(*((1, 100 - second / 8, ppg) for second in range(50)))
    link = heard(chunks)
    assert np.percentile(np.abs(np.diff(timing_errors_s(link, "ppg", 1))), 90) < 0.025
    assert len(link.samples) / rate_of(link) == pytest.approx(chunks[-1][0], rel=0.02)


def test_a_short_pause_at_each_beat_is_part_of_the_pace():
    chunks = sketch(*[(0.7, 100, ppg), (0.1, 1, None)] * 40)
    link = heard(chunks)
    assert_array_equal(link.samples, values(chunks))
    assert rate_of(link) == pytest.approx(87.5, rel=0.01)


def test_a_sketch_that_stops_for_its_display_leaves_gaps():
    chunks = sketch(*[(4, 100, ppg), (0.4, 1, None)] * 5, (3, 100, ppg))
    link = heard(chunks)
    assert_array_equal(link.samples[np.isfinite(link.samples)], values(chunks))
    assert np.isnan(link.samples).sum() == pytest.approx(200, abs=12)


def test_a_sketch_that_idles_slowly_gives_a_gap_and_no_slow_wave():
    chunks = sketch((6, 100, ppg), (9, 2, ppg), (9, 100, ppg))
    link = heard(chunks)
    assert np.isnan(link.samples[650:1450]).mean() > 0.95
    assert_in_time(link, chunks, "ppg", 15.5, tolerance_s=0.35)


def test_a_much_faster_pace_is_not_squeezed_onto_a_slow_axis():
    chunks = sketch((6, 10, ppg), (8, 250, ecg))
    link = VirtualLink().play(chunks).close()
    assert link.infos[-1].rate_hz == pytest.approx(250, rel=0.01)
    assert_array_equal(link.samples[-1900:], values(chunks)[-1900:])


@pytest.mark.parametrize(
    ("rate_hz", "count", "given"), [(12.5, 500, None), (100, 1500, None), (25, 500, 25)]
)
def test_an_opening_burst_is_no_signal(rate_hz, count, given):
    burst = (count * 8 / 11520, ("baud", 115200), lambda _: b"   512\r\n")
    chunks = sketch(burst, (14, rate_hz, ppg))
    link = heard(chunks, rate_hz=given)
    assert rate_of(link) == pytest.approx(rate_hz, rel=0.005)
    assert len(link.samples) / rate_hz == pytest.approx(chunks[-1][0], abs=0.3)
    assert_array_equal(link.samples[-round(13 * rate_hz) :], values(chunks)[-round(13 * rate_hz) :])


@pytest.mark.parametrize("pace_hz", [8.7, 9.9, 9.98])
def test_a_delay_of_100_ms_works_and_gets_advice(pace_hz):
    chunks = sketch((25, pace_hz, ppg))
    link = heard(chunks)
    assert "Sample faster" in link.infos[0].assumptions[-1]
    assert_in_time(link, chunks, "ppg", 1)


@pytest.mark.parametrize(("stated", "rate_hz"), [(100, 100.0), (400, 100.3)])
def test_a_banner_is_believed_only_if_the_pace_agrees(stated, rate_hz):
    link = heard([(0.0, b"Sample rate: %d Hz\r\n" % stated), *sketch((4, 100.3, ppg))])
    assert link.infos[0].rate_hz == pytest.approx(rate_hz, abs=0.25 * (stated != 100))
    assert ("400 Hz" in " ".join(link.infos[0].assumptions)) == (stated == 400)


def stamped(form, per_s, start=0):
    return lambda at_s: form % ((start + round(at_s * per_s)) % 2**32, reading("ecg", at_s))


@pytest.mark.parametrize(
    "line",
    [
        stamped(b"%d,%d\r\n", 1e3),
        stamped(b"t:%d ecg:%d\r\n", 1e3),
        stamped(b"%d\t%d\r\n", 1e6, start=2**32 - 9_000_000),
    ],
)
def test_the_boards_own_clock_times_a_change_of_pace_exactly(line):
    chunks = sketch((6, 250, line), (1, 200, line), (3, 300, line), (6, 170, line))
    link = heard(stalled(chunks, 5, 7.5))
    assert link.infos[0].rate_hz == 250
    assert "own clock" in " ".join(link.infos[0].assumptions)
    assert np.ptp(timing_errors_s(link, "ecg", 0)) < 0.02
    assert np.isfinite(link.samples).all()


def test_lines_that_the_boards_clock_shows_to_be_lost_are_a_gap():
    chunks = sketch((8, 250, stamped(b"%d,%d\r\n", 1e3)))
    sent = np.array([int(data.split(b",")[1]) for _, data in chunks], float)
    sent[1000:1040] = np.nan
    assert_array_equal(heard(chunks[:1000] + chunks[1040:]).samples, sent)


def test_a_board_whose_clock_starts_again_stays_on_the_axis():
    again = sketch((5, 250, stamped(b"%d,%d\r\n", 1e3, start=-7000)), start_s=7)
    link = heard(sketch((5, 250, stamped(b"%d,%d\r\n", 1e3))) + again)
    assert np.isfinite(link.samples).sum() == 2500
    assert len(link.samples) == pytest.approx(3000, abs=10)


def test_a_counter_is_not_taken_for_milliseconds():
    link = heard(sketch((5, 800, stamped(b"%d,%d\r\n", 800))))
    assert link.infos[0].rate_hz == pytest.approx(800, rel=0.005)
