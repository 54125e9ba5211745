"""The layout of a table, judged from its first lines: separator, header, and where data begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise, zip_longest

from bedside_edge.sources.files.channels.labels import is_known, words
from bedside_edge.sources.files.table.numbers import MISSING, number
from bedside_edge.sources.files.table.preamble import states_a_rate
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.timing.stamps import days, is_stamp

ONE_COLUMN = "\x1f"  # a separator that no text holds
SPACES = " "
TIME_LABEL = re.compile(r"time|stamp|zeit|\b(temps|tiempo|tempo|tijd|tid|czas|cas|elapsed)\b|时间")
_MAX_COLUMNS = 512
_MAX_IN_ONE_ROW = 16  # beyond this, a lone row is a recording laid on its side
_BODY_LINES = 400  # the end of the head: past any preamble, and enough for a vote
_UNIT = re.compile(r"(|[mun]?s|m?sec|seconds|[mu]?v|bpm|1 min|adc|counts|a u|hh mm ss.*|m ss.*)")


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()
    STAMP = auto()
    DATE = auto()
    TEXT = auto()


_DATA = (Kind.NUMBER, Kind.STAMP, Kind.DATE)


@dataclass(frozen=True)
class Column:
    index: int
    label: str  # empty without a header
    kind: Kind
    cells: list[str]  # those in the head


@dataclass(frozen=True)
class Layout:
    separator: str
    preamble: list[str]  # every line above the data, the header included
    columns: list[Column]
    line_chars: float


def find_layout(text: Text) -> Layout:
    lines = text.head()
    filled = [i for i, line in enumerate(lines) if line.strip(' \t,;|"')]
    numeric = [i for i in filled if re.search(r"\d", lines[i]) and lines[i].lstrip()[0] not in "#%"]
    body = [lines[i].strip(" ") for i in numeric[len(numeric) // 2 :][-_BODY_LINES:]]
    no_data = text.request.error("has no rows of numbers. Check that it is the recording's export.")
    if not body:
        raise no_data
    separator = _separator(body, [lines[i] for i in filled])
    rows = {i: _cells(lines[i], separator) for i in filled}
    width = max(len(_cells(line, separator)) for line in body)
    if width > (_MAX_COLUMNS if len(numeric) > 1 else _MAX_IN_ONE_ROW):
        raise text.request.error(
            f"has {width:,} values on a line. Write one sample or interval on each line."
        )
    kinds = [
        _commonest(cells)
        for cells in zip_longest(*(_cells(line, separator) for line in body), fillvalue="")
    ]
    runs = (filled[at : at + 3] for at in range(len(filled)))
    first = next((run[0] for run in runs if _begins_data([rows[i] for i in run], kinds)), None)
    if first is None:
        raise no_data
    data = [rows[i] for i in filled if i >= first]
    labels = _labels([lines[i] for i in filled if i < first][-3:], separator, kinds)
    if separator == "," and labels and sum(any(row[len(labels) :]) for row in data) > len(data) / 2:
        raise text.request.error(
            f"has {len(labels)} column names, but more values in its rows. If commas are both its "
            "separator and its decimal mark, save it with semicolons."
        )
    columns = [
        Column(i, label or "", kind or Kind.EMPTY, ["".join(row[i : i + 1]) for row in data])
        for i, (label, kind) in enumerate(zip_longest(labels[:_MAX_COLUMNS], kinds))
    ]
    return Layout(separator, lines[:first], columns, sum(map(len, body)) / len(body) + 1)


def _cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = line.replace("\t", " ").strip(" ")
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


@lru_cache(maxsize=1024)
def _kind(cell: str) -> Kind:
    if not cell.strip("-"):
        return Kind.EMPTY
    if cell.lower() in MISSING or re.fullmatch(r"#[A-Z/0]+[!?]", cell):  # or a spreadsheet's error
        return Kind.MISSING
    if number(cell):
        return Kind.NUMBER
    return Kind.STAMP if is_stamp(cell) else Kind.DATE if days(cell) else Kind.TEXT


def _commonest(cells: tuple[str, ...]) -> Kind:
    votes = Counter(kind for kind in map(_kind, cells) if kind not in (Kind.EMPTY, Kind.MISSING))
    return max(votes, key=lambda kind: (votes[kind], kind in _DATA), default=Kind.EMPTY)


def _begins_data(rows: list[list[str]], kinds: list[Kind]) -> bool:
    """Whether the first row holds data, and no key or header comes in the others."""
    for row in rows:
        pairs = zip(map(_kind, row), kinds, strict=False)
        found = [(met, kind) for met, kind in pairs if kind in _DATA]
        fitting = sum(met in (kind, Kind.MISSING) for met, kind in found)
        # "Sample rate,250" has a number too, but only after a key.
        keyed = fitting < 2 and any(met is Kind.TEXT for met, _ in found[:1])
        if keyed or (row is rows[0] and not fitting):
            return False
    return True


def _separator(body: list[str], lines: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in body]
    for separator in ";\t|":
        if sum(separator in line for line in unquoted) > len(body) / 40:
            return separator

    def mostly(matches: list[bool]) -> bool:
        return sum(matches) >= 0.9 * len(body)

    if mostly([_kind(line) is Kind.NUMBER for line in unquoted]):
        if any("," in line for line in unquoted):
            return "," if _comma_parts_columns(body, lines) else ONE_COLUMN
        if not all(" " in line for line in unquoted):
            return ONE_COLUMN
    if mostly([" " in line and all(map(number, line.split())) for line in unquoted]):
        return SPACES
    if sum("," in line for line in unquoted) > len(body) / 40:
        return ","
    spaced = [" " in line and _kind(line) is not Kind.STAMP for line in unquoted]
    return SPACES if mostly(spaced) else ONE_COLUMN


def _comma_parts_columns(body: list[str], lines: list[str]) -> bool:
    """Whether lines such as `12,345` hold two whole numbers rather than one with a comma."""
    pairs = [line.split(",")[:2] for line in body if "," in line]
    if any(re.match(r"-0,|.*,0\d", line) for line in body):
        return False
    if sum(not right for _, right in pairs) > len(pairs) / 2:
        return True  # a trailing separator
    names = next((line for line in reversed(lines) if re.match(r"\W*[^\W\d]", line)), "").split(",")
    if len(names) > 1 and any(is_known(x) or TIME_LABEL.search(words(x)) for x in names):
        return not states_a_rate(",".join(names))
    lefts = [found.value for left, _ in pairs if (found := number(left))]
    if len(pairs) > 2 and all(a < b for a, b in pairwise(lefts)):
        return True
    one_number = len(pairs) < len(body) or max(map(abs, lefts), default=0) < 3
    return not (
        one_number or all(len(right) == 1 for _, right in pairs) or (names[0] and not names[1:])
    )


def _labels(above: list[str], separator: str, kinds: list[Kind]) -> list[str]:
    """The likeliest header among the lines just above the data, with a row of units joined."""
    needed = [i for i, kind in enumerate(kinds) if kind in _DATA]
    best: list[str] = []
    best_score = -1
    for line in above:
        text = line.lstrip("#%/ ") if not line.startswith(f"#{separator}") else line
        if not text or states_a_rate(text) or text.lower().startswith(("sep=", "```")):
            continue
        if separator == SPACES:
            text = re.sub(r"\s+(?=[(\[])", "_", text)
        names = _cells(text, separator)
        if best and all(_UNIT.fullmatch(words(name)) for name in names):
            units = [*map(words, names), *[""] * len(best)]
            best = [f"{name} {unit}".strip() for name, unit in zip(best, units, strict=False)]
            continue
        if len(names) > 1 and names[0] and names[1].startswith(f"{names[0]} "):
            continue  # "Lead,Lead I" is a key and its value
        named = sum(bool(name) for name in names)
        if len(kinds) == 1:
            fits = len(words(text).split()) <= 5 and ":" not in text  # else a title
        elif separator == SPACES:
            fits = len(names) == len(kinds)
        else:  # pandas leaves its index unnamed
            fits = named >= min(2, len(needed)) or (len(names) == 2 and not names[0])
        score = sum(is_known(name) or bool(TIME_LABEL.search(words(name))) for name in names)
        if fits and score >= best_score and not any(_kind(name) in _DATA for name in names):
            best, best_score = names, score
    return best
