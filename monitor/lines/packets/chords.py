"""Upside Down Labs' Chords firmware, which sends nothing until it gets the line START."""

from monitor.lines.packets.layout import PacketFormat

_TEN_BITS = 1023


def _rate_hz(channels: int, highest: float) -> float | None:
    """The Uno, Nano and Mega, with 10 bits, run at 250 Hz. The boards with more run at 500 Hz.

    With 16 channels of 12 bits, versions for both rates exist.
    """
    if highest <= _TEN_BITS:
        return 250.0 if channels in (6, 8, 16) else None
    return 500.0 if channels in (3, 6, 8) else None


CHORDS = PacketFormat("Chords", b"\xc7\x7c", 0x01, 16, _rate_hz)
