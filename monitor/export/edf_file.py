"""EDF+: the raw channels, with beats, markers and gaps as annotations."""

import math
from collections.abc import Iterator
from pathlib import Path

import edfio
import numpy as np

from monitor.export import facts, notes
from monitor.export.channels import Channel, channels_of
from monitor.model.block import Floats
from monitor.model.recording import Recording
from monitor.model.results import Analysis

_LOWEST, _HIGHEST = -32768, 32767  # the lowest value is kept for lost samples
_FIELD_LETTERS = 8  # of each number and unit in the header
_YEARS = range(1985, 2085)  # all that the header's date can say
_NEAR_ENOUGH = 1e-6  # of the rate: 0.03 s in a night
# Multiples of 1/64 s fit a header field and add up without rounding, as strict readers demand.
_RECORD_LENGTHS_S = [1.0, *(count / 64 for count in range(65, 640))]


def write(recording: Recording, analysis: Analysis, path: Path) -> None:
    count = len(recording.samples)
    record_s, padded_count, file_hz = _layout(recording.rate_hz, count)
    stretch = recording.rate_hz / file_hz
    annotations = [
        edfio.EdfAnnotation(
            round(start_s * stretch, 6), length_s and round(length_s * stretch, 6), text
        )
        for start_s, length_s, text in _events(recording, analysis, padded_count - count)
    ]
    started = recording.started if recording.started and recording.started.year in _YEARS else None
    edfio.Edf(
        [
            _signal(channel, padded_count, file_hz)
            for channel in channels_of(recording, analysis.signal)
        ],
        recording=edfio.Recording(
            startdate=started.date() if started else None,
            equipment_code=notes.EXPORTER,
            additional=[f"{notes.RATE_FIELD}{float(recording.rate_hz)!r}"],
        ),
        starttime=started.time().replace(microsecond=0) if started else None,
        data_record_duration=record_s,
        annotations=annotations,
    ).write(path)


def _layout(rate_hz: float, count: int) -> tuple[float, int, float]:
    """The length of a data record, the samples that fill whole ones, and the rate that results.

    A record holds a whole number of samples, so it is the shortest that comes near the rate.
    """
    layouts = []
    for record_s in _RECORD_LENGTHS_S:
        per_record = round(rate_hz * record_s)
        records = math.ceil(count / per_record)
        file_hz = per_record / record_s
        if round(records * per_record / file_hz, 12) == records * record_s:  # edfio insists
            layouts.append((record_s, records * per_record, file_hz))
    return min(layouts, key=lambda layout: max(abs(layout[2] / rate_hz - 1), _NEAR_ENOUGH))


def _events(
    recording: Recording, analysis: Analysis, padding: int
) -> Iterator[tuple[float, float | None, str]]:
    rate_hz = recording.rate_hz
    for statement in facts.provenance(recording, analysis):
        yield 0.0, None, notes.NOTE_PREFIX + statement
    for time_s, trusted in zip(analysis.beat_times_s, analysis.beat_trusted, strict=True):
        yield float(time_s), None, notes.BEAT if trusted else notes.DOUBTFUL_BEAT
    for marker in recording.markers:
        text = notes.one_line(marker.text)
        misleading = notes.is_reserved(text) or text.startswith(notes.MARKER_PREFIX)
        yield marker.time_s, None, notes.MARKER_PREFIX + text if misleading else text
    for start_s, end_s in analysis.gaps_s.tolist():
        rows = slice(round(start_s * rate_hz), round(end_s * rate_hz))
        off = recording.lead_off is not None and recording.lead_off[rows].any()
        yield start_s, end_s - start_s, notes.LEAD_OFF if off else notes.GAP
    if padding:
        yield recording.duration_s, padding / rate_hz, notes.PADDING


def _signal(channel: Channel, padded_count: int, file_hz: float) -> edfio.EdfSignal:
    values = np.pad(channel.values, (0, padded_count - len(channel.values)), mode="edge")
    lost = ~np.isfinite(values)
    values[lost] = values[lost.argmin()] if not lost.all() else 0.0
    unit = channel.unit.replace("µ", "u").replace("μ", "u")
    # The header's numbers have room for neither huge nor tiny values.
    largest = max(-values.min(), values.max())
    if largest and not 1e-3 <= largest < 5e6:
        exponent = 3 * math.floor(math.log10(largest) / 3)
        values /= 10.0**exponent
        unit = f"1e{exponent}{unit}"
    low, high, steps = _scale(values)
    signal = edfio.EdfSignal(
        values,
        file_hz,
        label=channel.label,
        physical_dimension=notes.one_line(unit).encode("ascii", "ignore").decode()[:_FIELD_LETTERS],
        physical_range=(low, high),
        digital_range=(_LOWEST, _LOWEST + steps),
    )
    signal.digital[lost] = _LOWEST
    return signal


def _scale(values: Floats) -> tuple[float, float, int]:
    """The physical range, which begins below every value, and its number of digital steps."""
    low, high = float(values.min()), float(values.max())
    most_steps = _HIGHEST - _LOWEST
    if high - low < most_steps and np.array_equal(values, np.round(values)):
        return low - 1, high, round(high - low) + 1  # counts stay exact
    margin = (high - low) / 1000
    # Four decimals at most: Python writes smaller numbers with an exponent.
    return round(low - margin - 1e-4, 4), round(high + margin + 1e-4, 4), most_steps
