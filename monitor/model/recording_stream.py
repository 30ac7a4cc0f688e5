"""An opened recording, whose samples are read as they are needed."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, Protocol

from monitor.model.block import BLOCK_SAMPLES, Block
from monitor.model.recording import Recording, RecordingInfo


class RecordingStream(Protocol):
    """`info` has its markers and warnings once the blocks are exhausted, and the rest at once."""

    info: RecordingInfo

    @property
    def progress(self) -> float:
        """The share of the file that has been read, from 0 to 1."""

    def blocks(self) -> Iterator[Block]:
        """The samples from the start, with the same side channels in every block."""


class MemoryStream:
    """A recording that had to be read whole."""

    def __init__(self, recording: Recording) -> None:
        self.info = RecordingInfo(**info_fields(recording))
        self.progress = 0.0
        self._block = recording.block

    def blocks(self) -> Iterator[Block]:
        for start in range(0, len(self._block), BLOCK_SAMPLES):
            self.progress = min((start + BLOCK_SAMPLES) / len(self._block), 1.0)
            yield self._block[start : start + BLOCK_SAMPLES]


def info_fields(info: RecordingInfo) -> dict[str, Any]:
    return {field.name: getattr(info, field.name) for field in fields(RecordingInfo)}
