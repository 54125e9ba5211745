"""Where a column of time stamps shows that rows were lost, or that the clock was reset.

A stamp is the moment a row arrived: late by a varying delay, rounded, or shared by a packet. So
one long step proves nothing. The lag of the stamps behind the rows' own count must step up and
stay up.
"""

from dataclasses import dataclass

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.timing.stamps import DAY_S
from bedside_proto.arrays import FloatArray, IntArray

_WILD_S = 2.0  # no delivery delay makes a stamp run back this far
_ENOUGH_ROWS = 500_000  # to judge a clock's habits by
_COARSE_ROWS = 4  # rows that share a stamp, from which on a part-filled tick is worth mending


@dataclass(frozen=True)
class Anchors:
    """The rows at which the clock shows a new time."""

    rows: IntArray
    times_s: FloatArray


def find_anchors(request: Request, times_s: FloatArray) -> Anchors:
    rows = _rows_with_a_new_time(times_s)
    steps_s = np.diff(times_s[rows])
    if np.count_nonzero(steps_s < 0) > max(2, 0.9 * len(steps_s)):
        raise request.error("has times that run backwards. Sort it with the oldest row first.")
    if len(steps_s) > 2:
        # One corrupt stamp: a leap there and back, or a first or last row from another day.
        out, back = steps_s[:-1], steps_s[1:]
        limit_s = max(_WILD_S, 3 * float(np.median(steps_s[:_ENOUGH_ROWS])))
        leaps = np.flatnonzero(abs(out) > limit_s)
        wild = (
            leaps[abs(out[leaps] + back[leaps]) < limit_s / 2 + abs(out[leaps]) / 100] + 1
        ).tolist()
        wild += [end for end in (0, -1) if abs(steps_s[end]) > DAY_S]
        rows = np.delete(rows, wild) if wild else rows
    return Anchors(rows, times_s if len(rows) == len(times_s) else times_s[rows])


def _rows_with_a_new_time(times: FloatArray) -> IntArray:
    fresh = np.isfinite(times)
    known = times if fresh.all() else times[fresh]
    fresh[fresh.copy()] = np.append(True, known[1:] != known[:-1])[: len(known)]
    return np.flatnonzero(fresh)


def lag_s(anchors: Anchors, counted_s: FloatArray) -> FloatArray:
    """How far each anchor's stamp is ahead of `counted_s`, its time by the rows alone."""
    lag = anchors.times_s - counted_s
    if len(lag) > 2 and np.median(np.diff(anchors.rows[:_ENOUGH_ROWS])) >= _COARSE_ROWS:
        # A stretch begins somewhere within a tick of a coarse clock; the next tick says where.
        steps_s = np.diff(anchors.times_s)
        tick_s = np.median(steps_s)
        whole_tick = abs(steps_s - tick_s) < 0.01 * tick_s
        if whole_tick.mean() > 0.5:
            begins = np.flatnonzero(whole_tick & ~np.append(False, whole_tick[:-1]))
            lag[begins] = np.maximum(lag[begins], lag[begins + 1])
    return lag


def find_jumps(lag: FloatArray, window: int, least_s: float) -> tuple[IntArray, FloatArray]:
    """The anchors at which the lag has changed for good, and by how much."""
    steps_s = np.diff(lag)
    steps = np.flatnonzero((steps_s > least_s) | (steps_s < -least_s))
    margins_s = np.full(len(steps), least_s)
    if steps.size:  # near the ends a window is short, and jitter alone could pass the test
        jitter_s = -min(0, np.quantile(steps_s[:_ENOUGH_ROWS], 0.02))
        margins_s[(steps < window) | (steps >= len(steps_s) - window)] += jitter_s
    at = steps[_lasting(lag, steps, margins_s, window)] + 1
    edges = [0, *at.tolist(), len(lag)]
    sizes_s = [
        lag[here : min(end, here + window)].mean() - lag[max(first, here - window) : here].mean()
        for first, here, end in zip(edges, edges[1:], edges[2:], strict=False)
    ]
    return at, np.array(sizes_s)


def _lasting(lag: FloatArray, steps: IntArray, margins_s: FloatArray, window: int) -> IntArray:
    """Those of `steps` that part all lags of the window before from all of the window after."""
    signs = np.sign(lag[steps + 1] - lag[steps])
    left = np.arange(len(steps))
    # A few probes clear out jitter, which may touch every row, before whole windows are compared.
    for reach in np.unique(np.geomspace(1, window, 30).astype(int)) - 1:
        after = lag[np.minimum(steps[left] + 1 + reach, len(lag) - 1)]
        before = lag[np.maximum(steps[left] - reach, 0)]
        left = left[signs[left] * (after - before) > margins_s[left]]

    def parted(i: int) -> bool:
        at = steps[i] + 1
        before, after = signs[i] * lag[max(0, at - window) : at], signs[i] * lag[at : at + window]
        return bool(after.min() - before.max() > margins_s[i])

    return np.array([i for i in left.tolist() if parted(i)], dtype=np.int64)


def warn_of_resets(request: Request, sizes_s: FloatArray) -> None:
    if (resets_s := -sizes_s[sizes_s < 0]).size:
        request.warn(
            f"has a clock that jumps back {resets_s.size:,} time(s), by up to "
            f"{resets_s.max():.3g} s. The rows are kept in the order of the file."
        )


def typical_step(times: FloatArray) -> float:
    """The time from row to row, roughly, whatever the gaps and however rows share stamps."""
    times = times[:_ENOUGH_ROWS]
    rows = _rows_with_a_new_time(times)
    if len(rows) < 2:
        return 0.0
    span = max(1, min(len(rows) // 8, 2000 * len(rows) // len(times)))
    first = np.arange(0, len(rows) - span, 1 + len(rows) // 10_000)
    steps = (times[rows[first + span]] - times[rows[first]]) / (rows[first + span] - rows[first])
    return abs(float(np.median(steps)))
