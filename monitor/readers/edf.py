"""Opens EDF and EDF+ files, and their 24-bit form, BDF."""

import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from monitor.export import notes
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.model.extras import require
from monitor.model.recording import Marker, ReadOptions, Recording
from monitor.readers.damage import explaining_damage
from monitor.readers.labelled_channels import recording_from

_BDF_MAGIC = b"\xffBIOSEMI"
_RECORD_COUNT_BYTES = slice(236, 244)
_COUNT_UNKNOWN = -1  # the standard's value while a recorder is still writing
_RATE_TOLERANCE = 1e-3  # beyond this, another program has resampled our export


def read_edf(path: Path, options: ReadOptions) -> Recording:
    require("edfio", "Reading EDF")
    with explaining_damage(path, "EDF"):
        file = _EdfFile(path)
        recording = recording_from(file, path, options)
        # Annotations belong to their samples, also under another rate.
        main_hz = len(recording.samples) / file.duration_s
        texts = {text for _, text in file.annotations}
        return replace(
            recording,
            started=file.started(),
            markers=file.markers(main_hz / recording.rate_hz),
            simulated=notes.NOTE_PREFIX + notes.SIMULATED_NOTE in texts,
            digitized=notes.NOTE_PREFIX + notes.DIGITIZED_NOTE in texts,
        )


class _EdfFile:
    def __init__(self, path: Path) -> None:
        import edfio

        with path.open("rb") as file:
            head = file.read(_RECORD_COUNT_BYTES.stop)
        read = edfio.read_bdf if head.startswith(_BDF_MAGIC) else edfio.read_edf
        self._edf = edf = read(path, header_encoding="latin-1")
        self._check_whole(path, int(head[_RECORD_COUNT_BYTES]))
        fields = edf.local_recording_identification.split()
        self.is_export = notes.EXPORTER in fields
        self.labels = [signal.label.strip() for signal in edf.signals]
        self.units = [signal.physical_dimension.strip() for signal in edf.signals]
        self.rates_hz = [_exact_hz(signal.sampling_frequency, fields) for signal in edf.signals]
        self.annotations = [(entry.onset, entry.text) for entry in edf.annotations]
        padded_from_s = [onset_s for onset_s, text in self.annotations if text == notes.PADDING]
        self.duration_s = padded_from_s[-1] if self.is_export and padded_from_s else edf.duration

    def load(self, index: int) -> Floats:
        signal = self._edf.signals[index]
        values = np.array(signal.data)
        if self.is_export:
            values[signal.digital == signal.digital_min] = np.nan
        return values[: round(self.duration_s * signal.sampling_frequency)]

    def markers(self, stretch: float) -> tuple[Marker, ...]:
        found = self.annotations
        if self.is_export:
            found = [
                (onset_s, text.removeprefix(notes.MARKER_PREFIX))
                for onset_s, text in found
                if not notes.is_reserved(text)
            ]
        return tuple(Marker(round(onset_s * stretch, 6), text) for onset_s, text in found)

    def started(self) -> datetime | None:
        try:
            return datetime.combine(self._edf.startdate, self._edf.starttime)
        except ValueError:  # anonymised, or not a date
            return None

    def _check_whole(self, path: Path, promised: int) -> None:
        present = self._edf.num_data_records
        if promised != _COUNT_UNKNOWN and present < promised:
            raise MonitorError(
                f"{path} is cut short: it holds {present} of its {promised} data records. "
                "Copy or export it again."
            )
        if self._edf.reserved.startswith(("EDF+D", "BDF+D")) and not self._edf.is_continuous:
            raise MonitorError(
                f"{path} is discontinuous EDF+ (EDF+D), which cannot be opened. "
                "Split it into continuous files first, for example with EDFbrowser."
            )


def _exact_hz(stated_hz: float, header_fields: list[str]) -> float:
    for field in header_fields:
        if notes.EXPORTER in header_fields and field.startswith(notes.RATE_FIELD):
            exact_hz = float(field.removeprefix(notes.RATE_FIELD))
            if math.isclose(exact_hz, stated_hz, rel_tol=_RATE_TOLERANCE):
                return exact_hz
    return stated_hz
