"""What the lines above a table say about it: the rate, the start and the sensor."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime

from bedside_edge.sources.files.channels.labels import sensor_named, words
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.table.numbers import number
from bedside_edge.sources.files.timing.stamps import UNIX_S, days, first_moment, has_date, is_stamp
from bedside_proto.epoch import Sensor

_VALUE = r"(?P<value>\d{1,6}(?:[.,]\d+)?)"
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq[a-z]*)|samples per second|\bfs|\bsfreq|\bsrate"
    r"|^\W*(?:rate|frequency)|abtast(?:rate|frequenz)|messrate|chantillonnage|muestreo"
    r"|campionamento|amostragem)"
    rf"(?:[\W_]|in\b|hz){{0,12}}{_VALUE}\s*(?P<kilo>khz)?"
)
_PERIOD = re.compile(
    r"(?:sampl(?:e|ing)[ _-]?(?:interval|period)|^\W*interval(?= ?[=:]))"
    rf"\W{{0,3}}(?P<early>[mu]?s)?\W{{0,6}}{_VALUE}\s*(?P<late>[mu]?s)?"
)
_PER_SAMPLE = re.compile(
    rf"(?<![\d.,]){_VALUE} ?(?P<late>[mu]?s)(?:ec(?:onds?)?)? ?(?:/|per) ?sample(?P<early>)"
)
# Apple's Health app translates the key, but keeps the unit.
_HERTZ = re.compile(rf"(?<![\d.]){_VALUE}\s*(?:hertz|hz|герц|赫兹|ヘルツ)")
_NOT_A_RATE = re.compile(
    r"filt|pass|notch|band|cut|mains|power|line|netz|\b[lh]pf?\b|\d ?- ?\d+ ?hz"
)
_NOT_A_START = re.compile(r"birth|geburt|\bdob\b|export|\bend|stop|modif|print|generat|saved")
_MAX_CHARS = 4000  # OpenSignals puts all its settings on one line


def stated_rate_hz(lines: Sequence[str]) -> float | None:
    """The rate, if the lines state one and only one."""
    texts = [_folded(line) for line in lines]
    keyed = [(text, rate) for text in texts if (rate := _keyed_rate_hz(text))]
    rates = {rate for text, rate in keyed if re.search("e[ck]g|bcg", text)}
    rates = rates or {rate for _, rate in keyed}
    if not rates:
        found = [_HERTZ.search(text) for text in texts if not _NOT_A_RATE.search(text)]
        rates = {_hertz(each["value"]) for each in found if each} - {0, 50, 60}  # not the mains
    return rates.pop() if len(rates) == 1 else None


def states_a_rate(line: str) -> bool:
    return _keyed_rate_hz(_folded(line)) is not None


def _folded(line: str) -> str:
    return unicodedata.normalize("NFKC", line[:_MAX_CHARS]).casefold().replace("\u03bc", "u")


def _keyed_rate_hz(text: str) -> float | None:
    if found := _RATE.search(text):
        if found["kilo"]:
            return 1000 * float(found["value"].replace(",", ".")) or None
        return _hertz(found["value"]) or None
    if found := re.search(rf"(?<![\d.,]){_VALUE} ?samples ?(?:/|per) ?s", text):
        return _hertz(found["value"]) or None
    found = _PERIOD.search(text) or _PER_SAMPLE.search(text)
    if found and (unit := found["early"] or found["late"]):
        period = float(found["value"].replace(",", "."))
        return {"s": 1, "ms": 1e3, "us": 1e6}[unit] / period if period else None
    return None


def _hertz(text: str) -> float:
    found = number(text)
    if found is None:
        return 0
    return found.value * (1000 if found.either and found.value < 10 else 1)  # "1,000 Hz"


def stated_sensor(lines: Sequence[str]) -> Sensor | None:
    cells = [cell for line in lines for cell in re.split(r"[,;\t=:]", line[:_MAX_CHARS])]
    named = {sensor_named(cell) for cell in cells} & {Sensor.ECG, Sensor.BCG}
    return named.pop() if len(named) == 1 else None


def is_unix_time(cell: str) -> bool:
    return bool((found := number(cell)) and UNIX_S[0] < found.value < UNIX_S[1])


def stated_day(lines: Sequence[str]) -> str | None:
    return next((value for value in _values(lines) if days(value)), None)


def stated_start(request: Request, lines: Sequence[str]) -> datetime | None:
    if dated := [value for value in _values(lines) if has_date(value)]:
        return first_moment(request, dated[:1])
    for line in lines:
        keyed = re.match(r"(?i)\W*start\D{0,20}([\d.]+)", line)
        if keyed and is_unix_time(keyed[1]) and (found := number(keyed[1])):
            return datetime.fromtimestamp(found.value, UTC)
    clock = [line for line in lines if re.search(r"start|^(time|zeit|uhrzeit)\b", words(line))]
    times = [value for value in _values(clock) if is_stamp(value)]
    return first_moment(request, times[:1], stated_day(lines)) if times else None


def _values(lines: Sequence[str]) -> list[str]:
    """Each line's text after its key, from its first digit on, and cell by cell."""
    values = []
    for line in lines:
        text = line[:_MAX_CHARS].strip(' \t,;"#%')
        if not _NOT_A_START.search(words(text)):
            values += [re.sub(r"^\D*?[,;\t=:][\s\"]*", "", text), re.sub(r"^\D*", "", text)]
            values += re.split(r"[,;\t]", text)
    return values
