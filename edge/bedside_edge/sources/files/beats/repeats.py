"""Beats that a file gives more than once."""

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import FloatArray

_SAME_BEAT_S = 0.15  # the usual tolerance between two marks of one beat


def without_doubles(request: Request, times_s: FloatArray) -> FloatArray:
    """Where beats are marked twice as a rule, the first mark of each."""
    again = np.diff(times_s, prepend=-np.inf) < _SAME_BEAT_S
    if again.mean() < 0.2:
        return times_s
    request.warn(f"marks {np.count_nonzero(again):,} beat(s) twice. Each counts once.")
    return times_s[~again]
