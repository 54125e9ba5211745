"""A WFDB header, read as WFDB's header(5) defines it and as databases depart from that.

The wfdb library's own parser refuses odd dates and surplus lines, and reads `2.0e+02` as 2.
"""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.timing.stamps import days

ANNOTATORS = (".atr", ".qrs", ".ecg", ".wqrs", ".gqrs", ".xqrs")  # people's labels first
NO_FILE = "~"
_MAX_BYTES = 1 << 20
_DEFAULT_HZ = 250.0
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_FORMAT = re.compile(r"(\d{1,3})(?:x(\d{1,6}))?(?::(\d{1,6}))?(?:\+(\d{1,12}))?", re.ASCII)
_GAIN = re.compile(rf"({_NUMBER})(?:\(({_NUMBER})\))?(?:/.*)?")


@dataclass(frozen=True)
class Signal:
    file: str
    format: str
    per_frame: int
    skew: int
    offset: int  # bytes before the first sample
    gain: float
    baseline: int
    bits: int
    first: int  # its first value, from which format 8 counts
    label: str


@dataclass(frozen=True)
class Segment:
    name: str
    frames: int


@dataclass(frozen=True)
class Header:
    path: Path
    rate_hz: float  # of frames
    frames: int  # 0 where the files' sizes must tell
    start: datetime | None
    signals: list[Signal]
    segments: list[Segment]  # other records, which hold the signals in turn


def find_header(path: Path) -> Path | None:
    """The header of the record that `path` names: itself, a file of it, or its bare name."""
    if path.suffix == ".hea":
        return path if path.is_file() else None
    if path.suffix in (".dat", ".mat", *ANNOTATORS) and path.is_file():
        header = path.with_suffix(".hea")
    elif not path.exists():
        header = path.with_name(f"{path.name}.hea")
    else:
        return None
    return header if header.is_file() else None


def refuse_capitals(request: Request) -> None:
    """A copy through DOS or an old memory card has names that its header does not give."""
    path = request.path
    if path.suffix.lower() in (".hea", ".dat", *ANNOTATORS) and path.with_suffix(".HEA").is_file():
        raise request.error(
            "is part of a WFDB record whose file names are in capitals. "
            f"Put them in lower case, as in {path.with_suffix('.hea').name.lower()}."
        )


def read_header(request: Request, path: Path) -> Header:
    if path.stat().st_size > _MAX_BYTES:
        raise request.error(f"has a header of over 1 MB ({path.name}). Fetch it again.")
    raw = path.read_bytes()
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    lines = [line.split() for line in re.split(r"[\r\n]", re.sub("[\0\x1a]", "", text))]
    lines = [fields for fields in lines if fields and not fields[0].startswith("#")]
    if not lines:
        raise request.error(f"has an empty header ({path.name}). Fetch it again.")
    (name, *record), *rest = lines
    try:
        segments = _whole(name.partition("/")[2] or "0")
        count = segments or _whole(record[0])
        rate_hz = _real(re.split(r"[/(]", record[1])[0]) if record[1:] else _DEFAULT_HZ
        frames = _whole(record[2]) if record[2:] else 0
        if len(rest) < count or min(count, frames) < 0:
            raise ValueError(f"it announces {count} signal(s) and describes {len(rest)}")
        described = list(enumerate(rest[:count], 1))
        header = Header(
            path,
            rate_hz,
            frames,
            _start(record[3:5]),
            [] if segments else [_signal(fields, number) for number, fields in described],
            [Segment(_name(x[0]), max(0, _whole(x[1]))) for _, x in described if segments],
        )
    except (ValueError, IndexError) as error:
        cause = "a line is cut short" if isinstance(error, IndexError) else error
        raise request.error(
            f"is truncated or damaged: in {path.name}, {cause}. Fetch it again."
        ) from None
    if not header.rate_hz > 0:
        raise request.error(f"gives a sampling rate of {header.rate_hz:g} Hz. Correct {path.name}.")
    return header


def _real(text: str) -> float:
    if len(text) < 40 and re.fullmatch(_NUMBER, text):
        value = float(text.replace(",", "."))
        if value == 0 or 1e-15 < abs(value) < 1e15:
            return value
    raise ValueError(f"{text[:30]!r} stands where a number should")


def _whole(text: str) -> int:
    return round(_real(text))


def _name(text: str) -> str:
    """Files are sought beside the header, whichever folder it was written in."""
    return re.split(r"[/\\]", text)[-1]


def _signal(fields: list[str], number: int) -> Signal:
    file, form, *rest = fields
    if not (layout := _FORMAT.fullmatch(form)):
        raise ValueError(f"{form[:30]!r} is no signal format")
    # Writers leave out numbers from the end, and put the label straight after the last.
    scale = _GAIN.fullmatch(rest[0][:80]) if rest else None
    rest = rest[bool(scale) :]
    numbers: list[int] = []
    while rest and len(numbers) < 5 and re.fullmatch(_NUMBER, rest[0][:40]):
        numbers.append(_whole(rest.pop(0)))
    bits, zero, first = [*numbers, 0, 0, 0][:3]
    return Signal(
        _name(file),
        layout[1],
        per_frame=int(layout[2] or 1) or 1,
        skew=int(layout[3] or 0),
        offset=int(layout[4] or 0),
        gain=(_real(scale[1]) if scale else 0) or 200,
        baseline=_whole(scale[2]) if scale and scale[2] else zero,
        bits=bits,
        first=first,
        label=" ".join(rest) or f"signal {number}",
    )


def _start(fields: list[str]) -> datetime | None:
    """The standard is a time and then a date, day first. Without both there is no start."""
    fields = [part for field in fields for part in re.split(r"(?<=\d)T(?=\d)", field)]
    clocks = [re.fullmatch(r"(?:(\d\d?):)?(\d\d?):(\d\d?(?:\.\d{1,9})?)", x) for x in fields]
    clock, meanings = next(filter(None, clocks), None), next(filter(None, map(days, fields)), None)
    if clock is None or meanings is None:
        return None
    hours, minutes, seconds = map(float, clock.groups("0"))
    midnight = datetime.combine(meanings.get("dmy") or min(meanings.values()), datetime.min.time())
    return midnight + timedelta(hours=hours, minutes=minutes, seconds=seconds)
