"""Trains the network that tells an ECG from a pulse wave, and writes monitor/dsp/inference.npz.

python -m training.inference DATA_FOLDER
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from corpus.hard import Record, load_set
from corpus.mitdb import RATE_HZ, record_names
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp import inference
from monitor.dsp.ecg.recognition.candidates import CandidateFinder
from monitor.dsp.network import Network, Singles, pack
from monitor.model.block import Floats
from training.chance import log_uniform
from training.ecg.distortions import COUNT, STEPS, TIMES_S, Distortions, filtered
from training.ecg.examples import Example, Examples
from training.fitting import fit

EXAMPLES = 4000  # of each kind
PULSE_SETS = ("icu-pulse", "phone", "treadmill")
SEEN, UNSEEN = slice(0, None, 2), slice(1, None, 2)  # of the records in each of those
_TURNS = 24  # from one example, so that a fast or noisy one counts for no more than another


class Pulses:
    """Draws real and simulated pulse waves, as any sensor and converter might give them."""

    def __init__(self, data: Path, records: Sequence[Record], rng: Generator) -> None:
        self._rng, self._records = rng, records
        self._distort = Distortions(data, rng)

    def draw(self) -> Example:
        rng, distort = self._rng, self._distort
        samples = self._simulated() if distort.chance(0.15) else self._real()
        if distort.chance(0.3):  # a PulseSensor's amplifier makes the beats sharp
            samples = filtered(samples, rng.integers(1, 3), log_uniform(rng, 0.5, 3.5), "highpass")
        samples = (samples - np.median(samples)) / (3.5 * samples.std() + 1e-12)
        if distort.chance(0.4):
            samples += log_uniform(rng, 0.002, 0.06) * rng.normal(size=COUNT)
        if distort.chance(0.2):
            samples += 0.2 * distort.in_noise(np.zeros(COUNT))
        if distort.chance(0.25):
            limits = np.quantile(samples, [rng.uniform(-0.3, 0.3) ** 2, rng.uniform(0.7, 1)])
            samples = np.clip(samples, *limits)
        if distort.chance(0.2):
            samples = np.round(samples * log_uniform(rng, 8, 200)) / 50
        step = rng.choice([*STEPS, 12, 14, 18, 29, 36])
        stretch = round(log_uniform(rng, 0.8, 1.3) * 20) / 20
        return Example(
            distort.sampled(samples, step, stretch), RATE_HZ * stretch / step, TIMES_S[:0]
        )

    def _simulated(self) -> Floats:
        bpm, seed = log_uniform(self._rng, 35, 200), int(self._rng.integers(1 << 20, 1 << 30))
        return SimulatedHeart("ppg", bpm, RATE_HZ, seed).take(COUNT)[0]

    def _real(self) -> Floats:
        record = self._records[self._rng.integers(len(self._records))]
        count = round(COUNT / RATE_HZ * record.rate_hz)
        start = self._rng.integers(len(record.samples) - count)
        samples = record.samples[start : start + count]
        if not np.isfinite(samples).all() or not np.ptp(samples):
            return self._real()
        if self._distort.chance(0.3):  # a slow sensor's readings, repeated by a fast loop
            return samples[np.arange(COUNT) * count // COUNT]
        slope = np.linspace(samples[0], samples[-1], count)
        return signal.resample(samples - slope, COUNT)


def _ecgs(examples: Examples) -> Iterator[Example]:
    while True:
        example = examples.draw()
        if len(example.beats_s) and np.diff([0, *example.beats_s, TIMES_S[-1]]).max() < 6:
            yield example


def _turns(example: Example, rng: Generator) -> list[Singles]:
    candidates = CandidateFinder(example.rate_hz).push(example.samples)
    if candidates is None:
        return []
    return [rng.permutation(inference.prominent_features(candidates))[:_TURNS]]


def train(data: Path, names: Sequence[str], count: int = EXAMPLES) -> Network:
    """A network that has seen no ECG but the named ones, and every second hard pulse."""
    rng = np.random.default_rng(0)
    records = [record for name in PULSE_SETS for record in load_set(data, name)[SEEN]]
    ecgs, pulses = _ecgs(Examples(data, names, rng)), Pulses(data, records, rng)
    of_ecgs, of_pulses = (
        np.concatenate([rows for _ in range(count) for rows in _turns(draw(), rng)])
        for draw in (lambda: next(ecgs), pulses.draw)
    )
    truth = np.repeat(np.array([1, 0], np.float32), [len(of_ecgs), len(of_pulses)])
    return fit(np.concatenate([of_ecgs, of_pulses]), truth, [48, 16], 25, rng)


def main() -> None:
    parser = argparse.ArgumentParser(description="Train the network that infers the signal.")
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/, noise/ and hard/")
    data = parser.parse_args().data
    target = Path(inference.__file__).with_name(inference.WEIGHTS)
    np.savez_compressed(target, **pack({"kind": train(data, record_names(data))}))
    print(f"Wrote {target}")


if __name__ == "__main__":
    main()
