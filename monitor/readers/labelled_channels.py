"""Chooses the heart signal among channels that each have their own rate: EDF, WFDB and WAV."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol

import numpy as np

from monitor.export.channels import LEAD_OFF_LABEL, MOTION_LABELS, SECOND_SUFFIX
from monitor.lines.column_names import is_something_else, rank, signal_named, titles
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Floats, Signal, main_signal
from monitor.model.errors import AmbiguousFileError, MonitorError, UsageError
from monitor.model.recording import ReadOptions, Recording
from monitor.readers.best_heart import (
    EXCERPT_S,
    Candidate,
    best_heart,
    best_pair,
    excerpt_starts,
    how_chosen,
)

# In a table these could be anything; as the labels of medical signals they are ECG leads.
_ECG_LEAD = re.compile(r"(ml)?i|m?v[1-6]?|mcl[1-6]?", re.IGNORECASE)


class ChannelFile(Protocol):
    """An open file, of which only the chosen channels are loaded."""

    labels: list[str]
    units: list[str]
    rates_hz: list[float]
    is_export: bool  # written from `channels_of`

    def load(self, index: int) -> Floats: ...


def recording_from(file: ChannelFile, path: Path, options: ReadOptions) -> Recording:
    """The channels that the options name, or else the one that shows a heart best."""
    labels = file.labels
    if not labels:
        raise MonitorError(f"{path} holds no signal. Open the file that has the samples.")
    chosen = [_find(name, labels, path) for name in options.columns]
    chooser = _Chooser(file, path, options)
    is_pair = options.signal == "both"
    chosen = chooser.pair(chosen) if is_pair else chosen or chooser.one()
    motion = [_find(name, labels, path) for name in options.motion]
    if not motion and file.is_export:
        motion = [labels.index(label) for label in MOTION_LABELS if label in labels]

    main = chosen[0]
    rate_hz = _rate_hz(file.rates_hz[main], options, path)
    samples = chooser.load(main)
    if not len(samples):
        raise MonitorError(f"{path} holds no samples. Check that it was saved completely.")

    def aligned(index: int, is_wave: bool = False) -> Floats:
        """A side channel at the main one's rate. Readings are held, and a wave's are joined."""
        values = chooser.load(index)
        if len(values) == len(samples):
            return values
        places = np.arange(len(samples)) * (file.rates_hz[index] / file.rates_hz[main])
        if is_wave:
            return np.interp(places, np.arange(len(values)), values)
        return values.take((places + 1e-6).astype(np.intp), mode="clip")

    second = aligned(chosen[1], is_wave=True) if chosen[1:] else None
    has_lead_off = file.is_export and LEAD_OFF_LABEL in labels
    return Recording(
        path=path,
        rate_hz=rate_hz,
        signal="ecg" if is_pair else _signal_of(labels[main]),
        unit=file.units[main],
        columns=tuple(
            title
            for index, title in enumerate(titles(labels))
            if index not in motion and title != LEAD_OFF_LABEL
        ),
        chosen=tuple(titles(labels)[index] for index in chosen),
        samples=samples,
        second_channel=None if is_pair else second,
        pulse=second if is_pair else None,
        motion=np.column_stack([aligned(index) for index in motion]) if motion else None,
        lead_off=aligned(labels.index(LEAD_OFF_LABEL)) > 0 if has_lead_off else None,
        assumptions=_choice_made(labels, chosen, motion, options),
    )


class _Chooser:
    def __init__(self, file: ChannelFile, path: Path, options: ReadOptions) -> None:
        self._file, self._path, self._wanted = file, path, main_signal(options.signal)
        self._candidates = [
            # Labelled channels keep their order: a record's first lead is its main one.
            Candidate(x, _signal_of(x), options.rate_hz or hz, 0 if _signal_of(x) else rank(x))
            for x, hz in zip(file.labels, file.rates_hz, strict=True)
        ]
        self._kept: dict[int, Floats] = {}  # the likeliest channel, which need not be read again

    def load(self, index: int) -> Floats:
        return self._kept[index] if index in self._kept else self._file.load(index)

    def one(self) -> list[int]:
        labels = self._file.labels
        named = [index for index, label in enumerate(labels) if _signal_of(label)]
        main = None
        if len(labels) > 1 and not self._file.is_export:
            main = best_heart(self._candidates, self._excerpts, self._wanted)
        if main is None and not named and len(labels) > 1:
            raise self._question(
                f"No channel of {self._path} is labelled as a pulse wave or an ECG, or shows a "
                "heartbeat. Choose one with --column."
            )
        if main is None:
            main = min(named, key=lambda n: _signal_of(labels[n]) != self._wanted, default=0)
        second = labels[main] + SECOND_SUFFIX
        return [main, labels.index(second)] if self._file.is_export and second in labels else [main]

    def pair(self, given: list[int]) -> list[int]:
        pair = best_pair(self._candidates, self._excerpts, given)
        if isinstance(pair, str):
            raise self._question(f"{self._path}: {pair}")
        return list(pair)

    def _question(self, message: str) -> MonitorError:
        labels = self._file.labels
        if len(labels) == 1:
            return MonitorError(message)
        listed = f"{message} The channels are {_listing(labels)}."
        return AmbiguousFileError(listed, "column", titles(labels))

    def _excerpts(self, some: list[int]) -> Iterator[Iterator[Floats]]:
        """A channel is loaded only when the detector gets to it, and only its excerpts are kept."""
        cut: dict[int, list[Floats]] = {}

        def of(index: int) -> list[Floats]:
            if index not in cut:
                values = self.load(index)
                self._kept = self._kept or {index: values}
                size = round(EXCERPT_S * self._candidates[index].rate_hz)
                cut[index] = [
                    values[n : n + size].copy() for n in excerpt_starts(len(values), size)
                ]
            return cut[index] or [np.empty(0)]

        for place in range(len(of(some[0]))):
            yield (of(index)[min(place, len(of(index)) - 1)] for index in some)


def _signal_of(label: str) -> Signal | None:
    if _ECG_LEAD.fullmatch(label):
        return "ecg"
    return None if is_something_else(label) else signal_named(label)


def _listing(labels: Sequence[str]) -> str:
    return ", ".join(
        f"{number} {label!r}".removesuffix(" ''") for number, label in enumerate(labels, 1)
    )


def _find(name: str, labels: Sequence[str], path: Path) -> int:
    numbers = [str(number) for number in range(1, len(labels) + 1)]
    for known in ([label.casefold() for label in labels], numbers):
        if name.strip().casefold() in known:
            return known.index(name.strip().casefold())
    raise UsageError(f"{path} has no channel {name!r}. Choose from: {_listing(labels)}.")


def _choice_made(
    labels: Sequence[str], chosen: list[int], motion: list[int], options: ReadOptions
) -> tuple[str, ...]:
    first, *others = (f"channel {n + 1}, {labels[n]!r}".removesuffix(", ''") for n in chosen)
    if options.signal == "both":
        return (f"The ECG is {first}, and the pulse is {others[0]}.",)
    if options.columns or list(labels) == [""]:
        return ()
    if all(n in (*chosen, *motion) or label == LEAD_OFF_LABEL for n, label in enumerate(labels)):
        return (f"The signal is {first}.",)
    why = "" if _signal_of(labels[chosen[0]]) else f", which has {how_chosen(options.signal)}"
    return (f"The signal is {first}{why}; --column chooses from {_listing(labels)}.",)


def _rate_hz(stated_hz: float, options: ReadOptions, path: Path) -> float:
    if options.rate_hz is not None:
        return options.rate_hz
    if not MIN_RATE_HZ <= stated_hz <= MAX_RATE_HZ:
        raise MonitorError(
            f"That channel of {path} is sampled at {stated_hz:g} Hz, outside {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g}. Choose a waveform with --column, or give the true rate with --rate."
        )
    return stated_hz
