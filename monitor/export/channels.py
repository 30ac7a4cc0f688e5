"""A recording as labelled channels, which is how EDF and WFDB hold it."""

from dataclasses import dataclass

from monitor.model.block import Floats, Signal
from monitor.model.recording import Recording

MOTION_LABELS = ("Motion X", "Motion Y", "Motion Z")
LEAD_OFF_LABEL = "Lead off"
SECOND_SUFFIX = " 2"


@dataclass(frozen=True, eq=False)
class Channel:
    label: str
    unit: str
    values: Floats  # NaN where a sample is lost


def channels_of(recording: Recording, signal: Signal) -> list[Channel]:
    channels = [Channel(signal.upper(), recording.unit, recording.samples)]
    if recording.second_channel is not None:
        label = signal.upper() + SECOND_SUFFIX
        channels.append(Channel(label, recording.unit, recording.second_channel))
    if recording.motion is not None:
        axes = zip(MOTION_LABELS, recording.motion.T, strict=True)
        channels += [Channel(label, "", axis) for label, axis in axes]
    if recording.lead_off is not None and recording.lead_off.any():
        channels.append(Channel(LEAD_OFF_LABEL, "", recording.lead_off.astype(float)))
    return channels
