"""A table in memory: its values, and the clock and the flag beside them."""

from dataclasses import dataclass

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.table.layout import preamble
from bedside_edge.sources.files.table.layout.cells import Kind
from bedside_edge.sources.files.table.layout.find import Column, Layout
from bedside_edge.sources.files.table.lists import ListColumn
from bedside_edge.sources.files.table.numbers import FlagColumn, NumberColumn
from bedside_edge.sources.files.table.roles import Roles, marks_the_good
from bedside_edge.sources.files.table.rows import Reader, read_rows
from bedside_edge.sources.files.timing.stamps import StampColumn, Stamps
from bedside_proto.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Table:
    layout: Layout
    roles: Roles
    values: FloatArray
    clock: Stamps | None  # still in the file's unit, where the column is numeric
    doubted: BoolArray | None
    several_a_row: bool

    @property
    def request(self) -> Request:
        return self.layout.text.request

    @property
    def opening(self) -> FloatArray:
        """Enough of the values to know their kind by."""
        return self.values[:50_000]

    @property
    def label(self) -> str:
        return self.roles.values.label if self.roles.values else ""


def load_table(layout: Layout, roles: Roles) -> Table:
    readers = {
        column.index: _reader(layout, roles, column)
        for column in (roles.clock, roles.flag, roles.values)
        if column
    }
    keep = read_rows(layout, readers)
    own = readers[roles.values.index] if roles.values else None
    # Each of a cell's several values gets the stamp and the flag of its row.
    rows = own.rows() if isinstance(own, ListColumn) else None

    def finished(column: Column | None) -> Stamps | None:
        if column is None:
            return None
        whole = readers[column.index].finish()
        stamps = whole if isinstance(whole, Stamps) else Stamps(whole, None)
        if rows is not None:
            values = stamps.times_s if column is roles.values else stamps.times_s[rows]
            return Stamps(values[keep[rows]], stamps.zero)
        return stamps if keep.all() else Stamps(stamps.times_s[keep], stamps.zero)

    found, clock, flag = finished(roles.values), finished(roles.clock), finished(roles.flag)
    values = (found or clock or Stamps(np.empty(0), None)).times_s
    if found and clock and roles.clock and roles.clock.kind is Kind.NUMBER:
        _mend_sparse_stamps(clock.times_s, values, two_columns=len(layout.columns) == 2)
    doubted = None
    if flag and roles.flag:
        doubted = flag.times_s == 0 if marks_the_good(roles.flag) else flag.times_s > 0
    return Table(layout, roles, values, clock, doubted, rows is not None and len(rows) > len(keep))


def _reader(layout: Layout, roles: Roles, column: Column) -> Reader:
    if column is roles.values:
        return column.numbers()
    if column is roles.flag:
        return FlagColumn()
    if column.kind is not Kind.STAMP:
        return NumberColumn(column.cells)
    day = roles.day or preamble.stated_day(layout.notes)
    return StampColumn(layout.text.request, day if _is_time_of_day(column, roles) else None)


def _is_time_of_day(column: Column, roles: Roles) -> bool:
    """Times that start at zero are elapsed ones, unless dates stand beside them."""
    return roles.day is not None or bool(column.cells[0].strip("0:.,"))


def _mend_sparse_stamps(times: FloatArray, values: FloatArray, *, two_columns: bool) -> None:
    """Loggers that stamp one row of each packet give the others 0, or only their sample."""
    if np.mean(times == 0) > 0.5:
        times[1:][times[1:] == 0] = np.nan
    bare = np.isnan(values) & np.isfinite(times)
    if two_columns and bare.mean() > 0.5 and not rises(times) and rises(times[~bare]):
        values[bare], times[bare] = times[bare], np.nan


def rises(values: FloatArray, *, repeats: bool = False) -> bool:
    """With `repeats`, each value may stand up to three times."""
    steps = np.diff(values[np.isfinite(values)])
    least = 0.3 if repeats else 0.5
    return len(steps) > 1 and bool(np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > least)
