"""Words the cure in a message for the window: its own controls, in place of flags and commands."""

import re

_SET_UP = "Source > Set up this board"
# What a message may say, and the menu entry that does the same.
CONTROLS = {
    "--port": "Source > Port",
    "--baud": "Source > Baud rate",
    "--send": "Source > Serial monitor",
    "--demo": "Source > Demo",
    "--column": "Source > Columns",
    "--motion": "Source > Accelerometer",
    "--rate": "Source > Sampling rate",
    "--paper-speed": "Source > Paper speed",
    "--lsl": "Source > Publish on Lab Streaming Layer",
    "--signal": "Analysis > Signal",
    "--signal ppg": "Analysis > Signal > Pulse",
    "--signal ecg": "Analysis > Signal > ECG",
    "--signal both": "Analysis > Signal > ECG and pulse",
    "--method": "Analysis > Method",
    "--intervals": "Analysis > Intervals for HRV",
    "--intervals normal": "Analysis > Intervals for HRV > Normal",
    "--intervals all": "Analysis > Intervals for HRV > All",
    "--start": "Review > Select what is shown",
    "--end": "Review > Select what is shown",
    "--sensor": _SET_UP,
    "--accelerometer": _SET_UP,
    "heart-monitor ports": "Source > Port",
    "heart-monitor sketch": _SET_UP,
    "heart-monitor upload": _SET_UP,
    "heart-monitor export": "File > Export",
}
_NAMES = "|".join(sorted(map(re.escape, CONTROLS), key=len, reverse=True))
_PLACEHOLDER = r"(?: (?:HZ|DIR|PORT|TEXT|NAME|MM_S|X,Y,Z|S)\b)?"
_MENTION = re.compile(
    rf"`(?P<quoted>{_NAMES})(?: [^`]*)?`"
    rf"|(?<![^\s(])(?P<bare>{_NAMES})(?![\w-]|\.\w){_PLACEHOLDER}(?P<number> (?=\d))?"
)


def in_window_words(message: str) -> str:
    return _MENTION.sub(_control, message)


def _control(mention: re.Match[str]) -> str:
    return CONTROLS[mention["quoted"] or mention["bare"]] + (" at " if mention["number"] else "")
