"""Rows of intervals that are not one row for each beat."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bedside_edge.sources.files.beats.intervals import BEAT_S
from bedside_edge.sources.files.beats.repeats import second_copy, seen_before
from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import BoolArray, FloatArray, IntArray

_LONGEST_STEP_S = 3.0  # between rows; a longer one is a drop-out
_MOST_EMPTY = 3  # rows in a row; more are a drop-out, or lie between beats
_MOST_EQUAL = 8  # successive beats of one length; a value that is held for longer has frozen


@dataclass(frozen=True)
class Rows:
    intervals_s: FloatArray  # NaN for a row without one
    stamps_s: FloatArray | None
    doubted: BoolArray | None

    def __getitem__(self, rows: BoolArray | IntArray | slice) -> Self:
        return type(self)(
            self.intervals_s[rows],
            None if self.stamps_s is None else self.stamps_s[rows],
            None if self.doubted is None else self.doubted[rows],
        )

    def steps_s(self) -> FloatArray | None:
        """The time that the clock gives each row, without drop-outs and resets."""
        if self.stamps_s is None:
            return None
        steps_s = np.nan_to_num(np.diff(self.stamps_s, prepend=self.stamps_s[0]))
        return np.clip(steps_s, 0, _LONGEST_STEP_S)


def signs_mark_beats(values: FloatArray) -> bool:
    """Whether the sign flips at each beat, as Zephyr's does to tell equal intervals apart."""
    known = values[abs(values) > 0]
    changes = known[np.append(True, known[1:] != known[:-1])[: len(known)]]
    if len(changes) < 4 or np.mean(changes[1:] * changes[:-1] < 0) < 0.9:
        return False
    return bool(0.5 < np.median(-changes[changes < 0]) / np.median(changes[changes > 0]) < 2)


def one_row_a_beat(request: Request, rows: Rows) -> Rows:
    for step in (_last_copy, _without_overlap, _without_idle_rows, _without_held_values):
        kept = step(request, rows)
        rows = kept if np.isfinite(kept.intervals_s).any() else rows
    return rows


def _last_copy(request: Request, rows: Rows) -> Rows:
    """Analysis programs list the beats as measured, and then again as corrected."""
    count = len(rows.intervals_s)
    while at := second_copy(rows.intervals_s):
        if rows.stamps_s is not None and (np.diff(rows.stamps_s[at - 9 : at + 9]) >= 0).all():
            break  # the clock goes on, so they are other beats
        rows = rows[at:]
    if len(rows.intervals_s) < count:
        request.warn(
            f"lists the same beats more than once. The last {len(rows.intervals_s):,} are read."
        )
    return rows


def _without_overlap(request: Request, rows: Rows) -> Rows:
    """Joined files, and packets that were sent again, repeat rows with their stamps."""
    if rows.stamps_s is None or not (np.diff(rows.stamps_s) < 0).any():
        return rows
    again = seen_before(np.nan_to_num(rows.intervals_s), rows.stamps_s)
    if again.any():
        request.warn(f"repeats {np.count_nonzero(again):,} row(s). Each counts once.")
    return rows[~again]


def _without_idle_rows(request: Request, rows: Rows) -> Rows:
    """A logger that writes by the clock has rows in which the heart did not beat."""
    known = np.isfinite(rows.intervals_s)
    if known.all():
        return rows
    places = np.flatnonzero(known)
    empties = np.diff([-1, *places, len(known)]) - 1
    few = known | (empties[np.cumsum(known)] <= _MOST_EMPTY)
    usual_s = float(np.minimum(rows.intervals_s[known], BEAT_S[1]).mean())
    if (steps_s := rows.steps_s()) is None:
        # At a row a second, the empty rows are as many as a slow heart explains, and stand alone.
        idle, explained = 1 - known[few].mean(), 1 - 1 / usual_s
        if explained < 0.02 or abs(idle / explained - 1) > 0.2:
            return rows
        request.warn("has empty rows, which are read as seconds without a beat.")
        return rows[known | ~few]
    spare_s = steps_s[few].sum() - usual_s * len(places)
    return rows[known if spare_s < usual_s * np.count_nonzero(few & ~known) / 2 else few]


def _without_held_values(request: Request, rows: Rows) -> Rows:
    """Some loggers repeat the latest interval on each row, until the next beat."""
    intervals_s, steps_s = rows.intervals_s, rows.steps_s()
    firsts = np.flatnonzero(np.append(True, intervals_s[1:] != intervals_s[:-1]))
    lengths, values_s = np.diff(firsts, append=len(intervals_s)), intervals_s[firsts]
    if len(firsts) < 10:
        return rows
    if steps_s is None:
        if np.mean(lengths[np.isfinite(values_s)] > 1) < 0.95:
            return rows
        step_s = float(np.nanmedian(values_s / lengths))
    else:
        span_s, all_s, once_s = steps_s.sum(), np.nansum(intervals_s), np.nansum(values_s)
        if all_s < 1.03 * span_s + _LONGEST_STEP_S or abs(once_s / max(span_s, 1) - 0.9) > 0.15:
            return rows
        step_s = span_s / len(steps_s)
    request.warn("repeats each interval until the next beat. Each counts once.")

    # A value is held until the next beat ends. If it is held longer, equal beats came between.
    spare_s = (lengths - 1) * step_s - np.append(values_s[1:], np.inf)
    counts = 1 + np.ceil(np.nan_to_num(spare_s / values_s - 0.4).clip(0, 99)).astype(np.int64)
    if np.mean(lengths == (usual := np.median(lengths))) > 0.9 and steps_s is None:
        counts = np.ceil(lengths / usual).astype(np.int64)  # each row was written twice
    counts[counts > _MOST_EQUAL] = 1
    held = rows[np.repeat(firsts, counts)]
    if held.stamps_s is None:
        return held
    later = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return replace(held, stamps_s=held.stamps_s + later * np.nan_to_num(held.intervals_s))
