"""Signals and recordings for the tests."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from monitor.device.waveforms import SimulatedHeart
from monitor.model.block import Block
from monitor.model.recording import RecordingInfo
from monitor.storage.recorder import Recorder


def simulated(signal="ppg", seconds=30, rate_hz=250.0, bpm=72.0):
    """Samples, and the true beat times."""
    return SimulatedHeart(signal, bpm, rate_hz).take(round(seconds * rate_hz))


def true_bpm(beats_s):
    return 60 / np.diff(beats_s).mean()


def write_recording(path, samples, rate_hz=250.0, signal="ppg", markers=()):
    recorder = Recorder(path, RecordingInfo(rate_hz=rate_hz, signal=signal, simulated=True))
    done = 0
    for time_s, text in markers:
        recorder.write(Block(samples[done : round(time_s * rate_hz)]))
        recorder.mark(text)
        done = round(time_s * rate_hz)
    recorder.write(Block(samples[done:]))
    recorder.close()
    return path


def heartpy_recording(name, **layout):
    # Not imported: HeartPy warns as it loads.
    return np.loadtxt(Path(find_spec("heartpy").origin).parent / "data" / name, **layout)
