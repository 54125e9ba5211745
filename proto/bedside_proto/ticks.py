"""Many epochs' beats unpacked at once: making a Python number of each is most of the cost."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from bedside_proto.arrays import IntArray


def unpack_ticks(packed: Sequence[bytes]) -> tuple[IntArray, list[int]]:
    """From each epoch's `beat_ticks`, as varints: every beat's tick from its epoch's start.

    The list says where each epoch's beats begin, and where the last one's end.
    """
    data = np.frombuffer(b"".join([b"\0\0", *packed]), np.uint8)  # so that each has two before it
    ends = np.flatnonzero(data[2:] < 0x80)
    steps = data[2:].take(ends).astype(np.int32)
    # A step takes three bytes at most, and the last holds the highest seven bits.
    longer = np.ones(len(ends), np.uint8)
    for back in (1, 2):
        before = data[2 - back :].take(ends)
        longer &= before >> 7
        steps <<= 7 * longer
        steps |= before & 0x7F * longer
    edges = ends.searchsorted([0, *accumulate(map(len, packed))])
    ticks = np.zeros(len(steps) + 1, np.int64)
    np.cumsum(steps, out=ticks[1:])
    return ticks[1:] - ticks[edges[:-1]].repeat(np.diff(edges)), edges.tolist()
