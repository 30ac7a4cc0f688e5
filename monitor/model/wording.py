"""Words that the window, the terminal and the reports share."""

from monitor.model.block import Signal

_ADVICE = {
    "ppg": {
        "no pulse": "Rest a fingertip on the sensor and wait a few seconds.",
        "too noisy": "Hold still, and shade the sensor from bright light.",
        "clipping": "Press more lightly.",
    },
    "ecg": {
        "no pulse": "Check that all three electrodes stick well.",
        "too noisy": "Hold still, relax your muscles, and keep away from mains cables.",
    },
}
_EITHER = {
    "lead off": "An electrode has come off. Put it back.",
    "gap": "Samples are missing. Check the cable.",
}


def advice(signal: Signal, quality: str) -> str:
    return _ADVICE[signal].get(quality) or _EITHER.get(quality, "")


def clock(seconds: float) -> str:
    """A duration as m:ss or h:mm:ss."""
    minutes, second = divmod(int(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
