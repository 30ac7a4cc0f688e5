"""The optional libraries, and how to get one that is missing."""

import importlib.util
import sys
from importlib import import_module

from monitor.model.errors import MonitorError

_EXTRA_OF_LIBRARY = {"edfio": "edf", "wfdb": "wfdb", "matplotlib": "report", "pylsl": "lsl"}


def require(library: str, purpose: str) -> None:
    """Import `library`, or raise with the line that installs it for this very Python."""
    try:
        import_module(library)
    except ImportError as error:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        # The line names the library, since the project's own name is not on PyPI.
        if importlib.util.find_spec("pip"):
            command = f"{python} -m pip install {library}"
        else:
            command = f"uv pip install --python {python} {library}"
        raise MonitorError(
            f"{purpose} needs {library}, from the extra heart-monitor"
            f"[{_EXTRA_OF_LIBRARY[library]}] or heart-monitor[all]. Install it with: {command}"
        ) from error
