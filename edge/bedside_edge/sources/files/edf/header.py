"""An EDF header as recorders really write it, and where the records lie behind it.

edfio decodes the samples. It tells neither the records' onsets nor a shortfall, and needs a header
that keeps to the standard, so it is handed a mended one.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.timing.stamps import days
from bedside_proto.arrays import FloatArray

DAMAGED = "has a damaged header ({}). Export it again."
_EDF, _BDF = b"0       ", b"\xffBIOSEMI"
_BLOCK = 256  # bytes of the fixed header, and of each signal's
_ONSET = re.compile(rb"[+-]\d{1,12}(\.\d*)?(?=[\x14\x15])")
_THREE_NUMBERS = re.compile(rb" *(\d\d?)\D *(\d\d?)\D *(\d\d?) *")


@dataclass(frozen=True)
class Header:
    mended: bytes
    announced: int  # records
    stored: int
    record_bytes: int
    record_s: float  # 0 where each record holds one value, at its own time
    onset_bytes: slice | None
    start: datetime | None

    @property
    def is_bdf(self) -> bool:
        return self.mended.startswith(_BDF)

    @property
    def has_gaps(self) -> bool:
        return self.mended[195:197] == b"+D"

    def onsets_s(self, records: bytes) -> FloatArray:
        """When each record begins, NaN if it does not say. Empty for a file without such notes."""
        if (note := self.onset_bytes) is None:
            return np.empty(0)
        places = range(0, len(records), self.record_bytes)
        found = (_ONSET.match(records, at + note.start, at + note.stop) for at in places)
        return np.array([float(onset[0]) if onset else np.nan for onset in found])


def is_edf(path: Path, opening: bytes) -> bool:
    if opening.startswith(_BDF) or path.suffix.lower() in (".edf", ".bdf"):
        return True
    return opening.replace(b"\0", b" ").startswith(_EDF) and b"\n" not in opening[:_BLOCK]


def read_header(request: Request) -> Header:
    with request.path.open("rb") as file:
        raw = bytearray(file.read(_BLOCK).replace(b"\0", b" "))
        if not raw.startswith((_EDF[:1], _BDF)):
            raise request.error("does not begin as an EDF or BDF file does. Check its format.")
        truncated = request.error("is truncated within its header. Export or copy it again.")
        if len(raw) < _BLOCK:
            raise truncated
        signals = int(_number(request, raw[252:256], "number of signals"))
        raw += file.read(_BLOCK * max(0, signals)).replace(b"\0", b" ")
    if len(raw) < _BLOCK * (signals + 1):
        raise truncated
    announced = int(_number(request, raw[236:244].strip() or b"-1", "number of records"))
    record_s = _number(request, raw[244:252], "length of a record")
    fields = (raw[_BLOCK + 216 * signals + 8 * i :][:8] for i in range(signals))
    counts = [int(_number(request, field, "number of samples")) for field in fields]
    if not counts or min(counts) < 0 or not sum(counts) or record_s < 0:
        raise request.error("has no signal in its header. Export it again.")

    ranges = slice(_BLOCK + 104 * signals, _BLOCK + 136 * signals)
    raw[ranges] = raw[ranges].replace(b",", b".")
    raw[184:192] = b"%-8d" % len(raw)
    raw[236:252] = b"-1      1       "
    edges = (np.cumsum([0, *counts]) * (3 if raw.startswith(_BDF) else 2)).tolist()
    notes = [i for i in range(signals) if raw[_BLOCK + 16 * i + 1 :][:14] == b"DF Annotations"]
    return Header(
        bytes(raw),
        announced,
        stored=(request.path.stat().st_size - len(raw)) // edges[-1],
        record_bytes=edges[-1],
        record_s=record_s,
        onset_bytes=slice(edges[notes[0]], edges[notes[0] + 1]) if notes else None,
        start=_start(bytes(raw)),
    )


def _number(request: Request, field: bytes | bytearray, name: str) -> float:
    with suppress(ValueError):
        if abs(value := float(field.replace(b",", b"."))) < 1e8:
            return value
    raise request.error(DAMAGED.format(f"its {name} is {field.decode('latin-1').strip()!r}"))


def _start(raw: bytes) -> datetime | None:
    """None if it was anonymised or can't be read. EDF+ repeats the date with its century."""
    full = re.match(r"Startdate (\S+)", raw[88:168].decode("latin-1"))
    short, clock = _THREE_NUMBERS.fullmatch(raw[168:176]), _THREE_NUMBERS.fullmatch(raw[176:184])
    if not clock or (full and full[1] == "X"):
        return None
    with suppress(ValueError):
        day = days(full[1]).get("ymd") if full else None
        if day is None and short:
            year = int(short[3])
            day = date(year + (1900 if year >= 85 else 2000), int(short[2]), int(short[1]))
        if day:
            return datetime.combine(day, time(int(clock[1]), int(clock[2]), int(clock[3])))
    return None
