import numpy as np
import pytest
from numpy.testing import assert_array_equal

import monitor
from monitor.model.block import Block
from monitor.model.recording import RecordingInfo
from monitor.storage.recorder import Recorder
from tests.samples import write_recording

ECG, PULSE = np.array([np.nan, 1, 2, np.nan, 3]), np.array([np.nan, 7, 8, np.nan, 9])


@pytest.fixture
def path(tmp_path):
    info = RecordingInfo(rate_hz=500, signal="ecg", full_scale=4095)
    recorder = Recorder(tmp_path / "both.txt", info)
    recorder.write(Block(ECG, pulse=PULSE, lead_off=ECG == 2))
    recorder.close()
    return recorder.path


@pytest.mark.parametrize("options", [{}, {"signal": "both"}, {"column": "2,1"}])
def test_an_ecg_and_a_pulse_read_back_together(path, options):
    recording = monitor.read(path, **options)
    assert (recording.signal, recording.full_scale, recording.second_channel) == ("ecg", 4095, None)
    assert_array_equal([recording.samples, recording.pulse], [ECG, PULSE])
    assert_array_equal(np.loadtxt(path), [[1, 7], [2, 8], [3, 9]])


@pytest.mark.parametrize(
    ("options", "signal"),
    [({"signal": "ppg"}, "ppg"), ({"column": "Pulse"}, "ppg"), ({"column": 1}, "ecg")],
)
def test_either_can_be_read_alone(path, options, signal):
    recording = monitor.read(path, **options)
    assert (recording.signal, recording.pulse) == (signal, None)
    assert_array_equal(recording.samples, PULSE if signal == "ppg" else ECG)
    assert (recording.lead_off is None) == (signal == "ppg")


def test_one_signal_is_not_taken_for_two(tmp_path):
    with pytest.raises(monitor.MonitorError, match="holds one signal"):
        monitor.read(write_recording(tmp_path / "one.txt", PULSE), signal="both")
