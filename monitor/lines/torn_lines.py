"""Spots torn and merged lines in a stream of integers that has no checksum."""

from collections import deque
from itertools import pairwise

from monitor.lines.splitter import JUNK

_MAX_DIGITS = 20
_HISTORY = 8
_ISOLATION = 10  # a damaged value is this many times further off than any recent step
_MAX_STEP = 100  # in a signal rougher than this, nothing is evident
_LONGER_RATIO = 4  # an added digit multiplies a value by more than this


class TearGuard:
    """Replaces evidently damaged lines by junk, and leaves every other line as it is.

    A line is damaged when it stands alone, far off a smooth signal, and its digits are those of
    its neighbours with some lost or added. Only a line of a new length waits for the next one.
    """

    def __init__(self, mid_stream: bool) -> None:
        self._first_may_be_torn = mid_stream
        self._recent: deque[bytes] = deque(maxlen=_HISTORY)
        self._held: list[bytes] = []

    def push(self, lines: list[bytes]) -> list[bytes]:
        lines, self._held = self._held + lines, []
        if self._first_may_be_torn:
            if len(lines) < 2:
                self._held = lines
                return []
            self._first_may_be_torn = False
            lines = lines[1:] if len(lines[0]) < len(lines[1]) else lines
        passed: list[bytes] = []
        index = 0
        while index < len(lines):
            line, taken, lost = lines[index], 1, 0
            if self._recent and len(line) != len(self._recent[-1]):
                if index + 1 == len(lines):
                    self._held = [line]
                    break
                taken, lost = self._damage(line, lines[index + 1])
            if lost:
                passed += [JUNK] * lost
            else:
                passed.append(line)
                self._recent.append(line)
            index += taken
        return passed

    def flush(self, unfinished: bytes = b"") -> list[bytes]:
        """What was held, and a last line without its end unless that looks cut short."""
        lines, self._held = self._held, []
        self._recent += lines
        whole = bool(self._recent) and len(unfinished) == len(self._recent[-1])
        return [*lines, unfinished] if whole else lines

    def _damage(self, line: bytes, following: bytes) -> tuple[int, int]:
        """How many lines to take, and how many lost samples they stand for."""
        # Some sketches put a letter before each sample, and other letters before other numbers.
        prefix = line[:1] if line[:1].isalpha() else b""
        digits, next_digits = _digits(line, prefix), _digits(following, prefix)
        history = [int(found) for recent in self._recent if (found := _digits(recent, prefix))]
        if not digits or not next_digits or len(history) < max(2, len(self._recent)):
            return 1, 0
        value, after, before = int(digits), int(next_digits), history[-1]
        step = 1 + max(abs(b - a) for a, b in pairwise(history))
        extra_digits = len(digits) - len(b"%d" % before)
        if step > _MAX_STEP or abs(value - before) < _ISOLATION * step:
            return 1, 0
        if before < 10 or (before < 100 and extra_digits < 2):
            return 1, 0  # near zero, a real spike changes the number of digits too
        near = _numbers(before - 2 * step, before + 2 * step)
        if value > _LONGER_RATIO * max(before, after):
            if any(digits[:1] == number[:1] for number in near):
                return 1, 2 if extra_digits > 1 else 1
        elif digits + next_digits in near:
            return 2, 1
        elif abs(after - before) <= 4 * step:
            between = _numbers(min(before, after) - step, max(before, after) + step)
            if any(_is_part(digits, number) for number in between):
                return 1, 1
        return 1, 0


def _digits(line: bytes, prefix: bytes) -> bytes:
    digits = line[len(prefix) :].strip()
    is_integer = line.startswith(prefix) and digits.isdigit() and len(digits) <= _MAX_DIGITS
    return digits if is_integer else b""


def _numbers(first: int, last: int) -> list[bytes]:
    return [b"%d" % number for number in range(first, last + 1)]


def _is_part(digits: bytes, whole: bytes) -> bool:
    remaining = iter(whole)
    return len(digits) < len(whole) and all(digit in remaining for digit in digits)
