"""Words what a format's library raises on a bad file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from warnings import catch_warnings

from monitor.model.errors import MonitorError


@contextmanager
def explaining_damage(
    path: Path, format_name: str, cure: str = "Copy or export it again."
) -> Iterator[None]:
    """Turns whatever a format's library raises on a bad file into a message for the user."""
    try:
        with catch_warnings(action="ignore"):
            yield
    except MonitorError:
        raise
    except OSError as error:
        raise MonitorError(
            f"Cannot read {error.filename or path}: {error.strerror or error}. "
            "Check that every file of the recording is there and readable."
        ) from error
    except Exception as error:  # the libraries raise every kind, plain Exception included
        raise MonitorError(f"{path} is damaged, cut short or not {format_name}. {cure}") from error
