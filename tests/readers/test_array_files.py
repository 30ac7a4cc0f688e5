"""MATLAB, numpy and WAV files."""

import contextlib
import io
import struct
import wave
import zipfile
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat, wavfile

import monitor
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.readers import numpy_files
from monitor.readers.format_table import FORMATS, dialog_filter
from tests.readers.hearts import BREATHING, DRIFT, ECG
from tests.readers.layouts import PULSE

TIMES_S = np.arange(1200) / 100
BESIDE = np.column_stack([BREATHING, PULSE])
VARIABLES = {
    "a column and its rate": {"y": PULSE[:, None], "Fs": 100},
    "whole numbers": {"val": PULSE.astype(np.int16), "sampling_rate": np.uint8(100)},
    "a period": {"x": PULSE, "Ts": 0.01, "heart_rate": 74},
    "times": {"t": TIMES_S, "x": PULSE, "peaks": np.arange(20, 1200, 81)},
    "times in a matrix": {"data": np.column_stack([TIMES_S, PULSE])},
    "a row for each channel": {"sig": BESIDE.T, "fs": 100},
    "a longer signal without a heart": {"u": np.tile(DRIFT, 2), "w": PULSE, "fs": 100},
    "a rate for each signal": {"ppg": PULSE, "fs_ppg": 100, "resp": DRIFT[::4], "fs_resp": 25},
    "biopac": {"data": BESIDE, "labels": ["RSP", "PPG"], "isi": 10.0, "isi_units": "ms"},
}
STRUCTURES = {
    "nested": {
        "signal": {"co2": {"y": DRIFT[::2]}, "pleth": {"y": PULSE}},
        "param": {"samplingrate": {"co2": 50, "pleth": 100}, "subject": {"age": 30, "id": "a"}},
    },
    "times in a structure": {"ppg": {"t": TIMES_S, "v": PULSE}},
    "cells": {"trials": np.array([DRIFT[:900], PULSE], object), "fs": 100},
    "labchart": {
        "data": np.concatenate([DRIFT[::2], PULSE]),
        "datastart": [[1], [601]],
        "dataend": [[600], [1800]],
        "samplerate": [[50], [100]],
        "titles": ["Force", "Pulse"],
    },
}


def check_pulse(path):
    recording = monitor.read(path)
    assert_array_equal(recording.samples, PULSE)
    assert recording.rate_hz == 100
    assert_array_equal(monitor.read(path, column=recording.chosen).samples, PULSE)


@pytest.mark.parametrize("name", VARIABLES | STRUCTURES)
def test_matlab(tmp_path, name):
    savemat(tmp_path / "a.mat", (VARIABLES | STRUCTURES)[name], do_compression=len(name) % 2 == 0)
    check_pulse(tmp_path / "a.mat")


def test_matlab_version_4_and_text_under_its_suffix(tmp_path):
    savemat(tmp_path / "a.mat", {"y": PULSE, "fs": 100.0}, format="4")
    np.savetxt(tmp_path / "b.mat", np.column_stack([TIMES_S, PULSE]))
    check_pulse(tmp_path / "a.mat")
    check_pulse(tmp_path / "b.mat")


@pytest.mark.parametrize("name", VARIABLES)
def test_numpy_archive(tmp_path, name):
    np.savez_compressed(tmp_path / "a.npz", **VARIABLES[name])
    check_pulse(tmp_path / "a.npz")


@pytest.mark.parametrize(
    "array",
    [PULSE, PULSE.astype(">i2")[None, :, None], BESIDE, np.rec.fromarrays(BESIDE.T, names="a,b")],
    ids=["vector", "big-endian", "matrix", "records"],
)
def test_a_numpy_array_asks_for_its_rate(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(AmbiguousFileError, match="--rate"):
        monitor.read(tmp_path / "a.npy")
    assert_array_equal(monitor.read(tmp_path / "a.npy", rate_hz=100).samples, PULSE)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([Trap()] * 9)
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", x=objects)
    np.savez(tmp_path / "b.npz", notes=objects, y=PULSE, fs=100)
    for name in ("a.npy", "a.npz"):
        with pytest.raises(MonitorError, match="pickled"):
            monitor.read(tmp_path / name)
    check_pulse(tmp_path / "b.npz")


@pytest.mark.parametrize("array", [np.zeros(0), np.ones((300, 300)), np.ones(99) * 1j, ["a"] * 9])
def test_an_array_that_is_no_signal(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(MonitorError, match="holds no signal"):
        monitor.read(tmp_path / "a.npy", rate_hz=100)


def test_sizes_are_checked_before_anything_is_unpacked(tmp_path, monkeypatch):
    huge = io.BytesIO()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(huge, shape)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("x.npy", huge.getvalue())
    np.savez_compressed(tmp_path / "b.npz", x=np.zeros(9999))
    packed = zlib.compress(struct.pack("<II", 14, 2**31))
    header = b"MATLAB 5.0".ljust(124) + b"\0\1IM"
    (tmp_path / "a.mat").write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)
    (tmp_path / "b.mat").write_bytes(b"MATLAB 7.3".ljust(124) + b"\0\2IM")
    monkeypatch.setattr(numpy_files, "MAX_UNPACKED_BYTES", 1000)
    causes = {"a.npz": "cut short", "b.npz": "too large", "a.mat": "too large", "b.mat": "-v7"}
    for name, cause in causes.items():
        with pytest.raises(MonitorError, match=cause):
            monitor.read(tmp_path / name)


@pytest.mark.parametrize("kind", [np.int16, np.int32, np.float32])
def test_a_stereo_wav(tmp_path, kind):
    wavfile.write(tmp_path / "a.wav", 100, BESIDE.astype(kind))
    check_pulse(tmp_path / "a.wav")
    assert_array_equal(monitor.read(tmp_path / "a.wav", column="left").samples, BREATHING)


def test_a_24_bit_wav(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 3, 100, 0, "NONE", ""))
        file.writeframes(b"".join(int(x).to_bytes(3, "little") for x in PULSE))
    assert_array_equal(monitor.read(tmp_path / "a.wav").samples, PULSE * 256)


@pytest.mark.parametrize(("rate_hz", "kept_hz"), [(44_100, 44_100), (96_000, 1000)])
def test_an_ecg_at_a_sound_cards_rate(tmp_path, rate_hz, kept_hz):
    ecg = np.interp(np.arange(12 * rate_hz) / rate_hz, TIMES_S, ECG) * 20
    wavfile.write(tmp_path / "a.wav", rate_hz, ecg.astype(np.int16))
    result = monitor.analyze(tmp_path / "a.wav")
    assert (result.signal, result.sample_rate_hz) == ("ecg", kept_hz)
    assert_allclose(result.heart_rate_bpm, monitor.analyze(ECG, 100).heart_rate_bpm, atol=0.2)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("fault", ["cut", "not closed"])
def test_an_unfinished_wav_opens_with_a_warning(tmp_path, channels, fault):
    path = tmp_path / "a.wav"
    wavfile.write(path, 100, np.column_stack([PULSE] * channels).astype(np.int16))
    content = path.read_bytes()
    unclosed = content[:4] + bytes(4) + content[8:40] + bytes(4) + content[44:]
    path.write_bytes(content[:-1] if fault == "cut" else unclosed)
    recording = monitor.read(path)
    assert_array_equal(recording.samples[:1199], PULSE[:1199])
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize("suffix", [".mat", ".npy", ".npz", ".wav"])
def test_damage_gives_samples_or_a_message(tmp_path, suffix):
    path, samples = tmp_path / f"a{suffix}", PULSE[:20]
    {
        ".mat": lambda: savemat(path, {"s": {"y": samples, "unit": "mV"}, "fs": 100}),
        ".npy": lambda: np.save(path, samples),
        ".npz": lambda: np.savez(path, y=samples),
        ".wav": lambda: wavfile.write(path, 100, samples.astype(np.int16)),
    }[suffix]()
    content = path.read_bytes()
    random = np.random.default_rng(5)
    for place in random.integers(0, len(content), 100):
        rest = content[place + 1 :] if place % 5 else b""
        path.write_bytes(content[:place] + random.bytes(1) + rest)
        with contextlib.suppress(MonitorError):
            assert not np.isinf(monitor.read(path, rate_hz=100).samples).any()


def test_the_open_dialog_lists_every_format():
    everything = dialog_filter().split(";;")[0]
    assert all(f"*{suffix}" in everything for entry in FORMATS for suffix in entry.suffixes)


def test_an_array_may_start_with_a_long_gap_but_needs_some_samples(tmp_path):
    gap = np.full(25_000, np.nan)
    np.save(tmp_path / "a.npy", np.append(gap, ECG))
    assert_array_equal(monitor.read(tmp_path / "a.npy", rate_hz=100).samples[25_000:], ECG)
    np.save(tmp_path / "b.npy", gap)
    with pytest.raises(MonitorError, match="only NaN"):
        monitor.read(tmp_path / "b.npy", rate_hz=100)
