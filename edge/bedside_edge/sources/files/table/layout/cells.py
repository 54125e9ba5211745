"""A line's cells, and the kind of thing that each holds."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache

from bedside_edge.sources.files.table.lists import listed_numbers
from bedside_edge.sources.files.table.numbers import MISSING, number
from bedside_edge.sources.files.timing.stamps import days, is_stamp

ONE_COLUMN = "\x1f"  # a separator that no text holds
SPACES = " "


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()  # or several
    STAMP = auto()
    DATE = auto()
    TEXT = auto()


DATA = (Kind.NUMBER, Kind.STAMP, Kind.DATE)


def split_cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = line.replace("\t", " ").strip(" ")
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


@lru_cache(maxsize=1024)
def kind_of(cell: str) -> Kind:
    if not cell.strip("-[]()"):
        return Kind.EMPTY
    if cell.lower() in MISSING or re.fullmatch(r"#[A-Z/0]+[!?]", cell):  # or a spreadsheet's error
        return Kind.MISSING
    if number(cell):
        return Kind.NUMBER
    if is_stamp(cell):
        return Kind.STAMP
    return Kind.DATE if days(cell) else Kind.NUMBER if listed_numbers(cell) else Kind.TEXT


def commonest_kind(cells: Iterable[str]) -> Kind:
    votes = Counter(kind for kind in map(kind_of, cells) if kind not in (Kind.EMPTY, Kind.MISSING))
    return max(votes, key=lambda kind: (votes[kind], kind in DATA), default=Kind.EMPTY)
