"""Trains the networks of `adaptive` and writes monitor/dsp/ppg/adaptive/weights.npz.

python -m training.pulse.train DATA_FOLDER [--seed N]
"""

import argparse
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from monitor.dsp.network import pack
from monitor.dsp.ppg import adaptive
from monitor.dsp.ppg.adaptive.tracker import Networks
from training.pulse.examples import Person, examples, load_people
from training.pulse.fitting import fit
from training.pulse.rows import Run, runs_of

EXAMPLES = 20_000  # of 20 s to 6 minutes
STEPS = 48_000


def training_runs(people: list[Person], count: int = EXAMPLES) -> list[Run]:
    drawn = examples(people, count, np.random.default_rng(0))
    return [run for example in drawn for run in runs_of(example)]


def train(
    runs: Sequence[Run], unseen: Collection[tuple[str, int]] = (), steps: int = STEPS, seed: int = 0
) -> Networks:
    """Networks that have met no pulse and no movement of the `unseen` (set, fold) pairs."""
    allowed = [run for run in runs if run.origins.isdisjoint(unseen)]
    return fit(allowed, steps, np.random.default_rng(seed))


def save(networks: Networks, path: Path) -> None:
    np.savez_compressed(path, **pack(vars(networks)))


def main() -> None:
    parser = argparse.ArgumentParser(description="Train the networks of the pulse method adaptive.")
    parser.add_argument("data", type=Path, help="the folder that holds the public recordings")
    parser.add_argument("--seed", type=int, default=0, help="for the fit; runs differ by chance")
    options = parser.parse_args()
    target = Path(adaptive.__file__).with_name("weights.npz")
    save(train(training_runs(load_people(options.data)), seed=options.seed), target)
    print(f"Wrote {target}")


if __name__ == "__main__":
    main()
