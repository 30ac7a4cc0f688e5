"""Chooses the heart signal among labelled channels, as EDF and WFDB have them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol
from warnings import catch_warnings

import numpy as np

from monitor.export.channels import LEAD_OFF_LABEL, MOTION_LABELS, SECOND_SUFFIX
from monitor.lines.column_names import is_something_else, signal_named, titles
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Floats, Signal, main_signal
from monitor.model.errors import AmbiguousFileError, MonitorError, UsageError
from monitor.model.recording import ReadOptions, Recording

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
    """The channels that the options name, or else the heart signal that the labels show."""
    labels = file.labels
    if not labels:
        raise MonitorError(f"{path} holds no signal. Open the file that has the samples.")
    chosen = [_find(name, labels, path) for name in options.columns]
    chosen = chosen or _heart(file, main_signal(options.signal), path)
    motion = [_find(name, labels, path) for name in options.motion]
    if not motion and file.is_export:
        motion = [labels.index(label) for label in MOTION_LABELS if label in labels]

    main = chosen[0]
    rate_hz = _rate_hz(file.rates_hz[main], options, path)
    samples = file.load(main)
    if not len(samples):
        raise MonitorError(f"{path} holds no samples. Check that it was saved completely.")

    def aligned(index: int) -> Floats:
        """A side channel at the main one's rate, each reading held until the next."""
        values = file.load(index)
        if len(values) == len(samples):
            return values
        return values[np.arange(len(samples)) * len(values) // len(samples)]

    has_lead_off = file.is_export and LEAD_OFF_LABEL in labels
    return Recording(
        path=path,
        rate_hz=rate_hz,
        signal=_signal_of(labels[main]),
        unit=file.units[main],
        columns=titles(labels),
        chosen=tuple(titles(labels)[index] for index in chosen),
        samples=samples,
        second_channel=aligned(chosen[1]) if chosen[1:] else None,
        motion=np.column_stack([aligned(index) for index in motion]) if motion else None,
        lead_off=aligned(labels.index(LEAD_OFF_LABEL)) > 0 if has_lead_off else None,
        assumptions=() if options.columns else _choice_made(labels, chosen, motion),
    )


@contextmanager
def explaining_damage(path: Path, format_name: str) -> Iterator[None]:
    """Turns whatever a format's library raises on a bad file into a message for the user."""
    try:
        with catch_warnings(action="ignore"):
            yield
    except (MonitorError, UsageError):
        raise
    except OSError as error:
        raise MonitorError(
            f"Cannot read {error.filename or path}: {error.strerror or error}. "
            "Check that every file of the recording is there and readable."
        ) from error
    except Exception as error:  # the libraries raise every kind, plain Exception included
        raise MonitorError(
            f"{path} is damaged, cut short or not {format_name}. Copy or export it again."
        ) from error


def _signal_of(label: str) -> Signal | None:
    if _ECG_LEAD.fullmatch(label):
        return "ecg"
    return None if is_something_else(label) else signal_named(label)


def _listing(labels: Sequence[str]) -> str:
    return ", ".join(f"{number} {label!r}" for number, label in enumerate(labels, 1))


def _find(name: str, labels: Sequence[str], path: Path) -> int:
    numbers = [str(number) for number in range(1, len(labels) + 1)]
    for known in ([label.casefold() for label in labels], numbers):
        if name.strip().casefold() in known:
            return known.index(name.strip().casefold())
    raise UsageError(f"{path} has no channel {name!r}. Choose from: {_listing(labels)}.")


def _heart(file: ChannelFile, wanted: Signal | None, path: Path) -> list[int]:
    labels = file.labels
    named = [index for index, label in enumerate(labels) if _signal_of(label)]
    if not named and len(labels) > 1:
        raise AmbiguousFileError(
            f"No channel of {path} is labelled as a pulse wave or an ECG. "
            f"Choose one with --column: {_listing(labels)}.",
            "column",
            tuple(labels),
        )
    main = min(named, key=lambda index: _signal_of(labels[index]) != wanted, default=0)
    second = labels[main] + SECOND_SUFFIX
    return [main, labels.index(second)] if file.is_export and second in labels else [main]


def _choice_made(labels: Sequence[str], chosen: list[int], motion: list[int]) -> tuple[str, ...]:
    used = f"The signal is channel {chosen[0] + 1}, {labels[chosen[0]]!r}"
    if any(
        index not in (*chosen, *motion) and label != LEAD_OFF_LABEL
        for index, label in enumerate(labels)
    ):
        return (f"{used}, by its label; --column chooses from {_listing(labels)}.",)
    return (f"{used}.",)


def _rate_hz(stated_hz: float, options: ReadOptions, path: Path) -> float:
    if options.rate_hz is not None:
        return options.rate_hz
    if not MIN_RATE_HZ <= stated_hz <= MAX_RATE_HZ:
        raise MonitorError(
            f"That channel of {path} is sampled at {stated_hz:g} Hz, outside {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g}. Choose a waveform with --column, or give the true rate with --rate."
        )
    return stated_hz
