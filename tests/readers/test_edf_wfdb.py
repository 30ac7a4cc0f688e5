"""EDF files and WFDB records that other programs wrote, whole and damaged."""

import contextlib
from datetime import datetime

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from pyedflib import highlevel

from monitor.export.wfdb_files import files_of_record
from monitor.model.errors import AmbiguousFileError, MonitorError, UsageError
from monitor.model.recording import Marker, ReadOptions
from monitor.readers.edf import read_edf
from monitor.readers.wfdb_record import read_wfdb

STARTED = datetime(2020, 5, 17, 22, 30, 1)


def wave(number, count=500):
    return np.sin(np.arange(count) * 0.002 * number)


def write_edf(folder, labels, rates_hz=None, name="a.edf"):
    rates_hz = rates_hz or [100] * len(labels)
    headers = [
        highlevel.make_signal_header(label, "mV", rate_hz, physical_min=-2, physical_max=2)
        for label, rate_hz in zip(labels, rates_hz, strict=True)
    ]
    signals = [wave(number, 5 * rate_hz) for number, rate_hz in enumerate(rates_hz, 1)]
    header = {**highlevel.make_header(startdate=STARTED), "annotations": [[1.5, -1, "Lights off"]]}
    highlevel.write_edf(str(folder / name), signals, headers, header)
    return folder / name


def write_wfdb(folder, labels, name="a"):
    signals = np.column_stack([wave(number + 1) for number in range(len(labels))])
    units = ["mV"] * len(labels)
    wfdb.wrsamp(
        name,
        100,
        units,
        labels,
        signals,
        fmt=["212"] * len(labels),
        base_datetime=STARTED,
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"


def read(path, **options):
    return (read_edf if path.suffix in (".edf", ".bdf") else read_wfdb)(
        path, ReadOptions(**options)
    )


each_format = pytest.mark.parametrize("write", [write_edf, write_wfdb])


@each_format
@pytest.mark.parametrize(
    ("labels", "number", "signal"),
    [
        (["RESP", "PLETH", "II"], 2, "ppg"),
        (["MLII", "V5"], 1, "ecg"),
        (["EEG Fpz-Cz", "EMG chin", "EKG1"], 3, "ecg"),
        (["ECG rate", "V5", "MLII"], 2, "ecg"),
        (["A0"], 1, None),
    ],
)
def test_the_heart_channel_is_found_by_its_label_and_stated(
    tmp_path, write, labels, number, signal
):
    recording = read(write(tmp_path, labels))
    np.testing.assert_allclose(recording.samples, wave(number), atol=1e-3)
    assert (recording.signal, recording.rate_hz, recording.unit) == (signal, 100, "mV")
    assert recording.started == STARTED
    assert f"channel {number}, {labels[number - 1]!r}" in recording.assumptions[0]


@each_format
def test_the_kind_of_signal_chooses_between_a_pulse_and_an_ecg(tmp_path, write):
    recording = read(write(tmp_path, ["PLETH", "II"]), signal="ecg")
    np.testing.assert_allclose(recording.samples, wave(2), atol=1e-3)


@each_format
def test_unlabelled_channels_are_chosen_by_name_or_number(tmp_path, write):
    path = write(tmp_path, ["a", "b", "x", "y", "z"])
    with pytest.raises(AmbiguousFileError, match="--column") as question:
        read(path)
    assert question.value.columns == ("a", "b", "x", "y", "z")
    recording = read(path, columns=("B", "1"), motion=("x", "4", "z"))
    found = np.column_stack([recording.samples, recording.second_channel, recording.motion])
    np.testing.assert_allclose(found.T, [wave(number) for number in (2, 1, 3, 4, 5)], atol=1e-3)
    with pytest.raises(UsageError, match="no channel '6'"):
        read(path, columns=("6",))


def test_bdf_and_a_records_signal_file_open_too(tmp_path):
    bdf = write_edf(tmp_path, ["ECG"], name="a.bdf")
    for path in (bdf, write_wfdb(tmp_path, ["ECG"]).with_suffix(".dat")):
        np.testing.assert_allclose(read(path).samples, wave(1), atol=1e-3)


def test_edf_channels_have_their_own_rates_and_annotations_become_markers(tmp_path):
    path = write_edf(tmp_path, ["SpO2", "Pleth", "x", "y", "z"], [1, 100, 25, 25, 25])
    recording = read(path, motion=("x", "y", "z"))
    np.testing.assert_allclose(recording.motion[:, 0], np.repeat(wave(3, 125), 4), atol=1e-3)
    assert recording.markers == (Marker(1.5, "Lights off"),)
    with pytest.raises(MonitorError, match="sampled at 1 Hz"):
        read(path, columns=("SpO2",))


def test_edf_with_breaks_in_time_is_not_read_as_continuous(tmp_path):
    path = write_edf(tmp_path, ["ECG"])
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(content)
    assert len(read(path).samples) == 500
    last = content.rindex(b"+4")
    path.write_bytes(content[:last] + b"+9" + content[last + 2 :])
    with pytest.raises(MonitorError, match="discontinuous"):
        read(path)


def test_edf_that_is_still_being_written_opens(tmp_path):
    path = write_edf(tmp_path, ["ECG"])
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"-1      " + content[244:-10])
    assert len(read(path).samples) == 400


def test_wfdb_segments_are_joined_with_their_gap(tmp_path):
    write_wfdb(tmp_path, ["II"], "part")
    (tmp_path / "layout.hea").write_text("layout 1 100 0\n~ 0 200/mV 12 0 0 0 0 II\n")
    path = tmp_path / "whole.hea"
    path.write_text("whole/4 1 100 1200\nlayout 0\npart 500\n~ 200\npart 500\n")
    expected = np.concatenate([wave(1), np.full(200, np.nan), wave(1)])
    np.testing.assert_allclose(read(path).samples, expected, atol=1e-3)
    assert {"part.hea", "part.dat"} <= {file.name for file in files_of_record(path)}


def test_wfdb_without_a_rate_asks_for_one(tmp_path):
    path = write_wfdb(tmp_path, ["II"])
    path.write_text("a 1\n" + path.read_text().splitlines()[1])
    with pytest.raises(AmbiguousFileError, match="--rate"):
        read(path)
    assert read(path, rate_hz=125).duration_s == 4


def test_wfdb_samples_that_fail_their_checksum_get_a_warning(tmp_path):
    path = write_wfdb(tmp_path, ["II"])
    assert read(path).warnings == ()
    signals = path.with_suffix(".dat")
    signals.write_bytes(bytes(30) + signals.read_bytes()[30:])
    assert "checksum" in read(path).warnings[0]


def test_a_wfdb_gap_of_years_is_refused_before_it_fills_the_memory(tmp_path):
    write_wfdb(tmp_path, ["II"], "part")
    (tmp_path / "whole.hea").write_text("whole/2 1 100 9000000500\npart 500\n~ 9000000000\n")
    with pytest.raises(MonitorError, match="part of the record"):
        read(tmp_path / "whole.hea")


def test_a_missing_signal_file_is_named(tmp_path):
    path = write_wfdb(tmp_path, ["II"])
    path.with_suffix(".dat").unlink()
    with pytest.raises(MonitorError, match=r"Cannot read .*a\.dat"):
        read(path)


@pytest.mark.parametrize(("write", "suffix"), [(write_edf, ".edf"), (write_wfdb, ".dat")])
@pytest.mark.parametrize("share", [0, 0.002, 0.004, 0.1, 0.5, 0.99])
def test_a_truncated_file_is_refused(tmp_path, write, suffix, share):
    path = write(tmp_path, ["ECG"])
    content = path.with_suffix(suffix).read_bytes()
    path.with_suffix(suffix).write_bytes(content[: int(share * len(content))])
    with pytest.raises(MonitorError, match="cut short"):
        read(path)


@each_format
def test_a_damaged_header_gives_samples_or_a_message(tmp_path, write):
    path = write(tmp_path, ["ECG", "Resp"])
    content = path.read_bytes()

    @given(st.integers(0, min(len(content), 1024)), st.binary(min_size=1, max_size=8))
    def damage(position, junk):
        path.write_bytes(content[:position] + junk + content[position + len(junk) :])
        with contextlib.suppress(MonitorError):
            assert read(path).duration_s > 0

    damage()


@pytest.mark.parametrize("storage", ["16", "212"])
def test_a_skewed_wfdb_record_is_not_called_damaged(tmp_path, storage):
    signals = np.column_stack([wave(1), wave(2)])
    wfdb.wrsamp(
        "a", 100, ["mV"] * 2, ["II", "Resp"], signals, fmt=[storage] * 2, write_dir=str(tmp_path)
    )
    path = tmp_path / "a.hea"
    path.write_text(path.read_text().replace(f"a.dat {storage}", f"a.dat {storage}:4", 1))
    recording = read(path)
    np.testing.assert_allclose(recording.samples[:-4], wave(1)[4:], atol=1e-3)
    assert recording.warnings == ()
