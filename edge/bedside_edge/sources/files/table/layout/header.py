"""The columns' names: from a header row, or from lines that describe the columns in another way."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from bedside_edge.sources.files.channels.labels import (
    is_known,
    names_a_time,
    names_nothing,
    sensor_named,
    words,
)
from bedside_edge.sources.files.table.layout.cells import DATA, SPACES, Kind, kind_of, split_cells
from bedside_edge.sources.files.table.layout.preamble import is_unix_time, states_a_rate
from bedside_edge.sources.files.table.numbers import number

_UNIT = re.compile(r"(|[mun]?s|m?sec|seconds|[mu]?v|bpm|1 min|adc|counts|a u|hh mm ss.*|m ss.*)")
_NAMES_KEY = re.compile(
    r"\W*(?:(?:channel|column|signal)[ _]?(?:title|name|label)s?|channels|columns|labels)\s*[=:]",
    re.IGNORECASE,
)
_CHANNEL_COUNT = re.compile(r"\W*(\d{1,3}) channels?\W*", re.IGNORECASE)
_OPENBCI_INPUTS = 8


@dataclass(frozen=True)
class Header:
    labels: list[str]
    notes: list[str] = field(default_factory=list)  # what it says besides, as `key: value`
    rows: int = 0  # of numbers, which look like data and belong to the header


def find_header(
    above: list[str], rows: list[list[str]], separator: str, kinds: list[Kind]
) -> Header:
    """`above` is the lines over the first row of numbers, and `rows` begins with that."""
    named = _header_row(above[-3:], separator, kinds)
    opening = "".join(split_cells(above[-1], separator)[:1]) if named else ""
    return (
        _from_json(above, kinds)
        or _from_a_keyed_line(above, separator, kinds)
        or _from_a_list(above, named, rows, kinds)
        or _from_start_and_rate(named, rows)
        or Header(named or _implied(above, kinds), _start_note(opening))
    )


def _header_row(above: list[str], separator: str, kinds: list[Kind]) -> list[str]:
    """The likeliest header among the lines just above the data, with a row of units joined."""
    needed = [i for i, kind in enumerate(kinds) if kind in DATA]
    best: list[str] = []
    best_score = -1
    for line in above:
        text = line.lstrip("#%/ ") if not line.startswith(f"#{separator}") else line
        if not text or states_a_rate(text) or text.lower().startswith(("sep=", "```")):
            continue
        if separator == SPACES:
            text = re.sub(r"\s+(?=[(\[])", "_", text)
        names = split_cells(text, separator)
        if best and all(_UNIT.fullmatch(words(name)) for name in names):
            units = [*map(words, names), *[""] * len(best)]
            best = [f"{name} {unit}".strip() for name, unit in zip(best, units, strict=False)]
            continue
        if len(names) > 1 and names[0] and names[1].startswith(f"{names[0]} "):
            continue  # "Lead,Lead I" is a key and its value
        if len(names) > 1 and is_unix_time(names[0]):
            names[0] = "time [s]"  # Empatica heads its times with the moment they count from
        named = sum(bool(name) for name in names)
        if len(kinds) == 1:
            fits = len(words(text).split()) <= 5 and ":" not in text  # else a title
        elif separator == SPACES:
            fits = len(names) == len(kinds)
        else:  # pandas leaves its index unnamed
            fits = named >= min(2, len(needed)) or (len(names) == 2 and not names[0])
        score = sum(is_known(name) or names_a_time(name) for name in names)
        if fits and score >= best_score and not any(kind_of(name) in DATA for name in names):
            best, best_score = names, score
    return best


def _on_the_last_columns(names: list[str], kinds: list[Kind], leading: list[str]) -> list[str]:
    """Channels are named without the time column, which may or may not stand before them."""
    end = max((i + 1 for i, kind in enumerate(kinds) if kind in DATA), default=0)
    count = max(0, end - len(names))
    return [*leading, *[""] * count][:count] + names


def _from_json(above: list[str], kinds: list[Kind]) -> Header | None:
    """As OpenSignals writes: for each device its columns, and which sensor is on which of them."""
    labels: list[str] = []
    notes: list[str] = []
    for device in _json_objects(above):
        if columns := _texts(device, "column") or _texts(device, "columns"):
            sensors = dict(zip(_texts(device, "label"), _texts(device, "sensor"), strict=False))
            labels += [f"{name} {sensors.get(name, '')}".strip() for name in columns]
            notes += [f"{k}: {v}" for k, v in device.items() if isinstance(v, str | int | float)]
    return Header(labels, notes) if 0 < len(labels) <= len(kinds) else None


def _json_objects(lines: list[str]) -> Iterator[dict[str, Any]]:
    for line in lines:
        if line.lstrip("#%/ ").startswith("{"):
            with suppress(ValueError, RecursionError):
                found = json.loads(line[line.index("{") : line.rindex("}") + 1])
                yield from (x for x in [found, *found.values()] if isinstance(x, dict))


def _texts(device: dict[str, Any], key: str) -> list[str]:
    return [str(each) for each in device[key]] if isinstance(device.get(key), list) else []


def _from_a_keyed_line(above: list[str], separator: str, kinds: list[Kind]) -> Header | None:
    """As LabChart writes: `ChannelTitle=`, and then a name for each channel."""
    for line in reversed(above):
        if key := _NAMES_KEY.match(line):
            names = split_cells(line[key.end() :].strip(f'{separator} "') or " ", separator)
            if 0 < len(names) <= len(kinds) and all(kind_of(x) is Kind.TEXT for x in names):
                return Header(_on_the_last_columns(names, kinds, []))
    return None


def _from_a_list(
    above: list[str], named: list[str], rows: list[list[str]], kinds: list[Kind]
) -> Header | None:
    """As Biopac writes: `2 channels`, a line for each name and unit, and a row of their lengths."""
    if not all(map(names_nothing, named[1:])) or (len(named) > 1 and sensor_named(named[0])):
        return None
    for at, line in enumerate(above):
        count = int(found[1]) if (found := _CHANNEL_COUNT.fullmatch(line)) else 0
        listed = [x.strip(' \t,;"') for x in above[at + 1 :] if count]
        if 0 < count <= len(kinds) and len(listed) >= count:
            names = listed[: 2 * count : 2] if len(listed) >= 2 * count else listed[:count]
            lengths = all(cell.isdecimal() for cell in rows[0] if cell)
            return Header(_on_the_last_columns(names, kinds, named), rows=int(lengths))
    return None


def _from_start_and_rate(named: list[str], rows: list[list[str]]) -> Header | None:
    """As Empatica writes: a row of Unix time, a row with the rate, and then the samples."""
    if named or len(rows) < 4 or not all(map(is_unix_time, rows[0])):
        return None
    if any(is_unix_time(cell) for row in rows[1:4] for cell in row) or len(set(rows[1])) > 1:
        return None
    return Header([], [*_start_note(rows[0][0]), f"Sample rate: {rows[1][0]}"], rows=2)


def _start_note(cell: str) -> list[str]:
    return [f"Start: {found.value:f}"] if is_unix_time(cell) and (found := number(cell)) else []


def _implied(above: list[str], kinds: list[Kind]) -> list[str]:
    """Before version 5, OpenBCI's GUI wrote no header: a counter came first, then the inputs."""
    if "openbci" not in "".join(above).lower():
        return []
    inputs = [f"EXG Channel {i}" for i in range(_OPENBCI_INPUTS)]
    return ["", *inputs, *[""] * len(kinds)][: len(kinds)]
