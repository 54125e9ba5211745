"""What parts a table's columns. A comma may also be a decimal mark, or part a list in one cell."""

import re
from itertools import pairwise

from bedside_edge.sources.files.channels.labels import is_known, names_a_time
from bedside_edge.sources.files.table.layout.cells import ONE_COLUMN, SPACES, Kind, kind_of
from bedside_edge.sources.files.table.layout.preamble import states_a_rate
from bedside_edge.sources.files.table.numbers import number
from bedside_edge.sources.files.timing.stamps import EXCEL_DAYS


def find_separator(body: list[str], lines: list[str]) -> str:
    """`body` is rows of data, and `lines` also what stands above them."""
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in body]
    header = next((line for line in reversed(lines) if re.match(r"\W*[^\W\d]", line)), "")
    holding = {mark: [line for line in unquoted if mark in line] for mark in ";\t|"}
    if marks := [mark for mark, found in holding.items() if len(found) > len(body) / 40]:
        mark = max(marks, key=lambda each: (len(holding[each]) > 0.9 * len(body), each in header))
        return "," if _only_parts_a_list(mark, holding[mark], unquoted, header) else mark

    def mostly(matches: list[bool]) -> bool:
        return sum(matches) >= 0.9 * len(body)

    if mostly([number(line) is not None for line in unquoted]):
        if any("," in line for line in unquoted):
            return "," if _comma_parts_columns(body, header) else ONE_COLUMN
        if not all(" " in line for line in unquoted):
            return ONE_COLUMN
    if mostly(
        [" " in line and ", " not in line and all(map(number, line.split())) for line in unquoted]
    ):
        return SPACES
    if sum("," in line for line in unquoted) > len(body) / 40:
        return ","
    spaced = [" " in line and kind_of(line) is not Kind.STAMP for line in unquoted]
    return SPACES if mostly(spaced) else ONE_COLUMN


def _names_columns(header: str) -> bool:
    names = header.split(",")
    return len(names) > 1 and any(is_known(x) or names_a_time(x) for x in names)


def _only_parts_a_list(mark: str, holding: list[str], body: list[str], header: str) -> bool:
    """Whether `mark` stands within a cell of a comma-separated row, as in `22:30:11,70,842;886`."""
    if sum("," in line for line in body) < 0.9 * len(body):
        return False
    if mark not in header and _names_columns(header) and not states_a_rate(header):
        return True
    openings = [line.partition(mark)[0].strip() for line in holding]
    several = ["," in x and not number(x) and kind_of(x) is not Kind.STAMP for x in openings]
    return len(holding) < len(body) and sum(several) > len(holding) / 2


def _comma_parts_columns(body: list[str], header: str) -> bool:
    """Whether lines such as `12,345` hold two numbers rather than one with a comma."""
    pairs = [line.split(",")[:2] for line in body if "," in line]
    if any(re.match(r"-0,|.*,0\d", line) for line in body):
        return False
    if sum(not right for _, right in pairs) > len(pairs) / 2:
        return True  # a trailing separator
    if _names_columns(header):
        return not states_a_rate(header)
    lefts = [found.value for left, _ in pairs if (found := number(left))]
    if len(pairs) > 2 and all(a < b for a, b in pairwise(lefts)):
        return True
    if len(pairs) == len(body) and all(
        "." in left and right in ("0", "1") for left, right in pairs
    ):
        return True  # `804.000,0` is a value and a flag
    if len(pairs) < len(body) or max(map(abs, lefts), default=0) < 3:
        return False
    if "," in header and {right for _, right in pairs} <= {"0", "1"}:
        return True
    return not (all(len(right) == 1 for _, right in pairs) or (header and "," not in header))


def splits_a_decimal(rows: list[list[str]]) -> bool:
    """Whether the first two cells are one rising time, cut at its comma: `45365,9375115741`."""
    parts = [row[:2] for row in rows if len(row) > 2 and all(map(str.isdecimal, row[:2]))]
    if len(parts) < max(10, 0.9 * len(rows)) or any(len("".join(x)) > 30 for x in parts):
        return False
    times = [float(".".join(part)) for part in parts]
    if sum(a < b for a, b in pairwise(times)) < 0.98 * (len(times) - 1):
        return False
    wholes = [whole for whole, _ in parts]
    # A constant may as well be a device's number, unless it has the size of Excel's day.
    return len(set(wholes)) < len(wholes) / 2 and (
        len(set(wholes)) > 1 or EXCEL_DAYS[0] < times[0] < EXCEL_DAYS[1]
    )
