"""Recordings of a PulseSensor. They have no reference, so the beat finder labels them."""

from pathlib import Path

import numpy as np

import monitor
from corpus.hard import Record, window_rates_bpm
from monitor.dsp.findings import Setup
from monitor.dsp.ppg.beats.follower import Follower
from monitor.dsp.ppg.chain import FilterChain
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S
from monitor.model.block import Block
from monitor.model.verdicts import Trust

# Each file, its sampling rate if it has no times, and the second from which a finger is on.
_FILES = (
    ("0A-1kHz.txt", 1000, 7),
    ("heartpy-data2.csv", None, 46),
    ("heartpy-data3.csv", None, 0),
)
_MOST_CHANGE = 1.3  # from one interval to the next; more may be a false or a missed beat


def load_pulse_sensors(data: Path) -> list[Record]:
    return [_labelled(data / "captures" / name, *rest) for name, *rest in _FILES]


def _labelled(path: Path, rate_hz: float | None, from_s: int) -> Record:
    """A second has a true rate only if all the beats of its window are trusted and even."""
    recording = monitor.read(path, rate_hz=rate_hz)
    setup = Setup(recording.rate_hz, hindsight=True)
    samples = recording.samples[round(from_s * setup.rate_hz) :]
    samples = samples[np.isfinite(samples)]
    chain = FilterChain(setup, levels=False)
    follower = Follower(chain, setup)
    follower.push(chain.push(samples), Block(samples))
    beats = follower.review().beats
    changes = np.abs(np.diff(np.log(np.diff(beats.times_s)), prepend=0, append=0))
    flaws_s = beats.times_s[(beats.trust != Trust.TRUSTED) | (changes > np.log(_MOST_CHANGE))]
    ends_s = np.arange(1.0, int(len(samples) / setup.rate_hz) + 1)
    flawed = flaws_s.searchsorted(ends_s) > flaws_s.searchsorted(ends_s - RATE_WINDOW_S)
    true_bpm = np.where(flawed, np.nan, window_rates_bpm(beats.times_s, ends_s))
    return Record("PulseSensor", samples, setup.rate_hz, true_bpm)
