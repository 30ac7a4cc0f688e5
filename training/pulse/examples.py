"""Recorded and simulated pulses as other people, sensors and movements might have given them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from corpus import bidmc
from corpus.hard import Record, load_set, load_spc2015, window_rates_bpm
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S
from monitor.model.block import Floats
from training.chance import log_uniform
from training.pulse.curves import RATE_HZ, coloured, unit
from training.pulse.heartless import heartless, stairs
from training.pulse.hearts import exercising, pulse_of, resting_beats_s
from training.pulse.movements import artefact_of, movement, rhythmic
from training.pulse.pulse_sensors import load_pulse_sensors
from training.pulse.sensors import through_a_sensor

FOLDS = 3
_LONGEST_S = 240
# How often each kind of example is drawn.
_KINDS = {
    "icu-pulse": 0.18, "bidmc": 0.04, "phone": 0.05, "treadmill": 0.08, "spc2015": 0.05,
    "PulseSensor": 0.06, "resting": 0.19, "exercising": 0.11, "heartless": 0.12, "stairs": 0.02,
    "brief": 0.1,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Person:
    """A real recording. All that are of one person have the same fold."""

    source: str
    fold: int
    record: Record

    @cached_property
    def uneven(self) -> bool:
        beats_s = self.record.beats_s
        return beats_s is not None and bool(np.quantile(np.abs(np.diff(beats_s, 2)), 0.7) > 0.08)


@dataclass(frozen=True, eq=False)
class Example:
    record: Record
    people: tuple[Person, ...] = ()  # whose pulse or movement is in it


def load_people(data: Path) -> list[Person]:
    sets = {name: load_set(data, name) for name in ("icu-pulse", "phone", "treadmill")}
    sets["bidmc"] = [
        Record(one.name, one.samples, bidmc.RATE_HZ, one.true_bpm(), beats_s=one.r_peaks_s)
        for one in bidmc.load_records(data)
    ]
    sets["PulseSensor"] = load_pulse_sensors(data)
    lists = [*sets.items(), *(("spc2015", load_spc2015(data, channel)) for channel in (0, 1))]
    return [
        Person(source, number % FOLDS, record)
        for source, records in lists
        for number, record in enumerate(records)
    ]


def examples(people: list[Person], count: int, rng: Generator) -> Iterator[Example]:
    """Each recording as it is, then `count` made from them and from simulations."""
    for person in people:
        yield Example(person.record, (person,))
        if person.record.motion is not None:
            yield Example(replace(person.record, motion=None), (person,))
    for kind in rng.choice(list(_KINDS), count, p=list(_KINDS.values())):
        fold = rng.integers(FOLDS)
        example = _draw(str(kind), [person for person in people if person.fold == fold], rng)
        record = example.record
        if kind not in ("heartless", "stairs", "brief") and rng.random() < 0.15:
            record = _interrupted(record, rng)
        yield replace(example, record=through_a_sensor(record, rng))


def _draw(kind: str, people: list[Person], rng: Generator) -> Example:
    count = int(rng.uniform(40, _LONGEST_S if kind == "exercising" else 130)) * RATE_HZ
    ends_s = np.arange(1.0, count // RATE_HZ + 1)
    if kind == "brief":
        return Example(_briefly_on(rng))
    if kind == "stairs":
        return Example(Record(kind, stairs(rng, count), RATE_HZ, 0 * ends_s))
    if kind == "heartless":
        record = Record(kind, heartless(rng, count), RATE_HZ, 0 * ends_s)
        if rng.random() < 0.7:
            return Example(_with_still_axes(record, rng))
        record = replace(record, samples=0.05 * record.samples)
        if rng.random() < 0.45:
            return Example(_with_movement(record, *rhythmic(rng, count), rng, True))
        return _moved(Example(record), people, rng, True)
    if kind == "exercising" and rng.random() < 0.15:  # the same rounded pulse, but weak and at rest
        pulse, beats_s = exercising(rng, np.zeros(count))
        pulse += log_uniform(rng, 0.3, 2.5) * coloured(rng, count)
        return Example(Record(kind, pulse, RATE_HZ, window_rates_bpm(beats_s, ends_s)))
    if kind == "exercising":
        artefact, axes, steps = movement(rng, count)
        pulse, beats_s = exercising(rng, steps if rng.random() < 0.85 else steps[::-1])
        record = Record(kind, pulse, RATE_HZ, window_rates_bpm(beats_s, ends_s))
        return Example(_with_movement(record, artefact, axes, rng, rng.random() < 0.45))
    if kind == "resting":
        beats_s = resting_beats_s(rng, count / RATE_HZ)
        pulse = pulse_of(rng, beats_s, count)
        example = Example(Record(kind, pulse, RATE_HZ, window_rates_bpm(beats_s, ends_s)))
    else:
        person = _one_of([person for person in people if person.source == kind], rng)
        example = Example(_excerpt(person.record, rng), (person,))
        if example.record.motion is not None:
            unworn = replace(example, record=replace(example.record, motion=None))
            return example if rng.random() < 0.4 else unworn
    if rng.random() < (0.6 if kind == "bidmc" else 0.15):
        return _moved(example, people, rng, rng.random() < 0.5)
    return replace(example, record=_with_still_axes(example.record, rng))


def _briefly_on(rng: Generator) -> Record:
    """A clean pulse on a PulseSensor or the like, between an idle sensor and any other input."""
    idle_s, on_s, bpm = rng.integers(12), rng.integers(10, 25), log_uniform(rng, 27, 228)
    if rng.random() < 0.5:
        pulse = SimulatedHeart("ppg", bpm, RATE_HZ, rng.integers(10**6, 10**9)).take(
            on_s * RATE_HZ
        )[0]
    else:
        beats_s = np.cumsum(rng.normal(60 / bpm, 1 / bpm, 3 + int((on_s + 3) * bpm / 60))) - 3
        pulse = pulse_of(rng, beats_s[beats_s < on_s + 3], on_s * RATE_HZ)
    idle = rng.normal(
        rng.normal() * rng.choice([0, 1, 30]), log_uniform(rng, 0.003, 0.1), idle_s * RATE_HZ
    )
    after = heartless(rng, 12 * RATE_HZ) * log_uniform(rng, 0.3, 8)
    true_bpm = np.repeat([0, bpm, np.nan, 0], [idle_s, on_s, 1, 11])
    return Record("brief", np.concatenate([idle, unit(pulse), after]), RATE_HZ, true_bpm)


def _one_of(people: list[Person], rng: Generator) -> Person:
    """An uneven rhythm is rare and hard, so it is drawn more often."""
    weights = np.array([1 + 2 * person.uneven for person in people])
    return people[rng.choice(len(people), p=weights / weights.sum())]


def _excerpt(record: Record, rng: Generator) -> Record:
    """A part, played faster or slower, and a run sometimes backwards."""
    running = record.motion is not None
    speed = log_uniform(rng, 0.78, 1.2) if running else log_uniform(rng, 0.75, 1.35)
    whole_s = len(record.true_bpm) - 1
    length_s = int(
        min(rng.uniform(0.3, 1) * _LONGEST_S * (1.5 if running else 0.8), whole_s / speed)
    )
    start_s = rng.uniform(0, whole_s - length_s * speed)
    if running and rng.random() < 0.25:
        start_s, speed = start_s + length_s * speed, -speed
    rows = (start_s + speed * np.arange(length_s * RATE_HZ) / RATE_HZ) * record.rate_hz

    def played(values: Floats) -> Floats:
        return np.interp(rows, np.arange(len(values)), values)

    def true_at(times_s: Floats) -> Floats:
        return np.interp(times_s, np.arange(1, whole_s + 2), record.true_bpm, np.nan, np.nan)

    ends_s = np.arange(1.0, length_s + 1)
    middles_s = start_s + speed * (ends_s - RATE_WINDOW_S / 2)
    true_bpm = abs(speed) * true_at(middles_s + RATE_WINDOW_S / 2)
    if (
        record.beats_s is not None and record.rate_hz > RATE_HZ
    ):  # a phone's reference is not in step
        exact_bpm = window_rates_bpm((record.beats_s - start_s) / speed, ends_s)
        true_bpm = exact_bpm + 0 * true_bpm * true_at(start_s + speed * ends_s)
    pulse = played(record.samples)
    size = np.median(np.abs(pulse - ndimage.uniform_filter1d(pulse, RATE_HZ))) + 1e-9
    axes = None if record.motion is None else np.stack([*map(played, record.motion.T)], axis=1)
    return Record(record.name, (pulse - pulse.mean()) / (1.3 * size), RATE_HZ, true_bpm, axes)


def _moved(example: Example, people: list[Person], rng: Generator, worn: bool) -> Example:
    """With simulated movement, or with an artefact made from a runner's accelerometer."""
    count, used = len(example.record.samples), example.people
    if rng.random() < 0.5:
        artefact, axes, _ = movement(rng, count)
    else:
        runner = _one_of([person for person in people if person.record.motion is not None], rng)
        recorded = _excerpt(runner.record, rng).motion
        assert recorded is not None
        axes = unit(np.pad(recorded, ((0, count), (0, 0)), "reflect")[:count])
        artefact, used = artefact_of(rng, axes), (*used, runner)
    return Example(_with_movement(example.record, artefact, axes, rng, worn), used)


def _with_movement(
    record: Record, artefact: Floats, axes: Floats, rng: Generator, worn: bool
) -> Record:
    squeezed = record.samples * (1 + np.tanh(artefact) * rng.uniform(0, 0.4))
    samples = squeezed + log_uniform(rng, 0.4, 6) * artefact
    axes = axes + rng.normal(0, log_uniform(rng, 0.003, 0.05), axes.shape)
    return replace(record, samples=samples, motion=axes if worn else None)


def _with_still_axes(record: Record, rng: Generator) -> Record:
    """Now and then, with an accelerometer that lies still or feels only the heart's recoil."""
    if rng.random() > 0.12:
        return record
    axes = rng.normal(size=(len(record.samples), 3))
    recoil = np.outer(unit(np.gradient(record.samples)), rng.normal(0, 0.1, 3))
    return replace(record, motion=axes + recoil * (rng.random() < 0.3))


def _interrupted(record: Record, rng: Generator) -> Record:
    """The sensor is taken off, or put on late."""
    seconds = len(record.true_bpm)
    cut = int(rng.uniform(0.15, 0.75) * seconds)
    samples, true_bpm = record.samples.copy(), record.true_bpm.copy()
    other = heartless(rng, len(samples)) * log_uniform(rng, 0.2, 8)
    other += rng.normal() * rng.choice([0, 3, 100])
    if rng.random() < 0.7:
        samples[cut * RATE_HZ :], true_bpm[cut:] = other[cut * RATE_HZ :], 0
        true_bpm[cut] = np.nan
    else:
        samples[: cut * RATE_HZ], true_bpm[:cut] = other[: cut * RATE_HZ], 0
    return replace(record, samples=samples, true_bpm=true_bpm)
