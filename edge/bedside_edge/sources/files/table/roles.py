"""What each column of a table is for: the values, the clocks, a flag."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bedside_edge.sources.files.channels.choice import Channel, choose_channel
from bedside_edge.sources.files.channels.labels import is_known, sensor_named, words
from bedside_edge.sources.files.table.layout import TIME_LABEL, Column, Kind, Layout
from bedside_edge.sources.files.table.numbers import NumberColumn
from bedside_edge.sources.files.table.rows import read_excerpt
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.timing.stamps import days
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_UNITS_S = {
    r"ns|nanos\w*": 1e-9,
    r"us|usec|micros\w*": 1e-6,
    r"ms|msec|millis\w*": 1e-3,
    r"s|secs?|seconds?|sekunden": 1.0,
    r"min|minutes": 60.0,
}
_COUNTER = re.compile(r"\b(index|idx|counter|n?seq\w*|nr|no|number|packet|frame|row)\b")
_OPENBCI_INPUTS = 8


@dataclass(frozen=True)
class Roles:
    values: Column | None  # None where the clock's stamps are the beats themselves
    clock: Column | None  # the finest
    wall_clock: Column | None  # stamps written out, which may be the same column
    day: str | None  # from a column of dates
    blocker: Column | None


def find_roles(text: Text, layout: Layout) -> Roles:
    request = text.request
    columns = _with_implied_labels(layout)
    numeric = {c.index: head_values(c) for c in columns if c.kind is Kind.NUMBER}
    stamps = [c for c in columns if c.kind is Kind.STAMP]
    clocks, counters = list(stamps), []
    if sum(c.index in numeric or c in stamps or bool(sensor_named(c.label)) for c in columns) > 1:
        counters = [i for i, head in numeric.items() if _counts_rows(columns[i], head)]
        if {sensor_named(c.label) for c in columns} - {None} == {Sensor.SPO2}:
            # An oximeter's time does rise by 1, since it reports once a second.
            counters = [i for i in counters if not TIME_LABEL.search(words(columns[i].label))]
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
                partial(read_excerpt, text, layout, c),
                offered=c in offered,
            )
            for c in columns
        ]
        values = columns[choose_channel(request, channels)]
        if values is clock:
            values, clock = (None, clock) if clock.kind is Kind.STAMP else (clock, None)
    elif clock.kind is Kind.NUMBER:
        values, clock = clock, None
    dates = [cell for c in columns if c.kind is Kind.DATE for cell in c.cells[:5] if days(cell)]
    return Roles(
        values,
        clock,
        next(iter(stamps), None),
        next(iter(dates), None),
        next((c for c in free if words(c.label) == "blocker" and c is not values), None),
    )


def head_values(column: Column) -> FloatArray:
    reader = NumberColumn()
    reader.add(np.array(column.cells, dtype=object))
    values = reader.finish()
    return values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)


def labelled_unit_s(label: str) -> float | None:
    text = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label))
    return next(
        (unit for name, unit in _UNITS_S.items() if re.search(rf"\b({name})\b", text)), None
    )


def _with_implied_labels(layout: Layout) -> list[Column]:
    """Before version 5, OpenBCI's GUI wrote no header: a counter came first, then the inputs."""
    if any(c.label for c in layout.columns) or "openbci" not in "".join(layout.preamble).lower():
        return layout.columns
    return [
        replace(c, label=f"EXG Channel {c.index - 1}") if 1 <= c.index <= _OPENBCI_INPUTS else c
        for c in layout.columns
    ]


def _counts_rows(column: Column, head: FloatArray) -> bool:
    """Steps of 1 are a count, unless a unit or their size says that they are milliseconds."""
    if sensor_named(column.label) or labelled_unit_s(column.label) or head[0] > 1e9:
        return False
    if _COUNTER.search(words(column.label)) and not TIME_LABEL.search(words(column.label)):
        return True
    return len(head) > 1 and np.mean(np.diff(head) == 1) > 0.9


def _tells_time(column: Column, head: FloatArray) -> bool:
    steps = np.diff(head[head != 0])  # some loggers put 0 for a row without a stamp
    moves = steps[steps != 0]
    rises = len(moves) > 1 and np.mean(moves > 0) > 0.95
    if TIME_LABEL.search(words(column.label)):
        return bool(rises) or not sensor_named(column.label)
    return bool(rises) and not is_known(column.label)
