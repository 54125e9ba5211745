"""What a table's clock means: its unit, its zero, and the recording's start."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np

from bedside_edge.sources.files.channels.shapes import is_ecg
from bedside_edge.sources.files.table.columns import Table
from bedside_edge.sources.files.table.layout import preamble
from bedside_edge.sources.files.table.layout.cells import Kind
from bedside_edge.sources.files.table.layout.find import Column
from bedside_edge.sources.files.table.roles import labelled_unit_s, unix_unit_s
from bedside_edge.sources.files.table.rows import read_rows
from bedside_edge.sources.files.timing.clock import typical_step
from bedside_edge.sources.files.timing.stamps import (
    DAY_S,
    EXCEL_DAYS,
    EXCEL_ZERO,
    UNIX_S,
    StampColumn,
    Stamps,
    first_moment,
)
from bedside_proto.arrays import FloatArray

UNIT_NAMES = {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns"}
_EXCEL_UNDATED_DAYS = 2  # a time with no date is a fraction of a day
MIDDLE_STEP_S = 1 / 220  # of the rates allowed, which span less than the step between two units
_LEAP_S = 60  # a sensor's clock that leaps this far may have been set, so the phone's is asked


def known_unit_s(table: Table) -> float | None:
    """The clock's unit, where its spelling, its label or its size gives it away."""
    column = table.roles.clock
    if column is None or column.kind is Kind.STAMP:
        return 1.0
    size = _usual_time(column)
    # A count of microseconds since boot reaches the size of Unix seconds within the hour.
    unix = [unit for unit in (1e-3, 1e-6, 1e-9) if UNIX_S[0] < size * unit < UNIX_S[1]]
    return labelled_unit_s(column.label) or next(iter(unix), None)


def possible_units_s(table: Table) -> list[float]:
    """The units that a numeric clock may have, where nothing gives its unit away."""
    column = table.roles.clock
    size = _usual_time(column) if column else math.inf
    excel = size < _EXCEL_UNDATED_DAYS or EXCEL_DAYS[0] < size < EXCEL_DAYS[1]
    return [*UNIT_NAMES, DAY_S] if excel else [*UNIT_NAMES]


def clock_in_seconds(table: Table, expected_step_s: float) -> Stamps | None:
    column, clock = table.roles.clock, table.clock
    if column is None or clock is None:
        return None
    times = clock.times_s
    step = typical_step(times)
    if not 0 < step < math.inf:
        return None
    if column.kind is Kind.STAMP:
        return clock
    size = _usual_time(column)
    unit = known_unit_s(table)
    if unit is None:
        scale = math.log(step) - math.log(expected_step_s)
        unit = min(possible_units_s(table), key=lambda each: abs(scale + math.log(each)))
        if (
            unit == 1e-3
            and step < 0.95
            and expected_step_s == MIDDLE_STEP_S
            and not is_ecg(table.opening)
        ):
            unit = 1  # a summary a few times a second, and no waveform at thousands
        if unit < 1 and expected_step_s == MIDDLE_STEP_S:
            table.request.warn(
                f"gives no unit for its times. They are read as {UNIT_NAMES[unit]}, the only one "
                "that fits."
            )
    if unit == DAY_S and size < _EXCEL_UNDATED_DAYS:
        known = np.isfinite(times)
        times[known] = np.unwrap(times[known], period=1)  # over midnight
    times *= unit
    _mend_leaps(table, times)
    return Stamps(times, clock_zero(size * unit, unit))


def find_start(table: Table, clock: Stamps | None, first_s: float) -> datetime | None:
    """Written stamps come first, because they tell the time on the bedroom's clock."""
    request, wall = table.request, table.roles.wall_clock
    start = None
    other = wall if clock is None or wall is not table.roles.clock else None
    if other and other.kind is Kind.STAMP:
        start = first_moment(request, other.cells, table.roles.day)
    if clock:
        start = start or moment(clock.zero, first_s)
    if other and other.kind is Kind.NUMBER and start is None:
        first = float(other.head[0])
        if unit := unix_unit_s(first):
            start = moment(clock_zero(first * unit, unit), first * unit)
    return start or preamble.stated_start(request, table.layout.notes)


def clock_zero(size_s: float, unit_s: float) -> datetime | None:
    """The moment from which a numeric clock of this size counts, if it tells the date."""
    if unit_s == DAY_S:
        return EXCEL_ZERO if size_s > _EXCEL_UNDATED_DAYS * DAY_S else None
    return datetime.fromtimestamp(0, UTC) if UNIX_S[0] < size_s < UNIX_S[1] else None


def moment(zero: datetime | None, offset_s: float) -> datetime | None:
    return zero + timedelta(seconds=offset_s) if zero and abs(offset_s) < 2 * UNIX_S[1] else None


def _usual_time(column: Column) -> float:
    times = column.head
    return float(np.median(times[times != 0])) if times.any() else 0.0


def _mend_leaps(table: Table, times_s: FloatArray) -> None:
    """Where a sensor's clock was set, take the step from the phone's stamps beside it."""
    wall = table.roles.wall_clock
    steps_s = np.diff(times_s)
    leaps = np.flatnonzero((steps_s < -1) | (steps_s > _LEAP_S))
    if wall is None or wall.kind is not Kind.STAMP or not leaps.size:
        return
    reader = StampColumn(table.request)
    keep = read_rows(table.layout, {wall.index: reader})
    wall_s = reader.finish().times_s[keep]
    if len(wall_s) != len(times_s):
        return
    errors_s = np.nan_to_num(steps_s[leaps] - np.diff(wall_s)[leaps])
    if (wrong := abs(errors_s) > 1).any():
        table.request.warn("has a sensor clock that jumps. Its other time stamps bridge that.")
        corrections_s = np.zeros(len(times_s))
        corrections_s[leaps[wrong] + 1] = errors_s[wrong]
        times_s -= np.cumsum(corrections_s)
