"""Errors whose message is meant for the user: a sentence or two with the cause and the cure."""

from typing import Literal


class MonitorError(Exception):
    """A problem with a file or a device. The command exits with status 1."""


class UsageError(MonitorError, ValueError):
    """An argument that makes no sense. The command exits with status 2."""


class AmbiguousFileError(MonitorError):
    """A file that cannot be read until the user settles `option`.

    `columns` and `preview` (the first rows, as text) let the window ask the question.
    """

    def __init__(
        self,
        message: str,
        option: Literal["rate", "column", "paper-speed"],
        columns: tuple[str, ...] = (),
        preview: tuple[tuple[str, ...], ...] = (),
    ) -> None:
        super().__init__(message)
        self.option = option
        self.columns = columns
        self.preview = preview
