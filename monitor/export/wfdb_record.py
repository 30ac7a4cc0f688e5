"""WFDB: a header, the raw channels, and beats and markers as annotations."""

import json
import math
import re
from pathlib import Path

import numpy as np
import wfdb
from numpy.typing import NDArray

from monitor.export import facts, notes
from monitor.export.channels import channels_of
from monitor.export.wfdb_files import NO_UNIT, record_name
from monitor.model.block import Floats
from monitor.model.recording import Recording
from monitor.model.results import Analysis

_BEAT, _DOUBTFUL_BEAT, _COMMENT = "N", "Q", '"'  # detectors call every beat N, whatever its kind
_NOTE_BYTES = 255
_END_OF_ANNOTATIONS = b"\0\0"


def write(recording: Recording, analysis: Analysis, path: Path) -> None:
    name = record_name(path)
    channels = channels_of(recording, analysis.signal)
    bits = 16 if all(_fits_16_bits(channel.values) for channel in channels) else 32
    gains = [1.0 if bits == 16 else _gain(channel.values) for channel in channels]
    started = recording.started
    wfdb.wrsamp(
        name,
        fs=recording.rate_hz,
        units=[_unit(channel.unit) for channel in channels],
        sig_name=[channel.label for channel in channels],
        d_signal=np.column_stack(
            [
                _digital(channel.values * gain, bits)
                for channel, gain in zip(channels, gains, strict=True)
            ]
        ),
        fmt=[str(bits)] * len(channels),
        adc_gain=gains,
        baseline=[0] * len(channels),
        comments=_comments(recording, analysis),
        base_datetime=started.replace(tzinfo=None, microsecond=0) if started else None,
        write_dir=str(path.parent),
    )
    _write_annotations(recording, analysis, path.with_name(f"{name}.atr"))
    for suffix in (".hea", ".atr"):
        path.with_name(name + suffix).rename(path.with_suffix(suffix))


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0, where=np.isfinite(values)))


def _fits_16_bits(values: Floats) -> bool:
    return _largest(values) < 2**15 and np.array_equal(values, np.round(values), equal_nan=True)


def _gain(values: Floats) -> float:
    """The power of ten that keeps the most digits in 32 bits."""
    return 10.0 ** math.floor(math.log10((2**31 - 1) / (_largest(values) or 1)))


def _digital(scaled: Floats, bits: int) -> NDArray[np.int32]:
    scaled[~np.isfinite(scaled)] = -(2 ** (bits - 1))  # WFDB's value for an invalid sample
    return np.round(scaled, out=scaled).astype(np.int32)


def _unit(unit: str) -> str:
    return re.sub(r"[^A-Za-z0-9%/^]", "", re.sub("[µμ]", "u", unit)) or NO_UNIT


def _comments(recording: Recording, analysis: Analysis) -> list[str]:
    # An annotation's note is short and has no encoding, so the header holds each marker in full.
    markers = [
        f"{notes.MARKER_PREFIX}{max(marker.time_s, 0):.6f} {json.dumps(marker.text)}"
        for marker in recording.markers
    ]
    return [notes.EXPORT_COMMENT, *facts.provenance(recording, analysis), *markers]


def _write_annotations(recording: Recording, analysis: Analysis, path: Path) -> None:
    def sample_at(time_s: float, first: int = 0) -> int:
        return max(first, min(round(time_s * recording.rate_hz), len(recording.samples) - 1))

    entries = [
        (sample_at(time_s), _BEAT if trusted else _DOUBTFUL_BEAT, "")
        for time_s, trusted in zip(analysis.beat_times_s, analysis.beat_trusted, strict=True)
    ]
    for marker in recording.markers:
        note = notes.one_line(marker.text).encode("latin-1", "backslashreplace")[:_NOTE_BYTES]
        # A comment at sample 0 would be read as a definition, and dropped.
        entries.append((sample_at(marker.time_s, first=1), _COMMENT, note.decode("latin-1")))
    if not entries:  # which wfdb reads, but will not write
        path.write_bytes(_END_OF_ANNOTATIONS)
        return
    samples, symbols, texts = zip(*sorted(entries), strict=True)
    wfdb.wrann(
        path.stem,
        "atr",
        np.array(samples),
        symbol=list(symbols),
        aux_note=list(texts),
        write_dir=str(path.parent),
    )
