"""Numbers as any locale writes them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bedside_proto.arrays import BoolArray, FloatArray, IntArray

# "!" is what AD8232 sketches print while the leads are off.
MISSING = frozenset(["!", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "inf", "-inf"])

JOINER = "&"  # between cells that were joined into a list
_LIST_MARK = re.compile(rf"\s*[;|{JOINER}]\s*|,?\s+")
_TRUTHS = {"true": "1", "yes": "1", "y": "1", "false": "0", "no": "0", "n": "0"}
_LARGEST = 1e30  # beyond any sample or clock, and far from where sums of squares overflow
_PLAIN = re.compile(r"[+-]?(?=[.,]?\d)\d*(?:([.,])\d*)?(?:e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII
)


class Number(NamedTuple):
    """`1,234` has the value 1.234 and its mark in `either`: the cell alone can't tell."""

    value: float
    decimal: str = ""
    grouping: str = ""
    either: str = ""


def number(cell: str) -> Number | None:
    text = unicodedata.normalize("NFKC", cell).strip(" \t\"'").lower().replace("\u2212", "-")
    text = text.removesuffix("ms").removesuffix("%").rstrip()
    if grouped := _GROUPED.fullmatch(text):
        grouping, decimal = grouped[1], grouped[2] or ""
        if not decimal and grouping in ".," and text.count(grouping) == 1:
            return Number(float(text.replace(",", ".")), either=grouping)
        return Number(float(text.replace(grouping, "").replace(",", ".")), decimal, grouping)
    if plain := _PLAIN.fullmatch(text):
        return Number(float(text.replace(",", ".")), plain[1] or "")
    return None


def is_missing(cell: str) -> bool:
    text = cell.strip(" \t\"'-[]")
    return text.lower() in MISSING or not text


def listed_numbers(cell: str) -> list[str]:
    """The numbers of `842;886` or `[842, 886]`. Empty if the cell holds anything else."""
    text = cell.strip(" \t\"'[]();|")
    parts = _LIST_MARK.split(text)
    if len(parts) == 1 and (not number(text) or cell.lstrip(" \"'").startswith("[")):
        parts = text.split(",")
    return parts if all(number(part) or part.lower() in MISSING for part in parts) else []


def are_alike(cells: Sequence[str]) -> bool:
    """Whether they could be the lengths of successive beats."""
    values = [found.value if (found := number(cell.strip("[]"))) else 0 for cell in cells]
    return min(values) > 0 and max(values) < 3 * min(values)


def _spaced_lists(cells: Iterable[str]) -> set[str]:
    """Those of the cells that pass for one number and are lists, as `842,886` among intervals is.

    Decimals and thousands would not all lie near the number before the mark.
    """
    marked = {x: parts for x in cells if len(parts := re.split("[, ]", x)) > 1 and number(x)}
    alike = {x for x, parts in marked.items() if are_alike(parts) and min(map(len, parts)) > 2}
    return alike if len(alike) > 0.9 * len(marked) else set()


def holds_lists(cells: Sequence[str]) -> bool:
    several = sum(bool(cell and not number(cell) and listed_numbers(cell)) for cell in cells)
    return several + len(_spaced_lists(cells)) > len(cells) / 40


class NumberColumn:
    """Gathers a column block by block, and then decides what `1,234` means in it."""

    def __init__(self, sample: Iterable[str] = ()) -> None:
        found = [each for each in map(number, sample) if each]
        self._decimals = {each.decimal for each in found} - {""}
        self.in_doubt = not self._decimals and any(each.either for each in found)
        self._whole = False  # a number without a decimal mark, or with certain grouping, was seen
        self._values: list[FloatArray] = []
        self._doubts: list[tuple[int, str, BoolArray]] = []

    @property
    def decimal(self) -> str | None:
        return min(self._decimals) if len(self._decimals) == 1 else None

    def add_parsed(self, values: FloatArray) -> FloatArray:
        self._whole |= bool(np.isfinite(values).any())
        self._values.append(values)
        return values

    def add(self, cells: Any) -> FloatArray:
        """Add an array of strings. What is no number becomes NaN."""
        import pandas as pd

        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        found = [number(str(cell)) or Number(math.nan) for cell in distinct]
        self._decimals |= {each.decimal for each in found} - {""}
        self._whole |= any(not (each.either or math.isnan(each.value)) for each in found)
        for mark in {each.either for each in found} - {""}:
            doubtful = np.array([each.either == mark for each in found])[codes]
            self._doubts.append((len(self._values), mark, doubtful))
        self._values.append(np.array([each.value for each in found], dtype=np.float64)[codes])
        return self._values[-1]

    def finish(self) -> FloatArray:
        # Among 980 and 1,020, with no 0,98 or 1,5 anywhere, the comma parts thousands.
        for block, mark, doubtful in self._doubts:
            if self._whole and mark not in self._decimals:
                self._values[block][doubtful] = np.rint(self._values[block][doubtful] * 1000)
        values = np.concatenate(self._values)
        self._values.clear()
        values[(values > _LARGEST) | (values < -_LARGEST)] = np.nan
        values[(values < 1 / _LARGEST) & (values > -1 / _LARGEST)] = 0
        return values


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


class FlagColumn(NumberColumn):
    """A column of 0 and 1, or of words for them."""

    def add(self, cells: Any) -> FloatArray:
        texts = [str(cell).strip().lower() for cell in cells]
        return super().add(np.array([_TRUTHS.get(text, text) for text in texts], dtype=object))
