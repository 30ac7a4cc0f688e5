"""A recording as labelled channels, which is how EDF and WFDB hold it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.export.subject import Subject
from monitor.model.block import Block, Floats

MOTION_LABELS = ("Motion X", "Motion Y", "Motion Z")
LEAD_OFF_LABEL = "Lead off"
PULSE_LABEL = "PPG"
SECOND_SUFFIX = " 2"


@dataclass
class Channel:
    """What a header must say of a channel before its samples are written."""

    label: str
    unit: str
    low: float = math.inf
    high: float = -math.inf
    whole: bool = True  # every value is a whole number

    @property
    def largest(self) -> float:
        return max(-self.low, self.high)

    def note(self, values: Floats) -> None:
        present = values[np.isfinite(values)]
        self.low = float(present.min(initial=self.low))
        self.high = float(present.max(initial=self.high))
        self.whole = self.whole and np.array_equal(present, np.round(present))


class Channels:
    """Goes through the samples once to survey them, so that none need stay in memory."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        count = 0
        self._lead_off_starts: list[int] = []
        found: dict[str, Channel] = {}
        for block in subject.blocks():
            for label, unit, values in self._labelled(block):
                found.setdefault(label, Channel(label, unit)).note(values)
            if block.lead_off is not None:
                starts = np.flatnonzero(np.diff(block.lead_off.astype(np.int8), prepend=0) > 0)
                self._lead_off_starts += (count + starts).tolist()
            count += len(block)
        if not self._lead_off_starts:
            found.pop(LEAD_OFF_LABEL, None)
        self.all = list(found.values())
        for channel in self.all:
            if channel.low > channel.high:  # every sample is lost
                channel.low = channel.high = 0.0

    def lead_comes_off(self, first: int, stop: int) -> bool:
        return any(first <= start < stop for start in self._lead_off_starts)

    def rows(self) -> Iterator[Floats]:
        """The samples, piece by piece, with a column for each channel; NaN where one is lost."""
        for block in self._subject.blocks():
            values = {label: values for label, _, values in self._labelled(block)}
            yield np.column_stack([values[channel.label] for channel in self.all])

    def _labelled(self, block: Block) -> Iterator[tuple[str, str, Floats]]:
        name, unit = self._subject.analysis.signal.upper(), self._subject.info.unit
        yield name, unit, block.samples
        if block.second_channel is not None:
            yield name + SECOND_SUFFIX, unit, block.second_channel
        if block.pulse is not None:
            yield PULSE_LABEL, "", block.pulse
        if block.motion is not None:
            for label, axis in zip(MOTION_LABELS, block.motion.T, strict=True):
                yield label, "", axis
        if block.lead_off is not None:
            yield LEAD_OFF_LABEL, "", block.lead_off.astype(float)
