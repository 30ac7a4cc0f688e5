import numpy as np

from corpus.hard import Record, is_right
from monitor.dsp.ppg.adaptive.tracker import Tracker
from tests.dsp.ppg.runs import simulated
from training.pulse import train
from training.pulse.examples import FOLDS, Example, Person, examples
from training.pulse.rows import runs_of


def record(bpm, worn=False):
    samples = simulated(bpm, 50, 60, noise=0.25, seed=bpm)[0]
    motion = np.random.default_rng(bpm).normal(size=(len(samples), 3)) if worn else None
    return Record(str(bpm), samples, 50, np.full(60, float(bpm)), motion)


def test_no_example_mixes_people_of_two_folds():
    people = [
        Person(source, fold, record(70, worn=source in ("treadmill", "spc2015")))
        for source in ("icu-pulse", "bidmc", "phone", "treadmill", "spc2015", "PulseSensor")
        for fold in range(FOLDS)
    ]
    drawn = list(examples(people, 150, np.random.default_rng(0)))
    assert any(len(example.people) > 1 for example in drawn)
    for example in drawn:
        assert len({person.fold for person in example.people}) <= 1
        assert np.isfinite(example.record.samples).all()


def test_a_short_training_finds_a_rate_that_it_was_not_shown():
    runs = [run for bpm in (50, 75, 100, 130, 160) for run in runs_of(Example(record(bpm)))]
    networks = train.train(runs, steps=50)
    (unseen,) = runs_of(Example(record(88)))
    assert is_right(Tracker(networks, np.nan).push(unseen.features).bpm, unseen.true_bpm)[10:].all()
