"""The Olimex EKG-EMG shield's sketch, which sends version 2 of the ModularEEG's packets."""

from monitor.lines.packets.layout import PacketFormat

# A5 5A and the version; the last byte holds the state of four switches.
OLIMEX = PacketFormat("Olimex or ModularEEG", b"\xa5\x5a\x02", None, 6, lambda *_: 256.0)
