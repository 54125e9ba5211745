"""The layout as a whole, and the shapes of table that can't be read."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from bedside_edge.sources.files.channels.labels import sensor_named
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.table.layout.cells import (
    DATA,
    Kind,
    commonest_kind,
    kind_of,
    split_cells,
)
from bedside_edge.sources.files.table.layout.header import find_header
from bedside_edge.sources.files.table.layout.monitor import plain_table
from bedside_edge.sources.files.table.layout.preamble import is_unix_time
from bedside_edge.sources.files.table.layout.runs import Run, find_run
from bedside_edge.sources.files.table.layout.separator import find_separator, splits_a_decimal
from bedside_edge.sources.files.table.lists import ListColumn, holds_lists
from bedside_edge.sources.files.table.numbers import NumberColumn
from bedside_edge.sources.files.text import Text
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_MAX_COLUMNS = 512
_MAX_IN_ONE_ROW = 16  # beyond this, a lone row is a recording laid on its side
_MAX_IN_ONE_CELL = 1024  # a second's samples at the most; more is a whole recording
_BODY_LINES = 400  # the end of the head: past any preamble, and enough for a vote
_TWO_USES = "commas are both its separator and its decimal mark, save it with semicolons."


@dataclass(frozen=True)
class Column:
    index: int
    label: str  # empty without a header
    kind: Kind
    cells: list[str]  # those in the head
    lists: bool  # a cell may hold several values

    def numbers(self) -> NumberColumn:
        return ListColumn(self.cells) if self.lists else NumberColumn(self.cells)

    @cached_property
    def head(self) -> FloatArray:
        """The numbers in the head, or one 0 if it has none."""
        reader = self.numbers() if self.lists else NumberColumn()
        reader.add(np.array(self.cells, dtype=object))
        values = reader.finish()
        return values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)


@dataclass(frozen=True)
class Layout:
    text: Text
    separator: str
    preamble: list[str]  # every line above the data, the header included
    notes: list[str]  # the same, with what they say in other words
    columns: list[Column]
    run: Run | None
    line_chars: float


def find_layout(text: Text) -> Layout:
    request, (text, line_labels) = text.request, plain_table(text)
    lines = text.head
    filled = [i for i, line in enumerate(lines) if line.strip(' \t,;|"')]
    numeric = [i for i in filled if re.search(r"\d", lines[i]) and lines[i].lstrip()[0] not in "#%"]
    body = [lines[i].strip(" ") for i in numeric[len(numeric) // 2 :][-_BODY_LINES:]]
    no_data = request.error("has no rows of numbers. Check that it is the recording's export.")
    if not body:
        raise no_data
    separator = find_separator(body, [lines[i] for i in filled])
    rows = {i: split_cells(lines[i], separator) for i in filled}
    body_rows = [split_cells(line, separator) for line in body]
    width = max(map(len, body_rows))
    if width > (_MAX_COLUMNS if len(numeric) > 1 else _MAX_IN_ONE_ROW):
        raise request.error(
            f"has {width:,} values on a line. Write one sample or interval on each line."
        )
    kinds = [commonest_kind(cells) for cells in zip_longest(*body_rows, fillvalue="")]
    threes = ([rows[i] for i in filled[at : at + 3]] for at in range(len(filled)))
    at = next((at for at, three in enumerate(threes) if _begins_data(three, kinds)), None)
    if at is None:
        raise no_data
    data = [rows[i] for i in filled[at:]]
    header = find_header([lines[i] for i in filled[:at]], data, separator, kinds)
    if not (data := data[header.rows :]):
        raise no_data
    first, labels = filled[at + header.rows], (line_labels or header.labels)[:_MAX_COLUMNS]

    if separator == "," and not labels and splits_a_decimal(data):
        raise request.error(f"has times that are cut in two at a comma. Since {_TWO_USES}")
    if run := find_run(labels, [row[:_MAX_COLUMNS] for row in data]):
        data = [run.joined(row) for row in data]
        labels = labels[: run.index + 1] + labels[run.index + run.span :]
        later = data[len(data) // 2 :][-_BODY_LINES:]
        kinds = [commonest_kind(cells) for cells in zip_longest(*later, fillvalue="")]
    if separator == "," and labels and sum(any(row[len(labels) :]) for row in data) > len(data) / 2:
        raise request.error(
            f"has {len(labels)} column names, but more values in its rows. If {_TWO_USES}"
        )
    columns = [
        _column(request, i, label or "", kind or Kind.EMPTY, data, run)
        for i, (label, kind) in enumerate(zip_longest(labels, kinds))
    ]
    line_chars = sum(map(len, body)) / len(body) + 1
    preamble = lines[:first]
    return Layout(text, separator, preamble, header.notes + preamble, columns, run, line_chars)


def _begins_data(rows: list[list[str]], kinds: list[Kind]) -> bool:
    """Whether the first row holds data, and no key or header comes in the others."""
    for row in rows:
        found = [(cell, kind) for cell, kind in zip(row, kinds, strict=False) if kind in DATA]
        fitting = sum(kind_of(cell) in (kind, Kind.MISSING) for cell, kind in found)
        # "Sample rate,250" has a number too, but only after a key.
        keyed = fitting < 2 and any(kind_of(cell) is Kind.TEXT for cell, _ in found[:1])
        named = is_unix_time(row[0]) and any(sensor_named(cell) for cell, _ in found)
        if keyed or named or (row is rows[0] and not fitting):
            return False
    return True


def _column(
    request: Request, index: int, label: str, kind: Kind, data: list[list[str]], run: Run | None
) -> Column:
    cells = ["".join(row[index : index + 1]) for row in data]
    intervals = sensor_named(label) is Sensor.RR
    if kind is Kind.NUMBER and not intervals:
        longest = max(cells, key=len)
        if (count := len(re.findall(r"[\d.]+", longest))) > (
            _MAX_IN_ONE_CELL if len(cells) > 2 else _MAX_IN_ONE_ROW
        ):
            raise request.error(
                f"has all {count:,} samples of a recording in one cell, in column {index + 1}. "
                "Write one sample on each line."
            )
    in_a_run = run is not None and run.index == index
    lists = intervals or in_a_run or (kind is Kind.NUMBER and holds_lists(cells[-_BODY_LINES:]))
    return Column(index, label, kind, cells, lists)
