"""Parses the numbers in a piece of text all at once, eight digits to a machine word."""

from typing import Any

import numpy as np

from monitor.model.block import Bools, Floats, Indices

WORD_DIGITS = 8
MAX_DIGITS = 15  # up to here a mantissa is exact, and one division rounds as float() does
_POWERS = 10.0 ** np.arange(MAX_DIGITS + 1)
_PADDING = b"\n" * WORD_DIGITS


class Lines:
    """The lines of a piece of text: line i is `data[starts[i]:ends[i]]`."""

    def __init__(self, piece: bytes) -> None:
        self.data = _PADDING + piece + (b"" if piece.endswith(b"\n") else b"\n")
        self.codes = np.frombuffer(self.data, np.uint8)
        breaks = np.flatnonzero(self.codes == ord("\n"))[len(_PADDING) - 1 :]
        self.starts: Indices = breaks[:-1] + 1
        self.ends: Indices = breaks[1:]

    def texts(self, starts: Indices, ends: Indices) -> list[bytes]:
        return [self.data[a:b] for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]

    def begin_with(self, prefix: bytes, starts: Indices) -> Bools:
        if len(self.data) < len(prefix):
            return np.zeros(len(starts), bool)
        count = len(self.data) - len(prefix) + 1
        windows = np.ndarray((count,), f"S{len(prefix)}", self.data, strides=(1,))
        return (starts < count) & (windows[np.minimum(starts, count - 1)] == prefix)

    def find(self, mark: bytes, starts: Indices, ends: Indices) -> Indices:
        """The first place of a character in each field, or the field's end."""
        places = np.flatnonzero(self.codes == ord(mark))
        if len(places) == len(starts) and ((starts <= places) & (places < ends)).all():
            return places
        places = np.append(places, len(self.codes))
        return np.minimum(places[np.searchsorted(places, starts)], ends)

    def numbers(self, starts: Indices, ends: Indices) -> Floats:
        """Each field's value, exactly as float() gives it; NaN for any other form than -1.5."""
        negative = self.codes[starts] == ord("-") if b"-" in self.data else None
        if negative is not None:
            starts = starts + negative
        points = self.find(b".", starts, ends) if b"." in self.data else ends
        lengths = points - starts
        values, wrong = self._digits(points, lengths)
        wrong |= lengths == 0
        if points is not ends:
            decimals = np.maximum(ends - points - 1, 0)
            fraction, wrong_fraction = self._digits(ends, decimals)
            wrong |= wrong_fraction | (lengths + decimals > MAX_DIGITS)
            scale = _POWERS.take(decimals, mode="clip")
            values = (values * scale + fraction) / scale
        if negative is not None:
            values *= 1 - 2 * negative.view(np.int8)
        values[wrong] = np.nan
        return values

    def _digits(self, ends: Indices, lengths: Indices) -> tuple[Floats, Bools]:
        """The value of the digits before each end, and where they are not all digits."""
        size = 4 if np.count_nonzero(lengths > 4) <= len(lengths) // 8 else WORD_DIGITS
        values, wrong = self._word(ends, lengths, size)
        longer = np.flatnonzero((lengths > size) & ~wrong)
        wrong[longer[lengths[longer] > MAX_DIGITS]] = True
        longer = longer[lengths[longer] <= MAX_DIGITS]
        if len(longer):
            high, wrong[longer] = self._digits(ends[longer] - size, lengths[longer] - size)
            values[longer] += high * _POWERS[size]
        return values, wrong

    def _word(self, ends: Indices, lengths: Indices, size: int) -> tuple[Floats, Bools]:
        kind = np.dtype(f"<u{size}")

        def each(pattern: bytes) -> Any:  # noqa: ANN401
            return np.frombuffer(pattern * (size // len(pattern)), kind)[0]

        windows = np.ndarray((len(self.data) - size + 1,), kind, self.data, strides=(1,))
        masks = b"".join(bytes(size - n) + b"\xff" * n for n in range(size + 1))
        # take() copies all the windows first, which pays only for many.
        words = (
            windows.take(ends - size) if len(ends) > len(windows) // 16 else windows[ends - size]
        )
        words ^= each(b"0")
        words &= np.frombuffer(masks, kind).take(lengths, mode="clip")
        wrong = ((words + each(b"\x76")) | words) & each(b"\x80") != 0  # a byte above 9
        # Each product joins neighbours: digits to pairs, pairs to fours, fours to eights.
        words *= kind.type(10 << 8 | 1)
        words >>= kind.type(8)
        words &= each(b"\xff\0")
        words *= kind.type(100 << 16 | 1)
        words >>= kind.type(16)
        if size == WORD_DIGITS:
            words &= each(b"\xff\xff\0\0")
            words *= kind.type(10_000 << 32 | 1)
            words >>= kind.type(32)
        return words.view(f"<i{size}").astype(np.float64), wrong


def floats(texts: list[bytes]) -> Floats:
    """The slow way, for exponents and long fractions. NaN for what is no finite number."""
    try:
        values = np.fromiter(map(float, texts), float, len(texts))
    except ValueError:
        values = np.array([_float(text) for text in texts])
    values[np.isinf(values)] = np.nan
    return values


def _float(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
