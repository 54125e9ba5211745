"""Numbers as any locale writes them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bedside_proto.arrays import BoolArray, FloatArray

# "!" is what AD8232 sketches print while the leads are off.
MISSING = frozenset(["!", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "inf", "-inf"])

_TRUTHS = {"true": "1", "yes": "1", "y": "1", "false": "0", "no": "0", "n": "0"}
_MAX_CHARS = 200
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
    return _number(cell) if len(cell) <= _MAX_CHARS else None


@lru_cache(maxsize=16_384)  # the head's cells are asked about many times
def _number(cell: str) -> Number | None:
    if cell.isascii() and cell.isdigit():
        return Number(float(cell))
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
    text = cell.strip(" \t\"'-[]()")
    return text.lower() in MISSING or not text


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


class FlagColumn(NumberColumn):
    """A column of 0 and 1, or of words for them."""

    def add(self, cells: Any) -> FloatArray:
        texts = [str(cell).strip().lower() for cell in cells]
        return super().add(np.array([_TRUTHS.get(text, text) for text in texts], dtype=object))
