import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.model.errors import AmbiguousFileError
from monitor.model.recording import ReadOptions
from monitor.readers.formats import read_recording
from tests.readers.layouts import OTHERS_WITHOUT_RATE, PULSE, SKETCHES, WITH_RATE, comma, lines

WITHOUT_RATE = SKETCHES | OTHERS_WITHOUT_RATE


@pytest.mark.parametrize("name", WITHOUT_RATE)
def test_a_file_without_a_rate_asks_for_it_and_then_reads(read_text, name):
    with pytest.raises(AmbiguousFileError, match="--rate") as question:
        read_text(WITHOUT_RATE[name])
    assert question.value.option == "rate"
    assert len(question.value.preview[0]) == len(question.value.columns)
    assert_array_equal(read_text(WITHOUT_RATE[name], 100).samples, PULSE)


@pytest.mark.parametrize("name", WITH_RATE)
def test_a_file_with_a_rate_needs_no_option(read_text, name):
    recording = read_text(WITH_RATE[name])
    assert_array_equal(recording.samples, PULSE)
    assert recording.rate_hz == pytest.approx(100, rel=5e-4)
    assert any("The rate" in sentence for sentence in recording.assumptions)
    assert not recording.digitized
    assert not recording.warnings


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n", "\n\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_any_encoding_and_line_end(read_text, encoding, line_end):
    text = lines(lambda i, v: f"{i * 10_000};{v}", "Übung\nZeit (µs);Puls (µV)\n", PULSE[:300])
    recording = read_text(text.replace("\n", line_end).encode(encoding))
    assert_array_equal(recording.samples, PULSE[:300])
    assert (recording.rate_hz, recording.unit) == (100, "µV")


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        (lambda i, v: comma(v / 200, 3), PULSE / 200),
        (lambda i, v: comma(v / 10, 1), PULSE / 10),
        (lambda i, v: comma(v / 100 - 5), (PULSE - 500) / 100),
        (lambda i, v: f"{v / 1000:g}".replace(".", ","), PULSE / 1000),
        (lambda i, v: f"{v + 400:,}", PULSE + 400),
        (lambda i, v: f"{v + 400:,}".replace(",", "."), PULSE + 400),
        (lambda i, v: f"{v + 400:,}".replace(",", " "), PULSE + 400),
        (lambda i, v: f'"{v * 10 + 0.5:,}"', PULSE * 10 + 0.5),
        (lambda i, v: f"{v - 500}".replace("-", "\u2212"), PULSE - 500),
    ],
)
def test_ways_to_write_a_number(read_text, form, expected):
    np.testing.assert_allclose(read_text(lines(form), 100).samples, expected)


@pytest.mark.parametrize(
    ("name", "signal"),
    [
        ("apple watch", "ecg"),
        ("physionet", "ecg"),
        ("polar", "ecg"),
        ("opensignals", "ppg"),
        ("biopac", "ppg"),
        ("max3010x", "ppg"),
        ("vernier", None),
        ("avr banner", None),
    ],
)
def test_the_signal_is_set_only_where_the_file_states_it(read_text, name, signal):
    assert read_text((WITH_RATE | WITHOUT_RATE)[name], 100).signal == signal


@pytest.mark.parametrize(
    ("name", "given_hz", "rate_hz", "count", "first"),
    [
        ("0A-1kHz.txt", 1000, 1000, 86_652, 55),
        ("ad8232_nine_columns.csv", 360, 360, 2269, 2010),
        ("ehealth_micros_volts.csv", None, 256.3, 2719, 1.59335289),
        ("heartpy-data.csv", 100, 100, 2483, 530),
        ("heartpy-data2.csv", None, 117.0, 15_000, 515),
        ("heartpy-data3.csv", None, 100.4, 68_476, 326),
        ("opensignals_ecg.txt", None, 100, 24_480, 512),
    ],
)
def test_public_captures(public_data, name, given_hz, rate_hz, count, first):
    recording = read_recording(public_data / "captures" / name, ReadOptions(given_hz))
    assert recording.rate_hz == pytest.approx(rate_hz, abs=0.05)
    assert (len(recording.samples), recording.samples[0]) == (count, first)
    assert np.isfinite(recording.samples).all()


def test_public_layouts_all_hold_the_same_pulse(public_data):
    folder = public_data / "layouts"
    expected = np.loadtxt(folder / "plain.txt")
    paths = [path for path in folder.iterdir() if not path.name.startswith(("digit", "lead"))]
    assert len(paths) > 10
    for path in paths:
        timed = path.name.startswith(("serial", "spreadsheet"))
        recording = read_recording(path, ReadOptions(None if timed else 100))
        scale = 1023 / 5 if recording.unit == "V" else 1
        np.testing.assert_allclose(
            recording.samples * scale, expected, atol=0.02, err_msg=path.name
        )
        assert recording.rate_hz == 100
