"""The settings of the sketch: which sensors the board reads. Loads no numpy."""

from dataclasses import dataclass
from typing import Literal

from monitor.model.errors import UsageError

Sensor = Literal["ppg", "max30102", "ecg", "both"]
SENSORS: dict[Sensor, str] = {
    "ppg": "Pulse sensor",
    "max30102": "MAX30102 pulse sensor",
    "ecg": "ECG (AD8232)",
    "both": "ECG and pulse sensor",
}


@dataclass(frozen=True)
class Setting:
    sensor: Sensor = "ppg"
    accelerometer: bool = False

    def __post_init__(self) -> None:
        if self.accelerometer and not takes_accelerometer(self.sensor):
            raise UsageError(
                "The link cannot carry an accelerometer beside an ECG and a pulse. "
                "Leave out --accelerometer."
            )

    @property
    def name(self) -> str:
        return self.sensor + "-accelerometer" * self.accelerometer

    @property
    def has_electrodes(self) -> bool:
        return self.sensor in ("ecg", "both")

    @property
    def label(self) -> str:
        return SENSORS[self.sensor] + " with accelerometer" * self.accelerometer


def takes_accelerometer(sensor: Sensor) -> bool:
    return sensor != "both"


def choose_sensor(signal: Sensor | None, pulse_sensor: str | None) -> Sensor:
    """What --signal and --sensor mean together."""
    if pulse_sensor != "max30102":
        return signal or "ppg"
    if signal in ("ecg", "both"):
        raise UsageError(
            "A MAX30102 keeps its own time, so it cannot be sampled with an ECG. "
            "Leave out --signal or --sensor."
        )
    return "max30102"


SETTINGS = (
    *map(Setting, SENSORS),
    *(Setting(sensor, True) for sensor in SENSORS if takes_accelerometer(sensor)),
)
