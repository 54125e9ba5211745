"""What each column of a table is for: the values, the clocks, a flag."""

import re
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import numpy as np

from bedside_edge.sources.files.beats.intervals import labelled_tick_s
from bedside_edge.sources.files.channels.channel import Channel
from bedside_edge.sources.files.channels.choice import choose_channel
from bedside_edge.sources.files.channels.labels import is_known, names_a_time, sensor_named, words
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.table.layout.cells import Kind
from bedside_edge.sources.files.table.layout.find import Column, Layout
from bedside_edge.sources.files.table.rows import read_excerpt
from bedside_edge.sources.files.timing.stamps import (
    EXCEL_DAYS,
    EXCEL_ZERO,
    UNIX_S,
    days,
    resolved_days,
)
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_UNITS_S = {
    r"ns|nano ?s\w*": 1e-9,
    r"us|usec|micro ?s\w*": 1e-6,
    r"ms|msec|milli ?s\w*": 1e-3,
    r"s|secs?|seconds?|sekunden": 1.0,
    r"min|minutes": 60.0,
}
_COUNTER = re.compile(r"\b(index|idx|counter|n?seq\w*|nr|no|number|packet|frame|row)\b")
_DATE = re.compile(r"date|datum|day|fecha|data")
_BAD = re.compile(r"(rr |is ?)?(blocker|offline|art[ei]fact|invalid|bad)")
_GOOD = re.compile(r"(rr |is ?)?valid")


@dataclass(frozen=True)
class Roles:
    values: Column | None  # None where the clock's stamps are the beats themselves
    clock: Column | None  # the finest
    wall_clock: Column | None  # stamps written out or else Unix time; may be the same column
    day: str | None  # from a column of dates
    flag: Column | None  # marks intervals as good or bad


def find_roles(layout: Layout, rate_hz: float | None) -> Roles:
    request, columns = layout.text.request, layout.columns
    numeric = {c.index: c.head for c in columns if c.kind is Kind.NUMBER}
    stamps = [c for c in columns if c.kind is Kind.STAMP]
    clocks, counters = list(stamps), []
    if sum(c.index in numeric or c in stamps or bool(sensor_named(c.label)) for c in columns) > 1:
        counters = [i for i, head in numeric.items() if _counts_rows(columns[i], head)]
        if {sensor_named(c.label) for c in columns} - {None} == {Sensor.SPO2}:
            # An oximeter's time does rise by 1, since it reports once a second.
            counters = [i for i in counters if not names_a_time(columns[i].label)]
        clocks[:0] = [
            columns[i]
            for i, head in numeric.items()
            if i not in counters and _tells_time(columns[i], head)
        ]
    taken = {*counters, *(c.index for c in clocks)}
    free = [c for c in columns if c.index not in taken]
    offered = [c for c in free if c.index in numeric or sensor_named(c.label)]
    # An unused input stays flat, while a named one may only start so.
    live = [c for c in offered if is_known(c.label) or np.ptp(numeric[c.index]) > 0]
    if any(not is_known(c.label) for c in live):
        offered = live

    clock = max(clocks, key=lambda c: len(set(c.cells)), default=None)
    values = None
    if offered or request.channel is not None or clock is None:
        channels = [
            Channel(
                c.label or f"column {c.index + 1}",
                partial(read_excerpt, layout, c),
                rate_hz,
                offered=c in offered,
            )
            for c in columns
        ]
        values = columns[choose_channel(request, channels)]
        if values is clock:
            values, clock = (None, clock) if clock.kind is Kind.STAMP else (clock, None)
    elif clock.kind is Kind.NUMBER:
        values, clock = clock, None
    dated = [c for c in [*stamps, *clocks] if c is not values and _is_dated(c)]
    intervals = values is not None and sensor_named(values.label) in (Sensor.RR, None)
    if values and clock and sensor_named(values.label) is Sensor.RR:
        # An elapsed time may be just the intervals' sum, which shows no drop-out.
        fine = [c for c in dated if len(set(c.cells)) > len(set(clock.cells)) / 4]
        clock = max(fine, key=lambda c: len(set(c.cells)), default=clock)
    return Roles(
        values,
        clock,
        next(iter(dated), None),
        _first_day(request, columns) if stamps else None,
        next((c for c in free if intervals and c is not values and _is_flag(c)), None),
    )


def labelled_unit_s(label: str) -> float | None:
    text = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label))
    return labelled_tick_s(label) or next(
        (unit for name, unit in _UNITS_S.items() if re.search(rf"\b({name})\b", text)), None
    )


def marks_the_good(flag: Column) -> bool:
    return bool(_GOOD.fullmatch(words(flag.label)))


def unix_unit_s(size: float) -> float | None:
    return next((x for x in (1, 1e-3, 1e-6, 1e-9) if UNIX_S[0] < size * x < UNIX_S[1]), None)


def _first_day(request: Request, columns: list[Column]) -> str | None:
    for column in columns:
        cells = list(dict.fromkeys(column.cells))
        if column.kind is Kind.DATE and (dates := [cell for cell in cells if days(cell)]):
            return resolved_days(request, dates)[0].isoformat()
        serial = int(cells[0]) if re.fullmatch(r"[0-9]{5}", cells[0]) else 0
        if _DATE.fullmatch(words(column.label)) and EXCEL_DAYS[0] < serial < EXCEL_DAYS[1]:
            return (EXCEL_ZERO + timedelta(days=serial)).date().isoformat()
    return None


def _is_dated(clock: Column) -> bool:
    if clock.kind is Kind.STAMP:
        return True
    return unix_unit_s(float(np.median(clock.head))) is not None


def _is_flag(column: Column) -> bool:
    """Whether it marks single intervals as good or bad."""
    named = _BAD.fullmatch(words(column.label)) or marks_the_good(column)
    return bool(named) and len(set(column.cells)) < 6 and column.kind is not Kind.EMPTY


def _counts_rows(column: Column, head: FloatArray) -> bool:
    """Steps of 1 are a count, unless a unit or their size says that they are milliseconds."""
    if sensor_named(column.label) or labelled_unit_s(column.label) or head[0] > 1e9:
        return False
    if _COUNTER.search(words(column.label)) and not names_a_time(column.label):
        return True
    return len(head) > 1 and np.mean(np.diff(head) == 1) > 0.9


def _tells_time(column: Column, head: FloatArray) -> bool:
    steps = np.diff(head[head != 0])  # some loggers put 0 for a row without a stamp
    moves = steps[steps != 0]
    rises = len(moves) > 1 and np.mean(moves > 0) > 0.95
    if names_a_time(column.label):
        return bool(rises) or not sensor_named(column.label)
    return bool(rises) and not is_known(column.label)
