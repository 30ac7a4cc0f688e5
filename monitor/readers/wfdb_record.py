"""Opens WFDB records on the local disk."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.export import notes
from monitor.export.wfdb_files import MAX_HEADER_BYTES, NO_UNIT, header_lines
from monitor.model.block import Floats
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.extras import require
from monitor.model.recording import Marker, ReadOptions, Recording
from monitor.readers.damage import explaining_damage
from monitor.readers.labelled_channels import recording_from

if TYPE_CHECKING:
    import wfdb

_MAX_SAMPLES = 400_000_000  # a header can claim a gap of any length, and it would be allocated
_COMPRESSED_FORMATS = ("508", "516", "524")
_CHECKSUM_MODULUS = 1 << 16
_MARKER_COMMENT = re.compile(re.escape(notes.MARKER_PREFIX) + r'(\d+\.\d+) (".*")')


def read_wfdb(path: Path, options: ReadOptions) -> Recording:
    """`path` is the record's header, or the signal file of the same name."""
    require("wfdb", "Reading WFDB")
    header = path.with_suffix(".hea")
    with explaining_damage(path, "a WFDB record"):
        _check_header(header, options)
        file = _WfdbFile(header)
        recording = recording_from(file, header, options)
        warnings = tuple(dict.fromkeys(file.warnings))  # a channel may be read twice
        recording = replace(recording, started=file.header.base_datetime, warnings=warnings)
        if not file.is_export:
            return recording
        comments = file.header.comments
        # Markers belong to their samples, also under another rate.
        stretch = file.header.fs / recording.rate_hz
        marks = filter(None, map(_MARKER_COMMENT.fullmatch, comments))
        return replace(
            recording,
            markers=tuple(Marker(float(mark[1]) * stretch, json.loads(mark[2])) for mark in marks),
            simulated=notes.SIMULATED_NOTE in comments,
            digitized=notes.DIGITIZED_NOTE in comments,
        )


def _check_header(path: Path, options: ReadOptions) -> None:
    # wfdb opens files through fsspec, which takes "::" for a chain of addresses.
    if "::" in str(path.absolute()):
        raise MonitorError(f'A WFDB record cannot be read from a path with "::". Move {path}.')
    if path.stat().st_size > MAX_HEADER_BYTES:
        raise MonitorError(f"{path} is too large to be a WFDB header. Open the record's .hea file.")
    record_line = header_lines(path)[0]
    if len(record_line) == 2 and record_line[1].isdigit() and options.rate_hz is None:
        raise AmbiguousFileError(
            f"{path} states no sampling rate. Give it with --rate (WFDB's own default is 250).",
            "rate",
        )


class _WfdbFile:
    def __init__(self, path: Path) -> None:
        import wfdb

        self._name = str(path.absolute().with_suffix(""))
        self.header = wfdb.rdheader(self._name, rd_segments=True)
        self._segmented = isinstance(self.header, wfdb.MultiRecord)
        parts = list(filter(None, self.header.segments)) if self._segmented else [self.header]
        for part in parts:
            _check_length(part, path)
        if (self.header.sig_len or 0) > _MAX_SAMPLES:
            raise MonitorError(
                f"{path} has over {_MAX_SAMPLES:,} samples a signal. Open a part of the record."
            )
        layout = parts[0]  # the first segment lists every signal
        self.is_export = notes.EXPORT_COMMENT in (self.header.comments or ())
        self.labels = [(name or "").strip(" ,") for name in layout.sig_name or ()]
        self.units = ["" if unit == NO_UNIT else unit for unit in layout.units or ()]
        self.rates_hz = [float(self.header.fs * count) for count in layout.samps_per_frame or ()]
        self.warnings: list[str] = []

    def load(self, index: int) -> Floats:
        import wfdb

        record = wfdb.rdrecord(
            self._name, channels=[index], smooth_frames=False, physical=self._segmented
        )
        if self._segmented:
            return record.e_p_signal[0]
        stated = self.header.checksum[index]  # some writers leave it at zero
        # The checksum is of the samples as stored; a skew shifts some out, and pads the end.
        is_comparable = stated and not self.header.skew[index]
        if is_comparable and (stated - record.calc_checksum(expanded=True)[0]) % _CHECKSUM_MODULUS:
            self.warnings.append(
                f"Channel {index + 1} does not match its checksum: the record may be damaged."
            )
        return record.dac(expanded=True)[0]


def _check_length(part: "wfdb.Record", header: Path) -> None:
    """wfdb notices most short files, but repeats a lone frame to fill the whole length."""
    for name, storage in zip(part.file_name or (), part.fmt or (), strict=True):
        if part.sig_len and storage not in _COMPRESSED_FORMATS:
            signals = header.parent / name
            if signals.stat().st_size < part.sig_len:  # a sample takes a byte at the least
                raise MonitorError(f"{signals} is cut short. Copy or export the record again.")
