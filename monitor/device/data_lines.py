"""Turns the sample, accelerometer and lead-off lines of our own stream into a block."""

import re

import numpy as np

from monitor.device import protocol
from monitor.device.protocol import GROUP_SAMPLES
from monitor.model.block import Block

_MOTION = re.compile(re.escape(protocol.MOTION) + rb"(\d{1,4});(\d{1,4});(\d{1,4});")
_SAMPLE = re.compile(rb"\d{1,6}(?: \d{1,6})?|%s(?: %s)?" % (protocol.LOST, protocol.LOST))
_MAX_DIGITS = 6
_BLANK, _HASH = b" #"  # as numbers, which are much quicker to look for
_LEADS = (protocol.LEADS_OFF, protocol.LEADS_ON)


def is_data_line(line: bytes) -> bool:
    if line.isdigit():  # most are, and this is the quickest test
        return len(line) <= _MAX_DIGITS
    return bool(_SAMPLE.fullmatch(line) or line in _LEADS or _MOTION.fullmatch(line))


def sample_lines(lines: list[bytes]) -> list[bytes]:
    return [line for line in lines if _HASH not in line]


def block_of(lines: list[bytes], width: int) -> Block:
    """Data lines as a block, with any second readings in `second_channel`.

    A sample that does not have `width` readings was damaged, and counts as lost.
    """
    samples = sample_lines(lines)
    if width == 1:
        block = Block(np.array([np.nan if _BLANK in line else float(line) for line in samples]))
    else:
        pairs = [line.split() if _BLANK in line else (np.nan, np.nan) for line in samples]
        first, second = (np.array([float(pair[side]) for pair in pairs]) for side in (0, 1))
        block = Block(first, second_channel=second)
    return block if len(samples) == len(lines) else _annotated(block, lines)


def _annotated(block: Block, lines: list[bytes]) -> Block:
    motion, lead_off, row = None, None, 0
    for line in lines:
        if _HASH not in line:
            row += 1
        elif axes := _MOTION.fullmatch(line):
            motion = np.full((len(block), 3), np.nan) if motion is None else motion
            motion[row:] = [int(axis) for axis in axes.groups()]
        else:
            lead_off = np.zeros(len(block), bool) if lead_off is None else lead_off
            group_end = row - row % GROUP_SAMPLES + GROUP_SAMPLES
            lead_off[row:group_end] = line == protocol.LEADS_OFF
    return block.with_channels(motion=motion, lead_off=lead_off)
