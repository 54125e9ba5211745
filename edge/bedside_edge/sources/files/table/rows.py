"""The chosen columns of a table, read to its end in bounded memory."""

import io
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from bedside_edge.sources.files.channels.shapes import why_no_waveform
from bedside_edge.sources.files.table.layout.cells import SPACES
from bedside_edge.sources.files.table.layout.find import Column, Layout
from bedside_edge.sources.files.table.numbers import NumberColumn, is_missing
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.timing.stamps import StampColumn
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.errors import InputError

_NO_MARK = "\x1e"  # as the decimal mark, it leaves every doubtful number to NumberColumn
_NOT_DATA = re.compile(r"[\s,;|]*$|\s*(#(?![A-Z/0]+[!?]|N/A)|%|//|```)")  # but #DIV/0! is a cell
_SUMMARY = re.compile(r"(?im)^[\s,;|\"]*(totals?|sum|summe|gesamt|mean|average)\b.*\n?")
_SUMMARY_CHARS = 500  # how far from the end such a row is looked for
_MAX_UNREADABLE = 0.1  # of a column; more means that it was misunderstood
_EXCERPT_CHARS = 1 << 19

Reader = NumberColumn | StampColumn


@dataclass
class _Unreadable:
    count: int = 0
    first: str = ""


def read_rows(layout: Layout, readers: Mapping[int, Reader]) -> BoolArray:
    """Feed each reader its column. Returns which of the lines were rows of data."""
    text, request = layout.text, layout.text.request
    headers = {line.strip() for line in layout.preamble}  # met again where files were joined
    unreadable = {index: _Unreadable() for index in readers}
    kept: list[BoolArray] = []
    line_number = len(layout.preamble) + 1
    for block in text.blocks(len(layout.preamble)):
        whole = _without_trailer(text, layout, block)
        cells = _parsed(whole, layout, readers)
        holes = {index: np.isnan(_fed(reader, cells[index])) for index, reader in readers.items()}
        keep = np.ones(len(cells), dtype=bool)
        if (suspect := np.flatnonzero(np.any(list(holes.values()), axis=0))).size:
            lines = whole.split("\n")
            keep[suspect] = [
                not (_NOT_DATA.match(lines[row]) or lines[row].strip() in headers)
                for row in suspect.tolist()
            ]
            for index, tally in unreadable.items():
                for row, cell in cells[index][holes[index] & keep].dropna().items():
                    if not is_missing(str(cell)):
                        tally.count += 1
                        tally.first = (
                            tally.first or f"{str(cell)[:30]!r} on line {line_number + row}"
                        )
        kept.append(keep)
        line_number += len(keep)
    keep = np.concatenate(kept)
    for index, tally in unreadable.items():
        found = (
            f"has {tally.count:,} unreadable cell(s) in column {index + 1}, first {tally.first}."
        )
        if tally.count > max(1, _MAX_UNREADABLE * keep.sum()):
            raise request.error(f"{found} Correct them, or pick another column with --channel.")
        if tally.count:
            request.warn(f"{found} They count as missing.")
    return keep


def read_excerpt(layout: Layout, column: Column) -> FloatArray:
    """The first stretch of a column in which it moves. Its faults are left to `read_rows`."""
    seen = [np.empty(0)]
    for block in layout.text.blocks(len(layout.preamble), _EXCERPT_CHARS):
        reader = column.numbers()
        _fed(reader, _parsed(f"{block}\n", layout, {column.index: reader})[column.index])
        values = reader.finish()
        if not why_no_waveform(values):
            return values
        seen.append(values[np.isfinite(values)][:: 1 + len(values) // 2000])
    return np.concatenate(seen)


def _without_trailer(text: Text, layout: Layout, block: str) -> str:
    """`block` without a spreadsheet's totals or a last line that was cut short."""
    if summary := _SUMMARY.search(block, max(0, len(block) - _SUMMARY_CHARS)):
        text.request.warn("ends with a row of totals, which is left out.")
        return block[: summary.start()] or "\n"
    if block.endswith("\n"):
        return block
    *earlier, last = block.rsplit("\n", 40)[-40:]
    fields = [line.strip().count(layout.separator) for line in earlier if line.strip()]
    if last.strip() and last.strip().count(layout.separator) < min(fields, default=0):
        text.request.warn("ends in the middle of a line, which is left out.")
        return block[: -len(last)]
    return f"{block}\n"


def _parsed(block: str, layout: Layout, readers: Mapping[int, Reader]) -> Any:
    """A data frame with one row for each line, blank ones included."""
    import pandas as pd

    if (run := layout.run) and (run.index in readers or run.span > 1):
        block = run.joined_block(block, layout.separator)
    numbers = [reader for reader in readers.values() if isinstance(reader, NumberColumn)]
    marks = {reader.decimal for reader in numbers} - {None, layout.separator}
    decimal = marks.pop() if len(marks) == 1 else None
    # The fast parser takes one decimal mark for all columns, and may apply it only where proven.
    as_text = [
        index
        for index, reader in readers.items()
        if not isinstance(reader, NumberColumn) or (decimal and reader.in_doubt)
    ]
    names = layout.separator.join(map(str, range(len(layout.columns))))

    def parse(content: str) -> Any:
        with warnings.catch_warnings(action="ignore", category=pd.errors.ParserWarning):
            return pd.read_csv(
                io.BytesIO(f"{names}\n{content}".encode()),
                sep=r"\s+" if layout.separator == SPACES else layout.separator,
                usecols=list(readers),
                index_col=False,
                dtype={str(index): object for index in as_text},
                decimal=decimal or _NO_MARK,
                na_values=["!"],
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            ).rename(columns=int)

    # An unclosed quote swallows the lines after it, so a second try goes without those quotes.
    for mend in (str, _quotes_closed):
        with suppress(pd.errors.ParserError, OverflowError):
            if len(cells := parse(mend(block))) == block.count("\n"):
                return cells
    raise InputError("Its quotes or numbers are malformed. Export it again.")


def _quotes_closed(block: str) -> str:
    return "\n".join(x.replace('"', "") if x.count('"') % 2 else x for x in block.split("\n"))


def _fed(reader: Reader, cells: Any) -> FloatArray:
    if isinstance(reader, StampColumn):
        return reader.add(cells.tolist())
    if cells.dtype.kind in "iuf":
        return reader.add_parsed(cells.to_numpy(dtype=np.float64, copy=True))
    return reader.add(cells.to_numpy(dtype=object))
