import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.model.errors import AmbiguousFileError
from tests.readers.layouts import NOISE, PULSE, VALUES, WITH_RATE, clock, lines

OTHER = np.rint(500 + 90 * np.sin(np.arange(1200) / 90))
BOTH = lines(lambda i, v: f"{i / 100},{v},{OTHER[i]},1,2,{i % 7}", "t,PLETH,II [mV],ax,ay,az\n")


def test_two_unnamed_waveforms_without_a_heart_are_a_question_with_a_preview(read_text):
    with pytest.raises(AmbiguousFileError, match=r"input.txt: Columns 1, 2 .*--column") as question:
        read_text(lines(lambda i, v: f"{OTHER[i]},{OTHER[i // 2]}"), 100)
    assert (question.value.option, question.value.columns) == ("column", ("1", "2"))
    assert question.value.preview[0] == ("500", "500")


def test_noise_beside_a_waveform_is_no_question(read_text):
    assert_array_equal(read_text(lines(lambda i, v: f"{NOISE[i]},{v}"), 100).samples, PULSE)


def test_a_signal_and_its_delayed_copy_are_not_wrapped_rows(read_text):
    for delay in (1, 2, -1, -2):
        text = lines(lambda i, v, delay=delay: f"{v},{VALUES[(i - delay) % 1200]}")
        assert_array_equal(read_text(text, 100).samples, PULSE)


def test_the_choice_is_reported_with_the_alternative(read_text):
    recording = read_text(BOTH)
    assert recording.signal == "ppg"
    assert "column 2 (PLETH). --column chooses another, such as 3" in recording.assumptions[0]


@pytest.mark.parametrize(
    "options", [{"columns": (c,)} for c in ("3", "II [mV]", "ii")] + [{"signal": "ecg"}]
)
def test_a_column_by_number_by_name_or_by_signal(read_text, options):
    recording = read_text(BOTH, **options)
    assert_array_equal(recording.samples, OTHER)
    assert (recording.signal, recording.unit) == ("ecg", "mV")


@pytest.mark.parametrize("stamp", [lambda i: "", lambda i: f"{clock(i)} -> "])
@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("Initializing...", None),
        ("Sensor ready", None),
        ("Starting", None),
        ("xq\nSetup done.", None),
        ("\xf8\xfe", None),
        ("Setup done.\nleft hand", "left hand"),
        ("Reading", "Reading"),
        ("Ampl.", "Ampl."),
    ],
)
def test_a_banner_is_no_name_for_a_lone_column(read_text, stamp, heading, name):
    head = "".join(f"{stamp(0)}{line}\n" for line in heading.split("\n"))
    recording = read_text(lines(lambda i, v: f"{stamp(i)}{v}", head), 100)
    assert recording.chosen == (name or ("2" if stamp(0) else "1"),)


def test_opensignals_inputs_go_by_their_label(read_text):
    assert_array_equal(read_text(WITH_RATE["opensignals"], columns=("A2",)).samples, PULSE)


def test_two_channels_and_motion(read_text):
    recording = read_text(BOTH, columns=("2", "3"), motion=("ax", "ay", "6"))
    assert_array_equal(recording.second_channel, OTHER)
    assert recording.motion[10].tolist() == [1, 2, 3]


@pytest.mark.parametrize("column", ["0", "7", "pulse", "9" * 5000])
def test_a_missing_column_lists_those_there_are(read_text, column):
    with pytest.raises(AmbiguousFileError, match=r"no column.*2 \(PLETH\)") as question:
        read_text(BOTH, columns=(column,))
    assert question.value.preview


def test_a_signal_that_starts_late_is_found(read_text):
    text = "400,0,600\n" * 45_000 + lines(lambda i, v: f"{v},0,600", values=VALUES * 5)
    assert_array_equal(read_text(text, 100).samples[-1200:], PULSE)


@pytest.mark.parametrize("cell", ["", "NaN", "nan", "NA", "#N/A", "null", "inf", "4\x1e7", "?"])
def test_a_cell_without_a_number_is_a_lost_sample(read_text, cell):
    samples = read_text(lines(lambda i, v: f"{i * 10},{cell if i in (0, 50) else v}")).samples
    assert np.flatnonzero(samples != PULSE).tolist() == [0, 50]
    assert np.isnan(samples[[0, 50]]).all()


@pytest.mark.parametrize("line", ["500,4011200,402", "401", "12,3,4", "\ufffd\ufffd"])
def test_a_torn_or_merged_row_is_a_lost_sample(read_text, line):
    recording = read_text(lines(lambda i, v: line if i == 50 else f"{i * 10},{v}"))
    assert np.flatnonzero(recording.samples != PULSE).tolist() == [50]
    assert np.isnan(recording.samples[50])
    assert recording.warnings == ("Unreadable lines count as lost samples (1).",)


@pytest.mark.parametrize(
    "text",
    [
        lines(lambda i, v: "!" if 200 <= i < 300 else f"{v}"),
        lines(lambda i, v: f"{i * 10}," + ("!" if 200 <= i < 300 else f"{v}")),
        lines(lambda i, v: f"{v},0,{int(200 <= i < 300)}", "ecg,LO+,LO-\n"),
    ],
    ids=["marks", "marks in a table", "pins"],
)
def test_lead_off(read_text, text):
    assert np.flatnonzero(read_text(text, 100).lead_off).tolist() == list(range(200, 300))


def test_quantities_that_take_turns_get_a_warning_but_hum_does_not(read_text):
    assert "take turns" in read_text(lines(lambda i, v: f"{v}\n72"), 100).warnings[0]
    assert not read_text(lines(lambda i, v: f"{v + i % 2 * 900}"), 100).warnings


@pytest.mark.parametrize(("tail", "count"), [("41", 1200), ("412", 1201)])
def test_a_last_line_is_left_out_only_if_it_is_torn(read_text, tail, count):
    recording = read_text(lines(lambda i, v: f"{v}") + tail, 100)
    assert (len(recording.samples), bool(recording.warnings)) == (count, count == 1200)
