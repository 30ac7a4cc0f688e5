"""A simulated board, whose bytes go through the same parser as a real one's."""

import time
from collections import deque
from dataclasses import replace

import numpy as np

from monitor.device.decoder import Decoder
from monitor.device.encoder import Encoder
from monitor.device.protocol import GROUP_SAMPLES
from monitor.device.setting import Sensor
from monitor.device.source import Event, LinkStatus, StreamInfo
from monitor.device.waveforms import SimulatedSensor

NAME = "Simulated board"
_GROUPS_AHEAD = 16  # making each group as it falls due would cost more than drawing it
_MAX_GROUPS = 1000  # at a time, so that catching up after a pause never blocks for long


class SimulatedBoard:
    """The `Source` for the demo, paced in real time from its first read."""

    def __init__(self, sensor: Sensor = "ppg") -> None:
        self._sensor = SimulatedSensor(sensor)
        self._encoder = Encoder(sensor)
        self._decoder = Decoder(self._sensor.rate_hz)  # on the computer's clock: nothing to measure
        self._decoder.connect(NAME)
        self.transcript = self._decoder.transcript
        self._started_s: float | None = None
        self._groups = 0
        self._ahead: deque[bytes] = deque()

    def read(self) -> list[Event]:
        if self._started_s is None:
            self._started_s = time.monotonic()
            return [LinkStatus("streaming", NAME)]
        group_s = GROUP_SAMPLES / self._sensor.rate_hz
        next_s = self._started_s + self._groups * group_s + group_s
        time.sleep(max(0.0, next_s - time.monotonic()))
        groups = min(_MAX_GROUPS, 1 + max(0, int((time.monotonic() - next_s) / group_s)))
        self._groups += groups
        while len(self._ahead) < groups:
            samples, _ = self._sensor.take(_GROUPS_AHEAD * GROUP_SAMPLES)
            self._ahead.extend(map(self._encoder.encode, np.split(samples, _GROUPS_AHEAD)))
        data = b"".join([self._ahead.popleft() for _ in range(groups)])
        return _labelled(self._decoder.push(data, time.monotonic()))

    def close(self) -> list[Event]:
        return _labelled(self._decoder.close(time.monotonic()))


def _labelled(events: list[Event]) -> list[Event]:
    return [
        replace(event, simulated=True) if isinstance(event, StreamInfo) else event
        for event in events
    ]
