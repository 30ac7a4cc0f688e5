"""The beats that the user added or removed, kept in a file beside the recording."""

import json
from dataclasses import dataclass
from pathlib import Path

from monitor.model.errors import MonitorError
from monitor.storage.atomic import staged

FORMAT_NAME = "heart-monitor corrections"
FORMAT_VERSION = 1
SUFFIX = ".corrections.json"
_POSITION_DECIMALS = 6  # a beat may lie between samples
_LAST_POSITION = 2**53  # beyond this a float no longer tells samples apart


@dataclass(frozen=True)
class Corrections:
    """Times in seconds from the first sample."""

    added_s: tuple[float, ...] = ()
    removed_s: tuple[float, ...] = ()


def corrections_path(recording_path: Path) -> Path:
    return recording_path.with_name(recording_path.name + SUFFIX)


def load_corrections(recording_path: Path, rate_hz: float) -> Corrections:
    """The recording's saved corrections; empty if it has none."""
    path = corrections_path(recording_path)
    try:
        content = json.loads(path.read_bytes())
    except FileNotFoundError:
        return Corrections()
    except OSError as error:
        raise MonitorError(
            f"Cannot read the corrections in {path}: {error.strerror}. "
            "Make the file readable, or move it away to go on without them."
        ) from error
    except (ValueError, RecursionError) as error:
        raise _damaged(path, "it is not JSON") from error
    _check_version(content, path)
    return Corrections(
        added_s=_times_s(content, "added_samples", rate_hz, path),
        removed_s=_times_s(content, "removed_samples", rate_hz, path),
    )


def save_corrections(recording_path: Path, rate_hz: float, corrections: Corrections) -> None:
    """Replace the saved corrections. A file that cannot be loaded is reported and left alone."""
    if load_corrections(recording_path, rate_hz) == corrections:
        return
    content = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "added_samples": _positions(corrections.added_s, rate_hz),
        "removed_samples": _positions(corrections.removed_s, rate_hz),
    }
    with staged(corrections_path(recording_path)) as scratch:
        scratch.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")


def _positions(times_s: tuple[float, ...], rate_hz: float) -> list[float]:
    return [round(float(time_s * rate_hz), _POSITION_DECIMALS) for time_s in times_s]


def _check_version(content: object, path: Path) -> None:
    if not isinstance(content, dict) or content.get("format") != FORMAT_NAME:
        raise _damaged(path, "it does not name its format")
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(path, "it has no version")
    if version > FORMAT_VERSION:
        raise MonitorError(
            f"The corrections in {path} were saved by a newer Heart Monitor (version {version} "
            "of the format). Update the program, or move the file away to go on without them."
        )


def _times_s(content: dict[str, object], key: str, rate_hz: float, path: Path) -> tuple[float, ...]:
    positions = content.get(key)
    if not isinstance(positions, list) or not all(
        type(position) in (int, float) and abs(position) < _LAST_POSITION for position in positions
    ):
        raise _damaged(path, f'"{key}" is not a list of sample positions')
    return tuple(position / rate_hz for position in positions)


def _damaged(path: Path, cause: str) -> MonitorError:
    return MonitorError(
        f"The corrections file {path} is damaged: {cause}. "
        "Mend it, or move it away to go on without the corrections."
    )
