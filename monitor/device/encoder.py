"""Writes the bytes that the sketch would send for any samples."""

import numpy as np
from numpy.typing import ArrayLike

from monitor.device import protocol
from monitor.model.block import Signal


class Encoder:
    """The sketch's stream from boot on. Readings are rounded and clipped as by its ADC."""

    def __init__(self, signal: Signal = "ppg", rate_hz: float = protocol.RATE_HZ) -> None:
        self._identity = protocol.identity_line(signal, rate_hz)
        self._crc = protocol.CRC_SEED
        self._sent = 0
        self._dropped = 0
        self._said_off = False
        self._boot = [protocol.MARK, self._identity, self._check()]

    def encode(
        self,
        samples: ArrayLike,
        motion: ArrayLike | None = None,
        lead_off: ArrayLike | None = None,
    ) -> bytes:
        """The next bytes. `motion` and `lead_off` have a row for each sample."""
        readings = _readings(samples)
        axes = None if motion is None else _readings(motion)
        flags = [False] * len(readings) if lead_off is None else np.asarray(lead_off, bool).tolist()
        lines, self._boot = self._boot, []
        data: list[bytes] = []
        for row, (reading, off) in enumerate(zip(readings, flags, strict=True)):
            if axes is not None and self._sent % protocol.MOTION_STEP == 0:
                data.append(protocol.MOTION + b"%d;%d;%d;" % tuple(np.ravel(axes[row])))
            if off != self._said_off:
                data.append(protocol.LEADS_OFF if off else protocol.LEADS_ON)
                self._said_off = off
            data.append(b"%d" % reading)
            self._sent += 1
            if self._sent % protocol.GROUP_SAMPLES == 0:
                self._crc = protocol.crc_of(data, self._crc)
                lines += [*data, self._check()]
                data, self._said_off = [], False
                if self._sent % protocol.IDENTITY_SAMPLES == 0:
                    lines.append(self._identity)
        self._crc = protocol.crc_of(data, self._crc)
        return protocol.LINE_END.join([*lines, *data, b""])

    def drop(self, groups: int) -> None:
        """Between two groups, leave some out, as the sketch does on a slow link."""
        self._dropped += groups * protocol.GROUP_SAMPLES

    def _check(self) -> bytes:
        count = (self._sent + self._dropped) % protocol.COUNT_MODULUS
        dropped = self._dropped % protocol.COUNT_MODULUS
        return protocol.check_line(protocol.Check(count, dropped, self._crc))


def _readings(values: ArrayLike) -> list[int]:
    return np.clip(np.round(np.asarray(values)), 0, protocol.MAX_READING).astype(int).tolist()
