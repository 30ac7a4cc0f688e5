import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from monitor.lines.live_parser import LiveLines
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from tests.readers.layouts import NOISE, PULSE, SKETCHES, VALUES, WITH_RATE, lines

TIMED = ("millis", "time last", "micros wrap", "decimal commas", "labelled time", "json lines")
STREAMS = SKETCHES | {name: WITH_RATE[name] for name in TIMED}


def feed(reader, text, size=7):
    sent = (text.encode() if isinstance(text, str) else text).split(b"\n")
    starts = range(0, len(sent), size)
    blocks = [b for at in starts for b in reader.push(sent[at : at + size], (at + size) / 100)]
    return blocks + reader.flush()


def reader_for(**options):
    return LiveLines(ReadOptions(**options))


def samples_of(text, size=7, **options):
    return np.concatenate([block.samples for block in feed(reader_for(**options), text, size)])


@pytest.mark.parametrize("size", [3, 200])
@pytest.mark.parametrize("name", STREAMS)
def test_every_layout_gives_every_sample(name, size):
    assert_array_equal(samples_of(STREAMS[name], size), PULSE)


def test_plain_numbers_pass_at_once():
    reader = reader_for()
    assert len(reader.push([b"\xf8\x00\xfe", b"Sensor ready"])) == 0
    assert [reader.push([line])[0].samples.tolist() for line in (b"512", b"-3.5")] == [
        [512],
        [-3.5],
    ]
    assert reader.columns.assumptions == ()


def test_a_banner_is_no_name_for_the_column():
    reader = reader_for()
    reader.push([b"Initializing...", b"512", b"513"])
    assert reader.columns.offered == ("1",)


def test_junk_is_a_lost_sample_and_an_exclamation_mark_is_lead_off():
    reader = reader_for()
    reader.push([b"1", b"2", b"3"])
    (block,) = reader.push([b"4\xff", b"5x1", b"ovf", b"!", b"Beat found", b"6"])
    assert_array_equal(block.samples, [np.nan] * 4 + [6])
    assert block.lead_off.tolist() == [False, False, False, True, False]


def test_a_stream_may_start_with_its_leads_off():
    blocks = feed(reader_for(), "!\n" * 100 + SKETCHES["plain"], 40)
    assert sum(block.lead_off.sum() for block in blocks if block.lead_off is not None) == 100
    assert_array_equal(np.concatenate([block.samples for block in blocks])[100:], PULSE)


@pytest.mark.parametrize("damaged", ["S4x6", "S43\xff", "36", "S436S437"])
def test_a_damaged_labelled_line_is_no_sample(damaged):
    samples = samples_of(lines(lambda i, v: damaged if i == 90 else f"S{v}"))
    assert np.flatnonzero(samples != PULSE).tolist() == [90]
    assert np.isnan(samples[90])


def test_a_torn_first_line_does_not_fix_the_layout():
    assert_array_equal(samples_of("36\n" + SKETCHES["rate and interval"], 1)[1:], PULSE)


@pytest.mark.parametrize("form", ["{v},0,600", "0,600,{v}", "{t},{v},512", "a:7 b:{v} c:9"])
def test_a_flat_start_does_not_lock_in_the_wrong_column(form):
    text = lines(lambda i, v: form.format(v=v, t=i * 10), values=[400] * 700 + VALUES)
    samples = samples_of(text)
    assert len(samples) == 700 + len(PULSE)
    assert_array_equal(samples[700:], PULSE)


def test_a_flat_stream_is_not_held_back():
    reader = reader_for()
    assert sum(len(b) for i in range(40) for b in reader.push([b"%d,0,512" % (i * 10)])) == 40


def test_a_new_sketch_is_learnt():
    assert_array_equal(samples_of(SKETCHES["plain"] + SKETCHES["labels"])[-1100:], PULSE[-1100:])


def test_chosen_columns_and_motion():
    text = lines(lambda i, v: f"{NOISE[i]},{v},1,2,3", "red,ir,x,y,z\n")
    blocks = feed(reader_for(columns=("IR", "1"), motion=("x", "y", "z")), text)
    assert_array_equal(np.concatenate([block.samples for block in blocks]), PULSE)
    assert_array_equal(np.concatenate([block.second_channel for block in blocks]), NOISE)
    assert blocks[-1].motion[-1].tolist() == [1, 2, 3]


def test_a_missing_column_names_those_there_are():
    with pytest.raises(MonitorError, match=r"no column 'ecg'.*2 \(pulse\)"):
        samples_of(SKETCHES["labels"], columns=("ecg",))


def test_the_banner_states_the_rate_and_the_choice_is_reported():
    reader = reader_for()
    feed(reader, "Sample rate: 250 Hz\n" + SKETCHES["rate and interval"])
    assert reader.stated_rate_hz == 250
    assert reader.columns.assumptions == ("The signal is taken from column 3.",)


@given(st.lists(st.lists(st.binary(max_size=30), max_size=40), max_size=5))
def test_no_bytes_crash_it(pushes):
    reader = reader_for()
    blocks = [block for sent in pushes for block in reader.push(sent)] + reader.flush()
    assert not any(np.isinf(block.samples).any() for block in blocks)


def test_a_heart_rate_message_is_no_sampling_rate():
    reader = reader_for()
    feed(reader, lines(lambda i, v: "Rate: 72\n" * (i % 81 == 0) + f"{v}"))
    assert reader.stated_rate_hz is None


def test_a_rising_pulse_is_not_taken_for_a_clock():
    rising = np.rint(500 - 400 * np.cos(np.arange(1200) / 40 + 0.5))
    assert_array_equal(samples_of(lines(lambda i, v: f"{NOISE[i]},{v}", values=rising)), rising)
