"""What a board has printed lately, kept for the user to read from another thread."""

from collections import deque

from monitor.lines.splitter import is_text

KEPT_LINES = 500
_KEPT_MESSAGES = 20
_SHOWN_BYTES = 200


class Transcript:
    def __init__(self) -> None:
        self.line_count = 0  # of all lines so far, so that a view can tell which are new
        self.baud: int | None = None  # the port's present speed
        self.columns: tuple[str, ...] = ()  # those that can be chosen, as --column takes them
        self.chosen: tuple[str, ...] = ()  # those among them that are being read
        self._lines: deque[bytes] = deque(maxlen=KEPT_LINES)
        self._messages: deque[bytes] = deque(maxlen=_KEPT_MESSAGES)

    @property
    def lines(self) -> list[str]:
        """The latest lines, oldest first. A line that is not text is given in hexadecimal."""
        return list(map(_shown, self._lines.copy()))

    @property
    def messages(self) -> list[str]:
        """The latest lines that were words and no samples, such as "Place your finger"."""
        return list(map(_shown, self._messages.copy()))

    def add_lines(self, lines: list[bytes]) -> None:
        self._lines.extend(lines)
        self.line_count += len(lines)

    def add_message(self, line: bytes) -> None:
        if not self._messages or self._messages[-1] != line:
            self._messages.append(line)


def _shown(line: bytes) -> str:
    if not is_text(line):
        return line[: _SHOWN_BYTES // 3].hex(" ")
    text = line[:_SHOWN_BYTES].decode(errors="replace").strip().expandtabs()
    return "".join(filter(str.isprintable, text))
