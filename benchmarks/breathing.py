"""The breathing rate against the breaths that BIDMC's two annotators marked, beside NeuroKit2.

python -m benchmarks.breathing DATA_FOLDER

Every third record was held out while the constants were set, but for the level of evidence at
which a rate is given.
"""

import argparse
import warnings
from pathlib import Path

import neurokit2
import numpy as np

import monitor
from benchmarks.hrv import is_held_out
from corpus.bidmc import RATE_HZ
from monitor.model.block import Floats, Signal

WINDOW_S = 32
ENDS_S = np.arange(64, 481, WINDOW_S)
_AGREEMENT_PER_MIN = 2
_COLUMNS: dict[Signal, str] = {"ppg": "PLETH", "ecg": "II"}


def window_rates(breaths_s: Floats) -> Floats:
    """60 over the mean interval of the breaths in each window."""
    inside = (breaths_s[(breaths_s > end_s - WINDOW_S) & (breaths_s <= end_s)] for end_s in ENDS_S)
    return np.array([60 / np.diff(some).mean() if len(some) > 1 else np.nan for some in inside])


def true_rates(signals: Path) -> Floats:
    """NaN where the annotators disagree."""
    path = signals.with_name(signals.name.replace("Signals", "Breaths"))
    first, second = map(window_rates, np.genfromtxt(path, delimiter=",", skip_header=1).T / RATE_HZ)
    return np.where(np.abs(first - second) <= _AGREEMENT_PER_MIN, (first + second) / 2, np.nan)


def our_rates(samples: Floats, signal: Signal, live: bool) -> Floats:
    track = monitor.analyze(samples, RATE_HZ, signal=signal, live=live).rate_track
    return np.array([track[end_s - 1].breaths_per_min for end_s in ENDS_S], float)


def _neurokit_rates(pulse: Floats) -> Floats:
    peaks = neurokit2.ppg_findpeaks(neurokit2.ppg_clean(pulse, RATE_HZ), RATE_HZ)["PPG_Peaks"]
    sway = neurokit2.ecg_rsp(neurokit2.signal_rate(peaks, RATE_HZ, len(pulse)), RATE_HZ)
    return window_rates(neurokit2.rsp_peaks(sway, RATE_HZ)[1]["RSP_Peaks"] / RATE_HZ)


def _score(errors: Floats, scored: Floats) -> str:
    errors = errors[np.isfinite(scored)]
    given = errors[np.isfinite(errors)]
    return f"{len(given) / len(errors):.0%}; {given.mean():.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    warnings.filterwarnings("ignore", module="neurokit2")
    paths = sorted((parser.parse_args().data / "bidmc").glob("*_Signals.csv"))
    found: dict[str, list[Floats]] = {}
    for path in paths:
        for signal, column in _COLUMNS.items():
            samples = monitor.read(path, rate_hz=RATE_HZ, column=column).samples
            for live in (False, True):
                name = f"{signal.upper()}, {'live' if live else 'offline'}"
                found.setdefault(name, []).append(our_rates(samples, signal, live))
            if signal == "ppg":
                peer = "NeuroKit2, from the pulse rate"
                found.setdefault(peer, []).append(_neurokit_rates(samples))
    truth = np.array([true_rates(path) for path in paths])
    held_out = [is_held_out(place) for place in range(len(paths))]
    windows = np.isfinite(truth).sum(axis=1)
    print(f"| With a rate; error | {windows[held_out].sum()} held out | all {windows.sum()} |")
    print("|---|---|---|")
    for name, rates in found.items():
        errors = np.abs(rates - truth)
        print(f"| {name} | {_score(errors[held_out], truth[held_out])} | {_score(errors, truth)} |")


if __name__ == "__main__":
    main()
