"""Finds out whether a window can open, before Qt aborts the process. Imports no Qt."""

import ctypes
import os
import sys
import time
from importlib.util import find_spec
from pathlib import Path

_INSTALL_LINES = {
    "/etc/debian_version": "sudo apt install libdbus-1-3 libegl1 libfontconfig1 libgl1 "
    "libglib2.0-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 "
    "libxcb-render-util0 libxcb-shape0 libxcb-xkb1 libxkbcommon-x11-0",
    "/etc/fedora-release": "sudo dnf install dbus-libs fontconfig libxkbcommon-x11 mesa-libEGL "
    "mesa-libGL xcb-util-cursor xcb-util-image xcb-util-keysyms xcb-util-renderutil xcb-util-wm",
    "/etc/arch-release": "sudo pacman -S dbus fontconfig libglvnd libxkbcommon-x11 "
    "xcb-util-cursor xcb-util-image xcb-util-keysyms xcb-util-renderutil xcb-util-wm",
}
_X_TRIES, _X_RETRY_S = 4, 0.1
_NO_DISPLAY = "There is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)."


def qt_problem() -> str | None:
    """Why no window can open here, with the cure; None if one can."""
    spec = find_spec("PySide6")
    if spec is None or spec.origin is None:
        return "Qt is not installed. Install it with: python -m pip install PySide6-Essentials"
    if not sys.platform.startswith("linux"):
        return None
    qt_folder = Path(spec.origin).parent / "Qt"
    problems = [_platform_problem(qt_folder, name) for name in _platforms()] or [_NO_DISPLAY]
    return problems[-1] if all(problems) else None


def _platforms() -> list[str]:
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return [name.split(":")[0] for name in chosen.split(";")]
    displays = {"wayland": "WAYLAND_DISPLAY", "xcb": "DISPLAY"}
    return [name for name, variable in displays.items() if os.environ.get(variable)]


def _platform_problem(qt_folder: Path, platform: str) -> str | None:
    # A distribution's own PySide6 has none of these files, and its packages bring their needs.
    libraries = [
        *qt_folder.glob("lib/libQt6Widgets.so.6"),
        *qt_folder.glob("lib/libQt6OpenGL.so.6"),
        *sorted(qt_folder.glob(f"plugins/platforms/libq{platform}*.so"))[-1:],
    ]
    try:
        for library in libraries:
            ctypes.CDLL(str(library))
        if platform == "xcb" and not _x_server_answers():
            return f"There is no display: DISPLAY={os.environ.get('DISPLAY', '')} does not answer."
    except OSError as error:
        known = [line for marker, line in _INSTALL_LINES.items() if Path(marker).exists()]
        line = known[0] if known else _INSTALL_LINES["/etc/debian_version"]
        missing = str(error).split(":")[0]
        return f"Qt needs system libraries ({missing} is missing). Install them with: {line}"
    if platform == "wayland" and "WAYLAND_SOCKET" not in os.environ:
        name = os.environ.get("WAYLAND_DISPLAY", "wayland-0")
        if not Path(os.environ.get("XDG_RUNTIME_DIR", ""), name).exists():
            return f"There is no display: WAYLAND_DISPLAY={name} does not exist."
    return None


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # A bare X server restarts when its last client leaves, and refuses the next for a moment.
    # So this tries again, and leaves a good connection open for Qt's to follow.
    for _ in range(_X_TRIES):
        connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
        if not xcb.xcb_connection_has_error(connection):
            return True
        xcb.xcb_disconnect(connection)
        time.sleep(_X_RETRY_S)
    return False
