"""Opens WAV files, as a sound card or a phone records an ECG."""

import re
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from monitor.model.block import BLOCK_SAMPLES, Channel, Floats
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions, Recording
from monitor.readers.damage import explaining_damage
from monitor.readers.labelled_channels import recording_from

MAX_BYTES = 1 << 31  # three hours of stereo at 44.1 kHz
MAX_KEPT_RATE_HZ = 50_000
MAX_KEPT_SAMPLES = 30_000_000  # as many as 8 hours at 1 kHz
AVERAGED_RATE_HZ = 1000  # at least
MAX_HEADER_BYTES = 4096
_HEADER = re.compile(rb"RIFF.{4}WAVE.*?fmt .{16}(?P<frame>..).*?data(?P<size>.{4})", re.DOTALL)


def read_wav(path: Path, options: ReadOptions) -> Recording:
    if path.stat().st_size > MAX_BYTES:
        raise MonitorError(
            f"{path} is over {MAX_BYTES >> 30} GB. Save it at a lower rate: 1000 Hz is enough."
        )
    with explaining_damage(path, "an uncompressed WAV file"):
        file = _WavFile(path)
    if options.rate_hz and file.averaged > 1:
        options = replace(options, rate_hz=options.rate_hz / file.averaged)
    recording = recording_from(file, path, options)
    note = f"Each {file.averaged} samples are averaged, which leaves {recording.rate_hz:.6g} Hz."
    return replace(
        recording,
        assumptions=recording.assumptions + (note,) * (file.averaged > 1),
        warnings=("The file is cut short, or was not closed.",) * file.is_cut_short,
    )


class _WavFile:
    is_export = False

    def __init__(self, path: Path) -> None:
        rate_hz, samples, self.is_cut_short = _read(path)
        self._channels = np.atleast_2d(samples.T)
        is_large = rate_hz > MAX_KEPT_RATE_HZ or len(samples) > MAX_KEPT_SAMPLES
        self.averaged = max(rate_hz // AVERAGED_RATE_HZ, 1) if is_large else 1
        count = len(self._channels)
        self.labels = ["left", "right"] if count == 2 else [""] * count
        self.units = [""] * count
        self.rates_hz = [rate_hz / self.averaged] * count

    def load(self, index: int) -> Floats:
        channel, size = self._channels[index], BLOCK_SAMPLES // self.averaged * self.averaged
        channel = channel[: len(channel) // self.averaged * self.averaged]
        parts = (channel[start : start + size] for start in range(0, len(channel), size))
        with np.errstate(all="ignore"):
            means = [part.reshape(-1, self.averaged).mean(axis=1, dtype=float) for part in parts]
            values = np.concatenate([np.empty(0), *means])
            values[np.abs(values) > np.finfo(np.float32).max] = np.nan
        return values


def _read(path: Path) -> tuple[int, Channel, bool]:
    """The rate, the samples, and whether the header's lengths had to be mended."""
    if (mended := _mended(path)) is not None:
        rate_hz, samples = wavfile.read(mended)
        return rate_hz, samples, True
    try:
        rate_hz, samples = wavfile.read(path, mmap=True)
    except ValueError:  # 24-bit samples cannot be mapped
        rate_hz, samples = wavfile.read(path)
    return rate_hz, samples, False


def _mended(path: Path) -> BytesIO | None:
    """A recorder writes the lengths last, so after a crash they are zero or far too large."""
    with path.open("rb") as file:
        header = _HEADER.match(file.read(MAX_HEADER_BYTES))
        if header is None:
            return None
        frame_bytes, stated = (int.from_bytes(header[name], "little") for name in ("frame", "size"))
        present = (path.stat().st_size - header.end()) // frame_bytes * frame_bytes
        if 0 < stated <= present:
            return None
        file.seek(0)
        data = BytesIO(file.read(header.end() + present))
    for place, size in ((4, header.end() + present - 8), (header.start("size"), present)):
        data.seek(place)
        data.write(size.to_bytes(4, "little"))
    data.seek(0)
    return data
