"""Cells that hold several numbers."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bedside_edge.sources.files.table.numbers import MISSING, NumberColumn, number
from bedside_proto.arrays import FloatArray, IntArray

JOINER = "&"  # between cells that were joined into a list
_LIST_MARK = re.compile(rf"\s*[;|{JOINER}]\s*|,?\s+|(?<=\d{{3}})[:/](?=\d{{3}}|\d\.)")
_BEAT_MS = (200, 10_000)  # from a false beat to several lost ones


def listed_numbers(cell: str) -> list[str]:
    """The numbers of `842;886` or `[842, 886]`. Empty if the cell holds anything else."""
    text = re.sub(r"^\((.*,.*?|)\)$", r"\1", cell.strip(" \t\"'[];|")).removesuffix(",")
    parts = _LIST_MARK.split(text)
    if len(parts) == 1 and (not number(text) or cell.lstrip(" \"'").startswith("[")):
        parts = text.split(",")
    return parts if all(number(part) or part.lower() in MISSING for part in parts) else []


def _values(cells: Sequence[str]) -> list[float]:
    return [found.value if (found := number(cell.strip("[]"))) else 0 for cell in cells]


def are_alike(cells: Sequence[str]) -> bool:
    """Whether they are as close together as the lengths of successive beats usually are."""
    values = _values(cells)
    return min(values) > 0 and max(values) < 2 * min(values)


def may_be_successive(cells: Sequence[str]) -> bool:
    """Whether they could be such lengths at all, with a false or an early beat among them."""
    values = _values(cells)
    scale = 1 if values[0] > 100 else 1000
    return are_alike(cells) or all(_BEAT_MS[0] <= scale * x <= _BEAT_MS[1] for x in values)


def _spaced_lists(cells: Iterable[str]) -> set[str]:
    """Those of the cells that pass for one number and are lists, as `842,886` among intervals is.

    Decimals and thousands would not all lie near the number before the mark.
    """
    marked = {x: parts for x in cells if len(parts := re.split("[, ]", x)) > 1 and number(x)}
    lists = {
        cell
        for cell, parts in marked.items()
        if all(len(part) > 2 and part[0] != "0" for part in parts) and may_be_successive(parts)
    }
    alike = sum(are_alike(marked[cell]) for cell in lists)
    # An irregular heart has few alike, but then none of its parts is too small for a beat.
    sure = alike > 0.85 * len(marked) or len(lists) > 0.97 * len(marked)
    return {x for x, parts in marked.items() if min(map(len, parts)) > 2} if sure else set()


def holds_lists(cells: Sequence[str]) -> bool:
    several = sum(bool(cell and not number(cell) and listed_numbers(cell)) for cell in cells)
    return several + len(_spaced_lists(cells)) > len(cells) / 40


class ListColumn(NumberColumn):
    """A column whose cells may hold several numbers. `finish` gives them all, end to end."""

    def __init__(self, sample: Sequence[str]) -> None:
        self._sample = set(sample)
        super().__init__(part for parts in self._split(list(self._sample)) for part in parts)
        self.in_doubt |= bool(_spaced_lists(self._sample))
        self._counts: list[IntArray] = []

    def _split(self, cells: list[str]) -> list[list[str]]:
        spaced = _spaced_lists(self._sample.union(cells))
        return [
            re.split("[, ]", cell)
            if cell in spaced
            else [cell]
            if number(cell)
            else listed_numbers(cell) or [cell]
            for cell in cells
        ]

    def add_parsed(self, values: FloatArray) -> FloatArray:
        self._counts.append(np.ones(len(values), dtype=np.int64))
        return super().add_parsed(values)

    def add(self, cells: Any) -> FloatArray:
        """Returns a value for each cell, which is NaN if the cell has none."""
        texts = [str(cell) for cell in cells]
        distinct = list(set(texts))
        parts = dict(zip(distinct, self._split(distinct), strict=True))
        counts = np.array([len(parts[text]) for text in texts], dtype=np.int64)
        self._counts.append(counts)
        values = super().add(np.array([x for text in texts for x in parts[text]], dtype=object))
        return np.fmax.reduceat(values, np.cumsum(counts) - counts)

    def rows(self) -> IntArray:
        """The row that each number came from."""
        counts = np.concatenate(self._counts)
        return np.repeat(np.arange(len(counts)), counts)
