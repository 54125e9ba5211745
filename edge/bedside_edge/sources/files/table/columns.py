"""A table in memory: its values, and the clock and the flag beside them."""

from dataclasses import dataclass

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.table import preamble
from bedside_edge.sources.files.table.layout import Column, Kind, Layout
from bedside_edge.sources.files.table.numbers import NumberColumn
from bedside_edge.sources.files.table.roles import Roles
from bedside_edge.sources.files.table.rows import Reader, read_rows
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.timing.stamps import StampColumn, Stamps
from bedside_proto.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Table:
    text: Text
    layout: Layout
    roles: Roles
    values: FloatArray
    clock: Stamps | None  # still in the file's unit, where the column is numeric
    blocked: BoolArray | None

    @property
    def request(self) -> Request:
        return self.text.request

    @property
    def label(self) -> str:
        return self.roles.values.label if self.roles.values else ""


def load_table(text: Text, layout: Layout, roles: Roles) -> Table:
    day = roles.day or preamble.stated_day(layout.preamble)
    readers: dict[int, Reader] = {
        column.index: (
            StampColumn(text.request, day if _is_time_of_day(column, roles) else None)
            if column.kind is Kind.STAMP and column is not roles.values
            else NumberColumn(column.cells)
        )
        for column in (roles.clock, roles.blocker, roles.values)
        if column
    }
    keep = read_rows(text, layout, readers)

    def finished(column: Column | None) -> Stamps | None:
        if column is None:
            return None
        whole = readers[column.index].finish()
        stamps = whole if isinstance(whole, Stamps) else Stamps(whole, None)
        return stamps if keep.all() else Stamps(stamps.times_s[keep], stamps.zero)

    found, clock, blocker = finished(roles.values), finished(roles.clock), finished(roles.blocker)
    values = (found or clock or Stamps(np.empty(0), None)).times_s
    if found and clock and roles.clock and roles.clock.kind is Kind.NUMBER:
        _mend_sparse_stamps(clock.times_s, values, two_columns=len(layout.columns) == 2)
    return Table(text, layout, roles, values, clock, blocker.times_s > 0 if blocker else None)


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


def rises(values: FloatArray) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) > 1 and bool(np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.5)
