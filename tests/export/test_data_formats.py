"""CSV, EDF+ and WFDB exports, read by other programs and by ourselves."""

import csv
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pyedflib
import pytest
import wfdb

from monitor.analysis.spans import span_of
from monitor.export import export
from monitor.model.errors import MonitorError
from monitor.model.recording import Marker, ReadOptions
from monitor.readers.edf import read_edf
from monitor.readers.wfdb_record import read_wfdb
from tests.export.subjects import (
    ECTOPIC,
    GAP_S,
    LEAD_OFF_S,
    MARKERS,
    eventful,
    listed,
    plain,
    pulseless,
)

READERS = {".edf": read_edf, ".hea": read_wfdb}
each_signal_format = pytest.mark.parametrize("extension", READERS)
RATES_HZ = [1000.0, 1000.0037, 256.3, 117.01234567891234, 10.5]


def csv_rows(recording, analysis, folder):
    [path] = export(recording, analysis, folder / "beats.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_back(recording, analysis, out, **options):
    export(recording, analysis, out)
    return READERS[out.suffix](out, ReadOptions(**options))


def test_csv_has_one_row_a_beat_and_no_interval_across_a_gap(tmp_path):
    recording, analysis = eventful()
    rows = csv_rows(recording, analysis, tmp_path)
    assert [float(row["time_s"]) for row in rows] == pytest.approx(analysis.beat_times_s, abs=1e-5)
    assert [bool(row["interval_ms"]) for row in rows] == [False, *analysis.interval_usable]
    assert float(rows[1]["interval_ms"]) == pytest.approx(1000 * analysis.intervals_s[0], abs=0.01)
    assert float(rows[1]["rate_bpm"]) == pytest.approx(60 / analysis.intervals_s[0], abs=0.01)
    assert [row["quality"] for row in rows[:4]] == ["good", "good", "doubtful", "good"]
    assert [row["label"] for row in rows[1:6]] == ["normal", "doubtful", *["normal"] * 2, "ectopic"]
    assert "Simulated" in rows[0]["note"]
    assert "1 added, 2 removed" in rows[0]["note"]
    nearest = np.abs(analysis.beat_times_s - 2.5).argmin()
    assert "stood up (2.50 s)" in rows[nearest]["marker"]
    assert any("Übung 起立" in row["marker"] for row in rows)


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "a;=1", 'a;"=1', "\n=1"]
)
def test_csv_markers_are_no_formulas_whatever_the_separator(tmp_path, text):
    rows = csv_rows(*plain(markers=(Marker(0.4, text),)), tmp_path)
    assert text[-1] in rows[0]["marker"]
    for cell in rows[0]["marker"].split(";"):
        assert not cell.lstrip(' \t"').startswith(("=", "+", "-", "@"))


def test_csv_without_a_pulse_is_a_header_alone(tmp_path):
    [path] = export(*pulseless(), tmp_path / "beats.csv")
    assert (
        path.read_bytes() == b"time_s,interval_ms,rate_bpm,quality,marker,note,label,checksum\r\n"
    )


def test_csv_of_a_spectral_method_has_one_row_a_second(tmp_path):
    recording, analysis = eventful()
    rows = csv_rows(recording, replace(analysis, method="spectral", has_beats=False), tmp_path)
    assert [float(row["time_s"]) for row in rows] == list(range(1, 21))
    assert "interval_ms" not in rows[0]
    assert (rows[6]["rate_bpm"], rows[6]["quality"]) == ("", "gap")
    assert float(rows[0]["rate_bpm"]) == pytest.approx(analysis.second_bpm[0], abs=0.01)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_pyedflib_reads_samples_beats_markers_and_gaps(tmp_path, rate_hz):
    recording, analysis = eventful(rate_hz)
    export(recording, analysis, tmp_path / "out.edf")
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as file:
        assert file.filetype == pyedflib.FILETYPE_EDFPLUS
        assert file.getStartdatetime() == recording.started
        assert file.getLabel(0) == "PPG"
        file_hz, samples = file.getSampleFrequency(0), file.readSignal(0)
        onsets_s, lengths_s, texts = file.readAnnotations()
    assert file_hz == pytest.approx(rate_hz, rel=1e-5)
    present = np.flatnonzero(np.isfinite(recording.samples))
    np.testing.assert_allclose(samples[present], recording.samples[present], atol=1e-9)
    beats_s = onsets_s[np.isin(texts, ("Beat", "Doubtful beat", "Ectopic beat"))]
    assert beats_s[ECTOPIC] == onsets_s[texts == "Ectopic beat"].item()
    np.testing.assert_allclose(beats_s * file_hz, analysis.beat_times_s * rate_hz, atol=0.01)
    events = dict(zip(texts, zip(onsets_s, onsets_s + lengths_s, strict=True), strict=True))
    assert events["Gap"] == pytest.approx(GAP_S, abs=1e-3)
    assert events["Lead off"] == pytest.approx(LEAD_OFF_S, abs=1e-3)
    assert events["stood up"][0] == pytest.approx(2.5, abs=1e-3)
    assert {MARKERS[3].text, "Note: Corrections applied: 1 added, 2 removed"} <= events.keys()


@pytest.mark.parametrize("name", ["out", "Zoë's run [1].2"])
def test_wfdb_reads_samples_beats_and_markers(tmp_path, name):
    recording, analysis = eventful(256.3, signal="ecg")
    written = export(recording, analysis, tmp_path / f"{name}.hea")
    assert sorted(written) == sorted(tmp_path.iterdir())
    record, marks = wfdb.rdrecord(str(tmp_path / name)), wfdb.rdann(str(tmp_path / name), "atr")
    assert (record.fs, record.sig_name[0], record.fmt[0]) == (256.3, "ECG", "16")
    np.testing.assert_array_equal(record.p_signal[:, 0], recording.samples)
    beats = marks.sample[np.isin(marks.symbol, ("N", "Q"))]
    np.testing.assert_array_equal(beats, np.round(analysis.beat_times_s * 256.3))
    assert marks.sample[marks.aux_note.index("ectopic")] == beats[ECTOPIC]
    assert marks.symbol.count("Q") == 2
    assert marks.symbol.count('"') == len(MARKERS)
    assert marks.sample[marks.aux_note.index("stood up")] == round(2.5 * 256.3)
    assert "Corrections applied: 1 added, 2 removed" in record.comments


def test_wfdb_without_beats_leaves_no_earlier_annotations(tmp_path):
    export(*plain(), tmp_path / "out.hea")
    export(*pulseless(), tmp_path / "out.hea")
    assert len(wfdb.rdann(str(tmp_path / "out"), "atr").sample) == 0


@each_signal_format
@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_an_export_opens_as_the_same_recording(tmp_path, extension, rate_hz):
    recording, analysis = eventful(rate_hz, signal="ecg")
    again = read_back(recording, analysis, tmp_path / f"é{extension}")
    assert again.rate_hz == pytest.approx(rate_hz, rel=1e-12)
    for field in ("signal", "started", "simulated", "digitized", "unit", "warnings"):
        assert getattr(again, field) == getattr(recording, field), field
    for field in ("samples", "second_channel", "motion", "lead_off"):
        np.testing.assert_array_equal(getattr(again, field), getattr(recording, field), field)
    assert [marker.text for marker in again.markers] == [marker.text for marker in MARKERS]
    times_s = [marker.time_s for marker in again.markers]
    assert times_s == pytest.approx([marker.time_s for marker in MARKERS], abs=2e-6)


@each_signal_format
def test_markers_stay_on_their_samples_under_another_rate(tmp_path, extension):
    again = read_back(*eventful(250.0), tmp_path / f"out{extension}", rate_hz=500.0)
    assert (again.rate_hz, again.markers[1]) == (500.0, Marker(1.25, "stood up"))


@each_signal_format
@pytest.mark.parametrize(
    ("gain", "offset"), [(3e-6, -1e-3), (0.0049, 0), (1, 120_000), (900, -3e5), (0.37, -4e6)]
)
def test_any_scale_of_amplitude_keeps_its_detail(tmp_path, extension, gain, offset):
    recording, analysis = plain(unit="µV", digitized=True)
    samples = recording.samples * gain + offset
    again = read_back(replace(recording, samples=samples), analysis, tmp_path / f"out{extension}")
    assert (again.unit, again.digitized, again.simulated, again.started) == (
        "uV",
        True,
        False,
        None,
    )
    np.testing.assert_allclose(again.samples, samples, rtol=0, atol=np.ptp(samples) / 50_000)


@pytest.mark.parametrize(("gain", "unit"), [(1e-9, "1e-9V"), (1e6, "1e6V")])
def test_edf_scales_the_unit_of_values_that_its_header_cannot_hold(tmp_path, gain, unit):
    recording, analysis = plain(unit="V")
    scaled = replace(recording, samples=recording.samples * gain)
    again = read_back(scaled, analysis, tmp_path / "out.edf")
    assert again.unit == unit
    np.testing.assert_allclose(again.samples, recording.samples, atol=0.01)


@each_signal_format
@pytest.mark.parametrize(("duration_s", "level"), [(0.01, 3.0), (2, 0.0), (2, 0.25), (2, np.nan)])
def test_flat_lost_and_tiny_recordings_round_trip(tmp_path, extension, duration_s, level):
    recording, analysis = pulseless(duration_s, level)
    again = read_back(recording, analysis, tmp_path / f"out{extension}")
    np.testing.assert_allclose(again.samples, recording.samples, atol=1e-6)


@pytest.mark.parametrize("rate_hz", [1000.0037, 2047.3, 44_100.0])
def test_edf_records_stay_under_the_standard_s_limit(tmp_path, rate_hz):
    recording, analysis = eventful(rate_hz, duration_s=3)
    markers = tuple(Marker(1, f"{number} " + "起" * 300) for number in range(100))
    again = read_back(recording, replace(analysis, markers=markers), out := tmp_path / "out.edf")
    with pyedflib.EdfReader(str(out)) as file:
        header_bytes = 256 * (file.signals_in_file + 2)
        assert (out.stat().st_size - header_bytes) / file.datarecords_in_file < 61_440
    np.testing.assert_array_equal(again.samples, recording.samples)
    assert (again.rate_hz, len(again.markers)) == (rate_hz, 100)


@each_signal_format
def test_a_span_is_exported_as_a_recording_of_its_own(tmp_path, extension, monkeypatch):
    monkeypatch.setattr("monitor.model.recording_stream.BLOCK_SAMPLES", 333)
    recording, analysis = eventful()
    again = read_back(recording, span_of(analysis, 2, 8), tmp_path / f"out{extension}")
    np.testing.assert_array_equal(again.samples, recording.samples[500:2000])
    assert (again.markers[0], len(again.markers)) == (Marker(0.5, "stood up"), 3)
    assert (again.started, again.lead_off) == (recording.started + timedelta(seconds=2), None)


@each_signal_format
def test_the_pulse_beside_an_ecg_is_a_channel(tmp_path, extension):
    pulse = plain()[0].samples
    recording, analysis = plain(signal="ecg", pulse=pulse)
    again = read_back(recording, analysis, tmp_path / f"out{extension}", signal="ppg")
    np.testing.assert_array_equal(again.samples, pulse)


def test_a_list_of_intervals_is_exported_as_annotations_alone(tmp_path):
    recording, analysis = listed()
    times_s = analysis.beat_times_s
    assert len(csv_rows(recording, analysis, tmp_path)) == len(times_s)
    export(recording, analysis, tmp_path / "out.edf")
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as file:
        assert file.readAnnotations()[0] == pytest.approx(times_s, abs=1e-6)
    export(*plain(), tmp_path / "out.hea")
    assert len(export(recording, analysis, tmp_path / "out.hea")) == 2
    assert not (tmp_path / "out.dat").exists()
    marks = wfdb.rdann(str(tmp_path / "out"), "atr")
    assert marks.sample / marks.fs == pytest.approx(times_s, abs=1e-3)


def test_intervals_for_kubios_are_one_column_of_milliseconds(tmp_path):
    recording, analysis = listed()
    [path] = export(recording, analysis, tmp_path / "rr.txt")
    assert np.loadtxt(path) == pytest.approx(1000 * analysis.intervals_s, abs=0.002)
    with pytest.raises(MonitorError, match="no beat intervals"):
        export(*pulseless(), path)


def test_intervals_with_holes_have_their_times_before_them(tmp_path):
    recording, analysis = eventful()
    [path] = export(recording, analysis, tmp_path / "rr.txt")
    ends_s, intervals_s = np.loadtxt(path).T
    usable, times_s = analysis.interval_usable, analysis.beat_times_s
    assert intervals_s == pytest.approx(analysis.intervals_s[usable], abs=2e-6)
    assert ends_s == pytest.approx(times_s[1:][usable] - times_s[0], abs=2e-6)
