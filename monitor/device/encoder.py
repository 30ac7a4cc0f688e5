"""Writes the bytes that the sketch would send for any samples."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from monitor.device import protocol
from monitor.device.protocol import GROUP_SAMPLES, MAX_READING, Identity
from monitor.device.setting import Sensor


class Encoder:
    """The sketch's stream from boot on. Readings are rounded and clipped as by its ADC.

    It plays a Nano with that sensor, or any board whose `Identity` is given.
    """

    def __init__(self, signal: Sensor | Identity = "ppg", rate_hz: float | None = None) -> None:
        identity = signal if isinstance(signal, Identity) else protocol.IDENTITIES[signal]
        rate_hz = rate_hz or identity.rate_hz or protocol.RATE_HZ
        self._identity = protocol.identity_line(replace(identity, rate_hz=rate_hz))
        self._identity_samples = math.ceil(rate_hz / GROUP_SAMPLES) * GROUP_SAMPLES
        self._full_scale = identity.full_scale or MAX_READING
        self._width = identity.readings_per_line
        self._crc = protocol.CRC_SEED
        self._sent = 0
        self._dropped = 0
        self._lost = 0
        self._said_off = False
        self._boot = [protocol.MARK, self._identity, self._check()]

    def encode(
        self,
        samples: ArrayLike,
        motion: ArrayLike | None = None,
        lead_off: ArrayLike | None = None,
    ) -> bytes:
        """The next bytes. Each argument has a row for each sample; NaN is one that was missed."""
        readings = _readings(np.reshape(samples, (-1, self._width)), self._full_scale)
        axes = None if motion is None else _readings(motion, MAX_READING)
        flags = [False] * len(readings) if lead_off is None else np.asarray(lead_off, bool).tolist()
        layout = b" ".join([b"%.0f"] * self._width)  # NaN comes out as `protocol.LOST`
        lines, self._boot = self._boot, []
        data: list[bytes] = []
        for row, (reading, off) in enumerate(zip(readings, flags, strict=True)):
            if axes is not None and self._sent % protocol.MOTION_STEP == 0:
                data.append(protocol.MOTION + b"%d;%d;%d;" % tuple(axes[row]))
            if off != self._said_off:
                data.append(protocol.LEADS_OFF if off else protocol.LEADS_ON)
                self._said_off = off
            data.append(layout % tuple(reading))
            self._sent += 1
            self._lost += math.isnan(reading[0])
            if self._sent % GROUP_SAMPLES == 0:
                self._crc = protocol.crc_of(data, self._crc)
                lines += [*data, self._check()]
                data, self._said_off = [], False
                if self._sent % self._identity_samples == 0:
                    lines.append(self._identity)
        self._crc = protocol.crc_of(data, self._crc)
        return protocol.LINE_END.join([*lines, *data, b""])

    def drop(self, groups: int) -> None:
        """Between two groups, leave some out, as the sketch does on a slow link."""
        self._dropped += groups * GROUP_SAMPLES

    def _check(self) -> bytes:
        count = (self._sent + self._dropped) % protocol.COUNT_MODULUS
        dropped = (self._dropped + self._lost) % protocol.COUNT_MODULUS
        return protocol.check_line(protocol.Check(count, dropped, self._crc))


def _readings(values: ArrayLike, full_scale: float) -> list[Any]:
    return np.abs(np.clip(np.round(np.asarray(values, float)), 0, full_scale)).tolist()  # no -0
