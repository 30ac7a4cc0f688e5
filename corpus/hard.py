"""Recordings on which a rate is hard to find, each with the true rate of its scored seconds."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import io

from monitor.dsp.rhythm.intervals import RATE_WINDOW_S
from monitor.model.block import Bools, Floats, Signal

_RIGHT_SHARE, _RIGHT_BPM = 0.1, 5.0  # a rate is right within the greater of these
_SPC_RATE_HZ = 125


@dataclass(frozen=True, eq=False)
class Record:
    name: str
    samples: Floats
    rate_hz: float
    true_bpm: Floats  # entry k is for the 8 s that end at k + 1; 0 without a heart, NaN if unknown
    motion: Floats | None = None
    signal: Signal = "ppg"
    beats_s: Floats | None = None


def is_right(bpm: Floats, true_bpm: Floats) -> Bools:
    return (true_bpm > 0) & (np.abs(bpm - true_bpm) <= tolerance_bpm(true_bpm))


def tolerance_bpm(true_bpm: Floats) -> Floats:
    return np.maximum(_RIGHT_SHARE * true_bpm, _RIGHT_BPM)


def shares_percent(bpm: Floats, true_bpm: Floats) -> tuple[float, float]:
    """Of the scored seconds: those with a right rate, and those with any other."""
    scored = np.isfinite(true_bpm)
    right = is_right(bpm, true_bpm)[scored]
    return 100 * float(right.mean()), 100 * float((np.isfinite(bpm[scored]) & ~right).mean())


def window_rates_bpm(beats_s: Floats, ends_s: Floats) -> Floats:
    """The mean rate of the beats in the 8 s before each end; NaN with fewer than two."""
    first, stop = np.searchsorted(beats_s, [ends_s - RATE_WINDOW_S, ends_s])
    rates_bpm, some = np.full(len(ends_s), np.nan), stop - first > 1
    first, last = first[some], stop[some] - 1
    rates_bpm[some] = 60 * (last - first) / (beats_s[last] - beats_s[first])
    return rates_bpm


def load_set(data: Path, name: str) -> list[Record]:
    """The records of one folder of hard/."""
    return [_load(path) for path in sorted((data / "hard" / name).glob("*.npz"))]


def _load(path: Path) -> Record:
    with np.load(path) as file:
        samples, rate_hz = file["samples"].astype(float), float(file["rate_hz"])
        return Record(
            path.stem,
            samples,
            rate_hz,
            _by_second(file["times_s"], file["bpm"], len(samples) / rate_hz),
            file["motion"].astype(float) if "motion" in file else None,
            "ecg" if str(file["signal"]) == "ecg" else "ppg",
            file.get("beats_s"),
        )


def load_spc2015(data: Path, channel: int = 0) -> list[Record]:
    """The treadmill runs of the 2015 Signal Processing Cup, with one of their two pulses."""
    records = []
    for path in sorted((data / "spc2015").glob("*_BPMtrace.mat")):
        name = path.stem.removesuffix("_BPMtrace")
        rows, bpm = io.loadmat(path.with_stem(name))["sig"], io.loadmat(path)["BPM0"].ravel()
        times_s = np.arange(8, 7 + 2 * len(bpm))
        between_bpm = np.interp(times_s, times_s[::2], bpm)  # the truth comes every other second
        true_bpm = _by_second(times_s, between_bpm, rows.shape[1] / _SPC_RATE_HZ)
        records.append(Record(name, rows[channel - 5], _SPC_RATE_HZ, true_bpm, rows[-3:].T))
    return records


def _by_second(times_s: Floats, bpm: Floats, duration_s: float) -> Floats:
    true_bpm = np.full(int(duration_s), np.nan)
    inside = times_s <= len(true_bpm)
    true_bpm[np.round(times_s[inside]).astype(int) - 1] = bpm[inside]
    return true_bpm
