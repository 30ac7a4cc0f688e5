"""A live pulse and ECG monitor for the Arduino Nano. Not a medical device.

The names in `__all__` are the public API; docs/python.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from monitor.model.errors import MonitorError, UsageError
from monitor.model.version import __version__ as __version__

if TYPE_CHECKING:
    from monitor.analysis.whole import analyze, detect_beats, read
    from monitor.dsp.pipeline import Pipeline
    from monitor.dsp.settings import FilterSettings

__all__ = [
    "FilterSettings",
    "MonitorError",
    "Pipeline",
    "UsageError",
    "analyze",
    "detect_beats",
    "read",
]

# Imported on first use, so that `--help` and `ports` start at once.
_HOMES = {
    "FilterSettings": "monitor.dsp.settings",
    "Pipeline": "monitor.dsp.pipeline",
    "analyze": "monitor.analysis.whole",
    "detect_beats": "monitor.analysis.whole",
    "read": "monitor.analysis.whole",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'monitor' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)
