"""Chooses the heart signal among channels that each have their own rate: EDF, WFDB and WAV."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Protocol

import numpy as np

from monitor.export.channels import LEAD_OFF_LABEL, MOTION_LABELS, SECOND_SUFFIX
from monitor.lines import column_names as naming
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Floats, Signal, main_signal
from monitor.model.errors import AmbiguousFileError, MonitorError, UsageError
from monitor.model.recording import ReadOptions, Recording
from monitor.readers.best_heart import Candidate, best_heart, best_pair, excerpts_from, how_chosen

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
    labels, titles = file.labels, naming.titles(file.labels)
    if not labels:
        raise MonitorError(f"{path} holds no signal. Open the file that has the samples.")
    load = lru_cache(maxsize=1)(file.load)  # a channel that is clear at once is not read again
    chosen = _choose(file, load, path, options)
    is_pair = options.signal == "both"
    motion = [_find(name, labels, path) for name in options.motion]
    if not motion and file.is_export:
        motion = [labels.index(label) for label in MOTION_LABELS if label in labels]

    main = chosen[0]
    rate_hz = _rate_hz(file.rates_hz[main], options, path)
    samples = load(main)
    if not len(samples):
        raise MonitorError(f"{path} holds no samples. Check that it was saved completely.")

    def aligned(index: int, is_wave: bool = False) -> Floats:
        """A side channel at the main one's rate. Readings are held, and a wave's are joined."""
        values = load(index)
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
            for index, title in enumerate(titles)
            if index not in motion and title != LEAD_OFF_LABEL
        ),
        chosen=tuple(titles[index] for index in chosen),
        samples=samples,
        second_channel=None if is_pair else second,
        pulse=second if is_pair else None,
        motion=np.column_stack([aligned(index) for index in motion]) if motion else None,
        lead_off=aligned(labels.index(LEAD_OFF_LABEL)) > 0 if has_lead_off else None,
        assumptions=_choice_made(labels, chosen, motion, options),
    )


def _choose(
    file: ChannelFile, load: Callable[[int], Floats], path: Path, options: ReadOptions
) -> list[int]:
    labels, wanted = file.labels, main_signal(options.signal)
    given = [_find(name, labels, path) for name in options.columns]
    # Channels of a known kind keep their order: a record's first lead is its main one.
    candidates = [
        Candidate(n, _signal_of(label) or label, options.rate_hz or file.rates_hz[n])
        for n, label in enumerate(labels)
    ]
    if options.signal == "both":
        pair = best_pair(candidates, excerpts_from(load), given)
        if isinstance(pair, str):
            raise _question(f"{path}: {pair}", labels)
        return list(pair)
    if given or len(labels) == 1:
        return given or [0]
    main = None if file.is_export else best_heart(candidates, excerpts_from(load), wanted)
    if main is None:
        named = [x for x in candidates if x.signal]
        if not named:
            raise _question(
                f"No channel of {path} is labelled as a pulse wave or an ECG, or shows a "
                "heartbeat. Choose one with --column.",
                labels,
            )
        main = min(named, key=lambda x: x.signal != wanted).number
    second = labels[main] + SECOND_SUFFIX
    return [main, labels.index(second)] if file.is_export and second in labels else [main]


def _question(message: str, labels: Sequence[str]) -> MonitorError:
    if len(labels) == 1:
        return MonitorError(message)
    listed = f"{message} The channels are {_listing(labels)}."
    return AmbiguousFileError(listed, "column", naming.titles(labels))


def _signal_of(label: str) -> Signal | None:
    if _ECG_LEAD.fullmatch(label):
        return "ecg"
    return None if naming.is_something_else(label) else naming.signal_named(label)


def _listing(labels: Sequence[str]) -> str:
    return ", ".join(
        f"{number} {label!r}".removesuffix(" ''") for number, label in enumerate(labels, 1)
    )


def _find(name: str, labels: Sequence[str], path: Path) -> int:
    by_number = [] if name.strip() in labels else naming.numbered(labels, name)
    found = by_number or naming.matching(labels, name)
    if len({labels[n].casefold() for n in found}) == 1:  # a record may have a label twice
        return found[0]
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
