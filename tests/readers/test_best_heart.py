"""One rule chooses the signal, in every format that has channels."""

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from pyedflib import highlevel
from scipy.io import savemat, wavfile

from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from monitor.readers import best_heart
from monitor.readers.formats import open_recording, read_recording
from tests.readers.hearts import BREATHING, DRIFT, ECG, csv
from tests.readers.layouts import PULSE


def write_csv(folder, names, columns):
    (folder / "a.csv").write_text(csv(f"fs: 100\n{','.join(names)}\n", *columns))
    return folder / "a.csv"


def write_matlab(folder, names, columns):
    savemat(folder / "a.mat", {**dict(zip(names, columns, strict=True)), "fs": 100})
    return folder / "a.mat"


def write_edf(folder, names, columns, rates_hz=(100, 100, 100)):
    headers = [
        highlevel.make_signal_header(name, "", hz, physical_min=-2000, physical_max=2000)
        for name, hz in zip(names, rates_hz, strict=False)
    ]
    highlevel.write_edf(str(folder / "a.edf"), [x.copy() for x in columns], headers)
    return folder / "a.edf"


def write_wfdb(folder, names, columns):
    count, signals = len(names), np.column_stack(columns)
    wfdb.wrsamp("a", 100, ["mV"] * count, names, signals, fmt=["16"] * count, write_dir=str(folder))
    return folder / "a.hea"


def write_wav(folder, names, columns):
    wavfile.write(folder / "a.wav", 100, np.column_stack(columns).astype(np.int16))
    return folder / "a.wav"


WITH_NAMES = [write_csv, write_matlab, write_edf, write_wfdb]


def read(path, **options):
    return read_recording(path, ReadOptions(**options))


@pytest.mark.parametrize("write", [*WITH_NAMES, write_wav])
def test_the_channel_with_a_heart_is_taken_and_named(tmp_path, write):
    recording = read(write(tmp_path, ["u", "w", "q"], [BREATHING, DRIFT, ECG]))
    assert_allclose(recording.samples, ECG, atol=0.1)
    assert "clearest heartbeat" in recording.assumptions[0]
    assert recording.chosen == recording.columns[2:]


@pytest.mark.parametrize("write", WITH_NAMES)
def test_a_named_channel_without_a_heart_gives_way(tmp_path, write):
    recording = read(write(tmp_path, ["ECG", "A1"], [DRIFT, PULSE]))
    assert_allclose(recording.samples, PULSE, atol=0.1)
    assert recording.signal is None


def test_a_named_channel_with_a_heart_is_kept(tmp_path):
    assert read(write_csv(tmp_path, ["A1", "pleth"], [ECG, PULSE])).chosen == ("pleth",)


@pytest.mark.parametrize("write", [write_csv, write_edf])
@pytest.mark.parametrize("column", ["w (mV)", "W", "2"])
def test_a_column_by_its_name_with_or_without_its_unit(tmp_path, write, column):
    path = write(tmp_path, ["u", "w (mV)"], [ECG, DRIFT])
    assert read(path, columns=(column,)).chosen == ("w (mV)",)


def test_steps_in_an_accelerometer_are_no_heart(tmp_path):
    assert read(write_csv(tmp_path, ["ppg", "accX"], [DRIFT, PULSE])).chosen == ("ppg",)


@pytest.mark.parametrize(("signal", "expected"), [("ppg", PULSE), ("ecg", ECG)])
def test_the_kind_of_signal_chooses_among_unnamed_channels(tmp_path, signal, expected):
    path = write_csv(tmp_path, ["u", "w"], [PULSE, ECG])
    assert_array_equal(read(path, signal=signal).samples, expected)


@pytest.mark.parametrize("write", [*WITH_NAMES, write_wav])
@pytest.mark.parametrize("names", [["RESP", "PLETH", "II"], ["u", "w", "q"]], ids=["named", "bare"])
def test_both_signals(tmp_path, write, names):
    recording = read(write(tmp_path, names, [BREATHING, PULSE, ECG]), signal="both")
    assert_allclose([recording.samples, recording.pulse], [ECG, PULSE], atol=0.1)
    assert (recording.signal, recording.second_channel) == ("ecg", None)


@pytest.mark.parametrize("columns", [("II", "PLETH"), ("PLETH", "II"), ("PLETH",), ("3",)])
def test_both_signals_with_columns(tmp_path, columns):
    path = write_csv(tmp_path, ["V5", "PLETH", "II"], [DRIFT, PULSE, ECG])
    assert read(path, signal="both", columns=columns).chosen == ("II", "PLETH")


def test_a_slower_pulse_is_joined_up_to_the_ecgs_rate(tmp_path):
    path = write_edf(tmp_path, ["ECG", "Pleth"], [ECG, PULSE[::2]], (100, 50))
    pulse = read(path, signal="both").pulse
    assert_allclose(pulse[1:-1:2], (PULSE[:-2:2] + PULSE[2::2]) / 2, atol=0.1)


@pytest.mark.parametrize("write", [write_csv, write_edf])
@pytest.mark.parametrize("columns", [[ECG], [ECG, ECG], [ECG, DRIFT]], ids=["one", "leads", "junk"])
def test_both_signals_where_there_is_one(tmp_path, write, columns):
    with pytest.raises(MonitorError, match="needs an ECG and a pulse"):
        read(write(tmp_path, ["u", "w"][: len(columns)], columns), signal="both")


def test_a_long_file_is_judged_by_a_few_excerpts(tmp_path, monkeypatch):
    judged = []
    detect = best_heart.heart_rates_bpm
    monkeypatch.setattr(
        best_heart, "heart_rates_bpm", lambda x, *rest: judged.append(len(x)) or detect(x, *rest)
    )
    late = np.concatenate([np.zeros(960_000), np.tile(PULSE, 200)])
    np.save(tmp_path / "a.npy", np.column_stack([np.resize(DRIFT, len(late)), late]))
    assert open_recording(tmp_path / "a.npy", ReadOptions(100)).info.chosen == ("2",)
    assert sum(judged) < len(late) / 10
