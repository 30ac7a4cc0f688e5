"""What the user changed in review, kept in a file beside the recording. See docs/review.md."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from monitor.model.errors import MonitorError
from monitor.storage.atomic import staged

FORMAT_NAME = "heart-monitor corrections"
FORMAT_VERSION = 2
SUFFIX = ".corrections.json"
_LABELS = ("normal", "ectopic", "doubtful")
_POSITION_DECIMALS = 6  # a beat may lie between samples
_LAST_POSITION = 2**53  # beyond this a float no longer tells samples apart
_MAX_BYTES = 50_000_000  # a week's beats, every one corrected

Placed = tuple[float, str]  # a position, and a label or a marker's text
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Corrections:
    """Positions count samples from the first, so that they hold under another sampling rate."""

    added: tuple[float, ...] = ()
    removed: tuple[float, ...] = ()
    labels: tuple[Placed, ...] = ()
    excluded: tuple[tuple[float, float], ...] = ()
    added_markers: tuple[Placed, ...] = ()
    removed_markers: tuple[Placed, ...] = ()  # of the recording's own


@dataclass(frozen=True)
class Fingerprint:
    """Of a channel's first `samples` samples, so that it holds while a recording grows."""

    samples: int
    sha256: str


@dataclass(frozen=True)
class Entry:
    """Corrections, and what they were made on. Version 1 did not note that."""

    corrections: Corrections
    fingerprint: Fingerprint | None = None
    signal: str = ""
    column: str = ""  # only to name it in messages


def position_of(time_s: float, rate_hz: float) -> float:
    return round(float(time_s * rate_hz), _POSITION_DECIMALS)


def corrections_path(recording_path: Path) -> Path:
    return recording_path.with_name(recording_path.name + SUFFIX)


def load_entries(recording_path: Path) -> list[Entry]:
    """All that is saved beside a recording: an entry for each channel that was corrected."""
    path = corrections_path(recording_path)
    try:
        if not path.exists():
            return []
        if not path.is_file() or path.stat().st_size > _MAX_BYTES:
            raise _damaged(path, "it is too large, or not a file")
        content = json.loads(path.read_bytes(), parse_float=_number)
    except OSError as error:
        raise MonitorError(
            f"Cannot read the corrections in {path}: {error.strerror}. "
            "Make the file readable, or move it away to go on without them."
        ) from error
    except UnicodeError as error:
        raise _damaged(path, "it is not saved as UTF-8") from error
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"it is not JSON ({error})") from error
    channels = [_upgraded(content)] if _version(content, path) == 1 else content.get("channels")
    if not isinstance(channels, list) or not all(isinstance(each, dict) for each in channels):
        raise _damaged(path, '"channels" is not a list of objects')
    return [_entry(fields, path) for fields in channels]


def save_entries(recording_path: Path, entries: Sequence[Entry]) -> None:
    """Replace the file in one step; without any entry it is removed."""
    path = corrections_path(recording_path)
    content = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "channels": [_fields(entry) for entry in entries],
    }
    with staged(path) as scratch:
        if entries:
            text = json.dumps(content, indent=2, allow_nan=False)
            scratch.write_text(text + "\n", encoding="utf-8")
        else:
            path.unlink(missing_ok=True)


def _fields(entry: Entry) -> dict[str, object]:
    made, fingerprint = entry.corrections, entry.fingerprint
    return {
        "signal": entry.signal,
        "column": entry.column,
        "fingerprint": fingerprint and vars(fingerprint),
        "added_samples": made.added,
        "removed_samples": made.removed,
        "labels": made.labels,
        "excluded_samples": made.excluded,
        "added_markers": made.added_markers,
        "removed_markers": made.removed_markers,
    }


def _number(text: str) -> float:
    """Some JSON tools write every number with a point."""
    value = float(text)
    return int(value) if value.is_integer() else value


def _version(content: object, path: Path) -> int:
    if not isinstance(content, dict) or content.get("format") != FORMAT_NAME:
        raise _damaged(path, f'its "format" is not "{FORMAT_NAME}"')
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(path, 'its "version" is not a whole number')
    if version > FORMAT_VERSION:
        raise MonitorError(
            f"The corrections in {path} were saved by a newer Heart Monitor (version {version} "
            "of the format). Update the program, or move the file away to go on without them."
        )
    return version


def _upgraded(content: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had one list of added beats and one of removed beats, for any channel."""
    beats = {key: content.get(key) for key in ("added_samples", "removed_samples")}
    return _fields(Entry(Corrections())) | beats


def _entry(fields: dict[str, Any], path: Path) -> Entry:
    def listed(key: str, parse: Callable[[Any], _Item], kind: str) -> tuple[_Item, ...]:
        items = fields.get(key)
        try:
            if not isinstance(items, list | tuple):
                raise TypeError
            return tuple(map(parse, items))
        except (TypeError, ValueError) as error:
            raise _damaged(path, f'"{key}" is not a list of {kind}') from error

    corrections = Corrections(
        listed("added_samples", _position, "sample positions"),
        listed("removed_samples", _position, "sample positions"),
        listed("labels", _label, f"positions, each with one of {', '.join(_LABELS)}"),
        listed("excluded_samples", _stretch, "pairs of a start and a later end"),
        listed("added_markers", _placed, "positions, each with a text"),
        listed("removed_markers", _placed, "positions, each with a text"),
    )
    match fields:
        case {"fingerprint": None}:
            return Entry(corrections)
        case {"fingerprint": {"samples": int(count), "sha256": str(digest)}, "signal": str(signal)}:
            if count > 0:
                column = str(fields.get("column", ""))
                return Entry(corrections, Fingerprint(count, digest), signal, column)
    raise _damaged(path, 'a channel lacks its "signal" or its "fingerprint"')


def _position(item: Any) -> float:  # noqa: ANN401 (from JSON)
    if type(item) not in (int, float) or not abs(item) < _LAST_POSITION:
        raise ValueError
    return float(item)


def _placed(item: Any) -> Placed:  # noqa: ANN401
    position, text = item
    if not isinstance(text, str):
        raise TypeError
    return _position(position), text


def _label(item: Any) -> Placed:  # noqa: ANN401
    position, label = _placed(item)
    if label not in _LABELS:
        raise ValueError
    return position, label


def _stretch(item: Any) -> tuple[float, float]:  # noqa: ANN401
    start, end = map(_position, item)
    if start >= end:
        raise ValueError
    return start, end


def _damaged(path: Path, cause: str) -> MonitorError:
    return MonitorError(
        f"The corrections file {path} is damaged: {cause}. "
        "Mend it, or move it away to go on without the corrections."
    )
