"""What a serial monitor saved, rewritten as a plain table, line for line.

The Arduino IDE puts `22:30:05.033 -> ` before each line, and its plotter takes `ECG:370,Resp:12`.
"""

import re
from collections import Counter
from functools import partial

from bedside_edge.sources.files.channels.labels import sensor_named
from bedside_edge.sources.files.text import Text

_STAMP = r"(?P<stamp>\d\d?:\d\d:\d\d(?:[.,]\d+)?) ?-> ?"
_STAMPED = re.compile(rf"(?m)^\"?{_STAMP}(?P<rest>.*)")
_VALUE = r" ?[:=] *([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?|nan)"
_PAIR = re.compile(rf"([^\W\d][^:=,;\t\n]{{0,40}}?){_VALUE}(?=[,;\s]|$)")
_BETWEEN = re.compile(r" *[,;\t] *| +")


def plain_table(text: Text) -> tuple[Text, list[str]]:
    """The text as a table, with its columns' names if each line gave them."""
    lines = [line for line in text.head[-200:] if line.strip()]
    stamped = [_STAMPED.match(line) for line in lines]
    has_stamps = sum(map(bool, stamped)) > len(lines) / 2
    rests = [found["rest"] for found in stamped if found] if has_stamps else lines
    shapes = Counter(keys for rest in rests if (keys := tuple(_pairs(rest))))
    if shapes.total() <= len(lines) / 2:
        return (text.rewritten(partial(_STAMPED.sub, _plain_row)) if has_stamps else text), []
    # Lines of another shape are a second stream, such as the heart rate once a beat.
    usual = [keys for keys, count in shapes.most_common() if count > shapes.total() / 10]
    keys = next((x for x in usual if any(map(sensor_named, x))), shapes.most_common(1)[0][0])
    labels = ["time"] * has_stamps + list(keys)
    return text.rewritten(partial(_unlabelled, keys, has_stamps)), labels


def _pairs(line: str) -> dict[str, str]:
    """Empty unless the line is nothing but labelled values."""
    if len(line) > 1000 or _PAIR.sub("", line).strip(">,; \t"):
        return {}
    return {key.strip(): value for key, value in _PAIR.findall(line)}


def _plain_row(found: re.Match[str]) -> str:
    rest = found["rest"].replace('"', "").strip()
    is_words = rest[:1].isalpha() and rest.lower() != "nan"
    between = re.compile(r" *[,;\t] *") if is_words else _BETWEEN
    return ";".join(["time" if is_words else found["stamp"], *between.split(rest)])


def _unlabelled(keys: tuple[str, ...], has_stamps: bool, block: str) -> str:
    pattern = r"[,;\t >]+".join(re.escape(key) + _VALUE for key in keys)
    usual = re.compile(rf"{_STAMP if has_stamps else ''}>?{pattern}[,;\t ]*")
    rows = []
    for line in block.split("\n"):
        if found := usual.fullmatch(line):
            rows.append(";".join(found.groups()))
            continue
        stamped = _STAMPED.match(line) if has_stamps else None
        rest = stamped["rest"] if stamped else line
        pairs = _pairs(rest)
        if pairs.keys() & keys:
            cells = [pairs.get(key, "nan") for key in keys]
        elif rest.strip() == "!":  # the leads are off
            cells = ["!"] * len(keys)
        else:
            rows.append("")
            continue
        rows.append(";".join([stamped["stamp"] if stamped else ""] * has_stamps + cells))
    return "\n".join(rows)
