"""What to tell the user about each problem with the link: the cause, then the cure."""

import sys
from pathlib import Path
from traceback import extract_tb

_SEE_PORTS = "`heart-monitor ports` lists the ports"
_UPLOAD = "`heart-monitor upload` puts our sketch on the board"
_COARSE_HZ = 20.0  # below this, a beat's time is off by enough to show in HRV
_PRINT_SAMPLES = "print the sensor's raw reading 25 or more times a second"

MEASURING = "Measuring the sketch's pace."
PUT_ON = "Put the sensor or the electrodes on, and wait a few seconds."
DISCONNECTED = "The port is closed, so other programs can use it."
LEADS_OFF = "The sketch says that a lead is off. Put the electrodes on; the monitor waits."
ONLY_RATES = (
    "The sketch prints only a heart rate, and the monitor needs the waveform. "
    f"Make it {_PRINT_SAMPLES}."
)
MAYBE_RATES = (
    "The numbers look like a heart rate, and the monitor needs the waveform. "
    f"If they are, make the sketch {_PRINT_SAMPLES}."
)
HALF_SPEED = (
    "The board runs at half the speed that its sketch was built for, so the rate was measured. "
    "Build the sketch for the 8 MHz processor."
)


def _driver_hint() -> str:
    if sys.platform == "linux":
        return "If its port never appears, the brltty package may be taking it."
    else:
        return "If its port never appears, install the driver for its USB chip (often a CH340)."


def no_board() -> str:
    return (
        "No board was found. Plug it in with a USB cable that carries data, name its port with "
        f"--port, or try --demo. {_driver_hint()}"
    )


def missing(port: str) -> str:
    return f"The port {port} does not exist. Plug the board in; {_SEE_PORTS}. {_driver_hint()}"


def vanished(port: str) -> str:
    return (
        f"The board on {port} was disconnected. Plug it in again, and the monitor goes on "
        "by itself."
    )


def busy(port: str) -> str:
    return (
        f"The port {port} is busy: another program is using it. Close the Arduino IDE's "
        "Serial Monitor and Plotter, and any other heart-monitor."
    )


def refused(port: str) -> str:
    if sys.platform == "linux":
        cure = "Run `sudo usermod -aG dialout $USER` (uucp on Arch), then log out and in."
    else:
        cure = "Give your account access to it, and plug the board in again."
    return f"Permission to open {port} was denied. {cure}"


def unusable(port: str) -> str:
    return (
        f"{port} is not a serial port, or its driver does not answer. Plug the board in again; "
        f"{_SEE_PORTS}."
    )


def driver_fails(port: str) -> str:
    return (
        f"The driver of {port} fails (Windows error 31). Plug the board in again. With a CH340 "
        "chip, replace version 3.8 of its driver by 3.5 in Device Manager."
    )


def unsupported_baud(port: str, baud: int) -> str:
    return f"The port {port} cannot run at {baud} baud. Give --baud the rate in Serial.begin()."


def finding_baud(port: str) -> str:
    return f"The data from {port} is unreadable so far. Trying the usual baud rates."


def wrong_baud(port: str, baud: int | None) -> str:
    if baud is None:
        return (
            f"The data from {port} is unreadable at the usual baud rates, or comes in packets of "
            "an unknown kind. Give --baud the rate in the sketch's Serial.begin()."
        )
    return (
        f"The data from {port} is unreadable at {baud} baud. Give --baud the rate in the "
        "sketch's Serial.begin(), or leave it out to have the rate found."
    )


def garbled_then_silent(port: str) -> str:
    return (
        f"The port {port} sent a few unreadable bytes, and nothing since. Still waiting. If the "
        "sketch asks for a key, give --baud its rate and --send the key."
    )


def silent(port: str) -> str:
    return (
        f"The port {port} is open but silent. Still waiting: the board may be blank, or slow to "
        "start. If its sketch waits for a command, give it with --send; Chords needs START."
    )


def stalled(port: str) -> str:
    return f"The board on {port} has fallen silent. If that lasts, press its reset button."


def no_samples(port: str) -> str:
    return (
        f"The port {port} sends text, but no samples yet. Still waiting: do what the board asks, "
        "and if that is a key or a command, give it with --send."
    )


def let_go(port: str, reason: str) -> str:
    reason = reason or f"No samples came from {port}."
    return f"{reason} The port is now closed, so that a sketch can be uploaded; {_UPLOAD}."


def too_slow(rate_hz: float) -> str:
    # Rounded coarsely, so that the message does not change from one look to the next.
    pace = "under 4" if rate_hz < 4 else "under 8"
    return (
        f"The sketch prints {pace} values a second, and the monitor needs the waveform, not a "
        f"heart rate or an average. Shorten its delay, and make it {_PRINT_SAMPLES}."
    )


def if_coarse(rate_hz: float) -> tuple[str, ...]:
    if rate_hz >= _COARSE_HZ:
        return ()
    return (
        f"At {rate_hz:.3g} samples a second the heart rate holds, but single beats and HRV are "
        "coarse. Sample faster: shorten the sketch's delay to 20 ms or less.",
    )


def rate_measured(stated_hz: float | None) -> str:
    if stated_hz is None:
        return "The board states no sampling rate, so it was measured by the computer's clock."
    return f"The board states {stated_hz:g} Hz but keeps another pace, so the rate was measured."


def rate_assumed(rate_hz: float) -> str:
    return (
        f"No sampling rate could be measured, so {rate_hz:g} Hz was assumed. "
        "Give --rate if that is wrong."
    )


def timed_by(column: str) -> str:
    return f"The samples are timed by the board's own clock, in column {column}."


def newer_stream(version: int, known: int) -> str:
    return (
        f"The board sends version {version} of the stream, and this program reads version {known}. "
        f"Update the program; or {_UPLOAD}."
    )


def fault(error: BaseException, doer: str, outcome: str) -> str:
    places = [f" in {Path(at.filename).name}:{at.lineno}" for at in extract_tb(error.__traceback__)]
    return (
        f"{doer} met a fault in this program ({error!r}{''.join(places[-1:])}) and has started "
        f"afresh. {outcome} Please report this."
    )
