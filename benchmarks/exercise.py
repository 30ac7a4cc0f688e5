"""`spectral` on a treadmill and at rest, beside the peers.

python -m benchmarks.exercise DATA_FOLDER [--leave-out]
"""

import argparse
import pkgutil
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import io, signal

from benchmarks.pulse import DETECTORS
from benchmarks.rates import mean_error_bpm, print_silence, run
from corpus.bidmc import RATE_HZ, load_records
from corpus.hard import window_rates_bpm
from monitor.model.block import Floats

_PEERS = ("NeuroKit2 default", "NeuroKit2 MSPTDfast", "HeartPy", "envelope")
_TUNED = {
    "rate_tracking.viterbi": ("_STEP_BPM",),
    "rate_tracking.rate_method": ("_SMOOTHING_S",),
    "ppg.spectral.method": ("_JUMP_COST", "_COMB_QUIET", "_LOUDER", "_EXPECTED_AT_WRIST", "_APART"),
    "ppg.spectral.motion": ("_RIDGE", "_NLMS_STEP", "_SURVIVES"),
    "ppg.spectral.scores": ("_FLOOR", "_HIDDEN", "_SHAKEN_PULL", "_STRIDE_COST", "_CLAIMED_SHARE"),
}


@dataclass(frozen=True, eq=False)
class Run:
    pulse: Floats
    motion: Floats | None
    truth_bpm: Floats

    def backwards(self) -> "Run":
        """From exhaustion to rest, which no treadmill protocol does."""
        rows = slice(RATE_HZ * (6 + 2 * len(self.truth_bpm)) - 1, None, -1)
        motion = None if self.motion is None else self.motion[rows]
        return Run(self.pulse[rows], motion, self.truth_bpm[::-1])

    def score(self) -> list[float]:
        """The live and offline errors, and the live percentage of seconds with a rate."""
        live, offline = run("spectral", self.pulse, RATE_HZ, self.motion)
        errors = [mean_error_bpm(update.bpm, self.truth_bpm) for update in (live, offline)]
        return [*errors, 100 * float(np.isfinite(live.bpm[7:]).mean())]


CASES: dict[str, Callable[[Run], Run]] = {
    "two PPG, accelerometer": lambda full: full,
    "the same, backwards": Run.backwards,
    "first PPG, accelerometer": lambda full: replace(full, pulse=full.pulse[:, 0]),
    "two PPG alone": lambda full: replace(full, motion=None),
    "first PPG alone": lambda full: Run(full.pulse[:, 0], None, full.truth_bpm),
    "first PPG alone, backwards": lambda full: CASES["first PPG alone"](full).backwards(),
    "second PPG alone": lambda full: Run(full.pulse[:, 1], None, full.truth_bpm),
}


def load_runs(data: Path) -> list[Run]:
    runs = []
    for path in sorted((data / "spc2015").glob("*_BPMtrace.mat")):
        rows = io.loadmat(path.with_name(path.name.replace("_BPMtrace", "")))["sig"]
        runs.append(Run(rows[-5:-3].T, rows[-3:].T, io.loadmat(path)["BPM0"].ravel()))
    return runs


def _highest_peak_bpm(pulse: Floats) -> Floats:
    """The plain FFT method: each second, the highest peak of the last 8 s."""
    hz, _, power = signal.spectrogram(pulse, RATE_HZ, "hann", 8 * RATE_HZ, 7 * RATE_HZ, 8192)
    band = (hz >= 0.5) & (hz <= 4)
    return np.concatenate([np.full(7, np.nan), 60 * hz[band][power[band].argmax(axis=0)]])


def treadmill(runs: list[Run]) -> None:
    print(
        f"spc2015, {len(runs)} records: mean error in bpm live, offline; % with a rate; each, live"
    )
    for name, case in CASES.items():
        scores = np.array([case(full).score() for full in runs])
        live, offline, shown = scores.mean(axis=0)
        print(f"  {name:28}{live:6.2f}{offline:6.2f}{shown:6.1f}  ", *scores[:, 0].round(1))
    print("Others, on the first PPG alone")
    for name in (*_PEERS, "highest FFT peak"):
        errors = []
        for full in runs:
            pulse = full.pulse[:, 0]
            if name in DETECTORS:
                ends_s = np.arange(1.0, len(pulse) // RATE_HZ + 1)
                bpm = window_rates_bpm(DETECTORS[name](pulse), ends_s)
            else:
                bpm = _highest_peak_bpm(pulse)
            errors.append(mean_error_bpm(bpm, full.truth_bpm))
        print(f"  {name:28}{np.mean(errors):6.2f}")


def motion_alone(runs: list[Run]) -> None:
    """A simulated sensor with no pulse, which follows a recorded arm 80 ms late."""
    shown = []
    for seed, full in enumerate(runs):
        assert full.motion is not None
        rng = np.random.default_rng(seed)
        lagging = signal.lfilter([0.1], [1, -0.9], full.motion - full.motion[0], axis=0)
        samples = lagging @ rng.normal(size=3) + rng.normal(0, 0.1, len(lagging))
        shown.append(np.isfinite(run("spectral", samples, RATE_HZ, full.motion)[0].bpm))
    seconds = np.concatenate(shown)
    print(f"Motion alone, live: a rate in {seconds.sum()} of {len(seconds)} s")


def resting(data: Path) -> None:
    """Against the ECG, wherever two detectors agree on all of a window's beats."""
    ratios, errors, names = [], [], []
    for record in load_records(data):
        bpm = run("spectral", record.samples, RATE_HZ)[0].bpm[7:]
        ends_s = np.arange(8.0, len(bpm) + 8)
        agreed = record.disputed_s.searchsorted(ends_s - 8) == record.disputed_s.searchsorted(
            ends_s
        )
        truth_bpm = window_rates_bpm(record.r_peaks_s, ends_s)
        ratios.append((bpm / truth_bpm)[agreed])
        errors.append(np.abs(bpm - truth_bpm)[agreed])
        names += [record.name] * agreed.sum()
    ratio, error = np.concatenate(ratios), np.concatenate(errors)
    print(
        f"bidmc, live: a rate in {100 * np.isfinite(error).mean():.1f}% of {len(error)} s;",
        f"error median {np.nanmedian(error):.2f}, mean {np.nanmean(error):.2f} bpm",
    )
    for fault, where in ("half or less", ratio < 0.6), ("double or more", ratio > 1.7):
        records, seconds = np.unique(np.array(names)[where], return_counts=True)
        print(f"  {fault}: {where.sum()} s", *map("{}:{}".format, records, seconds))


def leave_out(runs: list[Run]) -> None:
    """Scores each record with the change of a constant that is best for all the others."""
    for name in "two PPG, accelerometer", "first PPG alone":
        chosen = [CASES[name](full) for full in runs]
        variants = [[one.score()[:2] for one in chosen]]
        for target in (f"monitor.dsp.{at}.{each}" for at in _TUNED for each in _TUNED[at]):
            for factor in 0.75, 1.33:
                with mock.patch(target, factor * pkgutil.resolve_name(target)):
                    variants.append([one.score()[:2] for one in chosen])
        errors = np.array(variants)
        best = (errors.sum(axis=1, keepdims=True) - errors).argmin(axis=0)
        held_out = np.take_along_axis(errors, best[None], 0)[0].mean(axis=0)
        print(
            f"{name}, live and offline: left out {held_out.round(2)};",
            f"worst of {len(errors) - 1} changes {errors.mean(axis=1).max(axis=0).round(2)}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the spectral pulse method and its peers.")
    parser.add_argument("data", type=Path, help="the folder that holds spc2015/ and bidmc/")
    parser.add_argument("--leave-out", action="store_true", help="only leave each record out")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # the peers' own
    runs = load_runs(options.data)
    if not runs:
        parser.error(f"{options.data} holds no spc2015 records.")
    if options.leave_out:
        leave_out(runs)
    else:
        treadmill(runs)
        motion_alone(runs)
        resting(options.data)
        print_silence("spectral")


if __name__ == "__main__":
    main()
