"""What to tell the user about each problem with the link: the cause, then the cure."""

import sys

_SEE_PORTS = "`heart-monitor ports` lists the ports"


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


def unsupported_baud(port: str, baud: int) -> str:
    return f"The port {port} cannot run at {baud} baud. Give --baud the rate in Serial.begin()."


def wrong_baud(port: str, baud: int) -> str:
    usual = 115200 if baud == 9600 else 9600
    return (
        f"The data from {port} is unreadable at {baud} baud. Give --baud the rate in the "
        f"sketch's Serial.begin(), such as --baud {usual}."
    )


def silent(port: str) -> str:
    return (
        f"The port {port} is open but silent: no data arrives. Upload the sketch "
        "(`heart-monitor sketch DIR` writes it), or press the board's reset button."
    )


def no_samples(port: str) -> str:
    return (
        f"The port {port} sends text, but no samples. Upload the sketch (`heart-monitor sketch "
        "DIR` writes it) or one that prints a number a line, and check --baud."
    )


def too_slow(rate_hz: float, least_hz: float) -> str:
    return (
        f"The board sends only {rate_hz:.2g} samples a second. Shorten the sketch's delay, "
        f"so that it sends more than {least_hz:g}."
    )


def newer_stream(version: int, known: int) -> str:
    return (
        f"The board sends version {version} of the stream, and this program reads version {known}. "
        "Update the program, or upload the sketch that `heart-monitor sketch DIR` writes."
    )
