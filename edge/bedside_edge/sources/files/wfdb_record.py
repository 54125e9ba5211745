"""WFDB records, as PhysioNet publishes them: a header, signal files and annotation files."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from bedside_edge.recording import Beats, Recording
from bedside_edge.sources.files.channels import choose_channel, sensor_named
from bedside_edge.sources.files.request import Request
from bedside_proto.epoch import Sensor

_ANNOTATORS = (".atr", ".qrs", ".ecg", ".wqrs", ".gqrs", ".xqrs")  # people's labels first
_DAMAGED = "is not a readable WFDB record ({}). Fetch it again."
_MAX_HEADER_BYTES = 1 << 20
_MAX_SKEW = 1 << 20  # samples; wfdb makes room for a skew without checking it

# From WFDB's signal(5). The FLAC formats have no fixed size.
_BYTES_A_SAMPLE = {
    "8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4,
    "212": 3 / 2, "310": 4 / 3, "311": 4 / 3, "508": 0, "516": 0, "524": 0,
}  # fmt: skip

# From WFDB's annot(5) and ecgcodes.h.
_BEAT_CODES = frozenset([*range(1, 14), 25, 30, 34, 35, 38, 41])
_SKIP, _AUX = 59, 63
_RESOLUTION = re.compile(rb"## time resolution: ([1-9]\d{0,8}(?:\.\d+)?)")


def find_header(path: Path) -> Path | None:
    """The header of the record that `path` names: itself, a file of it, or its bare name."""
    if path.suffix == ".hea":
        return path if path.is_file() else None
    if path.suffix in (".dat", *_ANNOTATORS) and path.is_file():
        header = path.with_suffix(".hea")
    elif not path.exists():
        header = path.with_name(f"{path.name}.hea")
    else:
        return None
    return header if header.is_file() else None


def refuse_capitals(request: Request) -> None:
    """A copy through DOS or an old memory card has names that wfdb would not find."""
    path = request.path
    if path.suffix.lower() in (".hea", ".dat", *_ANNOTATORS) and path.with_suffix(".HEA").is_file():
        raise request.error(
            "is part of a WFDB record whose file names are in capitals. "
            f"Put them in lower case, as in {path.with_suffix('.hea').name.lower()}."
        )


def read_wfdb(request: Request, header_path: Path) -> Recording:
    header = _header(request, header_path)
    start = header.base_datetime
    if request.path.suffix in _ANNOTATORS:
        return _beats(request, request.path, header.fs, start)
    annotations = next(filter(Path.is_file, map(header_path.with_suffix, _ANNOTATORS)), None)
    if request.sensor is Sensor.RR or not header.n_sig:
        if annotations is None:
            raise request.error(f"has no beat annotations ({', '.join(_ANNOTATORS)}) beside it.")
        return _beats(request, annotations, header.fs, start)

    parts = _segments(request, header_path, header)
    labels = _labels(parts[0])
    index = choose_channel(request, labels)
    if parts[0] is header and not (header_path.parent / header.file_name[index]).is_file():
        missing = f"lacks its signal file {header.file_name[index]}"
        if annotations is None or request.sensor is not None:
            raise request.error(f"{missing}. Put that in the same folder.")
        request.warn(f"{missing}, so the beats in {annotations.name} are used.")
        return _beats(request, annotations, header.fs, start)

    stored = sum(_stored_frames(request, header_path.parent, part, labels[index]) for part in parts)
    per_frame = parts[0].samps_per_frame[index] or 1
    frames = header.sig_len or stored
    if not frames:
        raise request.error("has no samples: its signal file is empty.")
    plan = request.plan(sensor_named(labels[index]), header.fs * per_frame, frames * per_frame)
    import wfdb

    with request.damage_reported(_DAMAGED):
        record = wfdb.rdrecord(_record_name(header_path), channels=[index], smooth_frames=False)
        samples = record.e_p_signal[0]
    return plan.filled(samples, start)


def _record_name(header_path: Path) -> str:
    # Absolute, so that wfdb can't take it for the address of a cloud bucket.
    return str(header_path.absolute().with_suffix(""))


def _header(request: Request, path: Path) -> Any:
    import wfdb

    if "::" in _record_name(path):  # wfdb would read it as a chain of addresses
        raise request.error("has '::' in its path, which WFDB does not allow. Rename it.")
    size = path.stat().st_size
    if not 0 < size <= _MAX_HEADER_BYTES:
        what = "an empty header" if size == 0 else "a header of over 1 MB"
        raise request.error(f"has {what} ({path.name}). Fetch it again.")
    with request.damage_reported(_DAMAGED):
        header = wfdb.rdheader(_record_name(path))
    if not header.fs > 0:
        raise request.error(f"gives a sampling rate of {header.fs} Hz. Correct {path.name}.")
    if isinstance(header, wfdb.Record) and len(header.file_name or []) != header.n_sig:
        raise request.error(
            f"is truncated or damaged: {path.name} announces {header.n_sig} signal(s) and "
            f"describes {len(header.file_name or [])}. Fetch it again."
        )
    return header


def _segments(request: Request, path: Path, header: Any) -> list[Any]:
    """The headers that describe signals: the record's own, or those of its segments."""
    if not hasattr(header, "seg_name"):
        return [header]
    paths = [path.with_name(f"{name}.hea") for name in header.seg_name if name != "~"]
    if missing := [path.name for path in paths if not path.is_file()]:
        raise request.error(f"lacks its segment {missing[0]}. Put that in the same folder.")
    parts = [_header(request, path) for path in paths]
    if not parts or any(hasattr(part, "seg_name") or not part.n_sig for part in parts):
        raise request.error("has a segment without signals. Fetch it again.")
    return parts


def _labels(header: Any) -> list[str]:
    return [name or f"signal {i + 1}" for i, name in enumerate(header.sig_name)]


def _stored_frames(request: Request, folder: Path, header: Any, label: str) -> int:
    """Frames in the file that holds `label`, which must have all that the header announces."""
    labels = _labels(header)
    if label not in labels or header.file_name[labels.index(label)] == "~":
        return 0
    index = labels.index(label)
    name, form = header.file_name[index], header.fmt[index]
    if form not in _BYTES_A_SAMPLE or any((skew or 0) > _MAX_SKEW for skew in header.skew):
        raise request.error("has an unknown signal format or skew in its header. Fetch it again.")
    if not (folder / name).is_file():
        raise request.error(f"lacks its signal file {name}. Put that in the same folder.")
    per_frame = sum(
        count or 1
        for count, other in zip(header.samps_per_frame, header.file_name, strict=True)
        if other == name
    )
    if not _BYTES_A_SAMPLE[form]:
        return int(header.sig_len or 0)
    size = max(0, (folder / name).stat().st_size - (header.byte_offset[index] or 0))
    frames = int(size / (_BYTES_A_SAMPLE[form] * per_frame) + 1e-6)
    if frames < (header.sig_len or 0):
        raise request.error(
            f"is truncated: {name} holds {frames:,} of the {header.sig_len:,} samples that its "
            "header announces. Fetch or copy it again."
        )
    return frames


def _beats(request: Request, path: Path, rate_hz: float, start: datetime | None) -> Beats:
    """Decoded here because `wfdb.rdann` loops forever on a `## ` note that it does not know."""
    data = path.read_bytes()
    if len(data) % 2 or not data.endswith(b"\0\0"):
        raise request.error(f"is truncated: {path.name} has no end mark. Fetch or copy it again.")
    if resolution := _RESOLUTION.search(data[:256]):
        rate_hz = float(resolution[1])
    pairs = iter(np.frombuffer(data, "<u2").tolist())
    sample, beats = 0, []
    for pair in pairs:
        code, value = divmod(pair, 1024)
        if code == _SKIP:
            skip = next(pairs, 0) << 16 | next(pairs, 0)
            sample += skip - (skip >> 31 << 32)
        elif code == _AUX:
            for _ in range((value + 1) // 2):
                next(pairs, 0)
        elif code < _SKIP:
            sample += value
            if code in _BEAT_CODES:
                beats.append(sample)
    if not beats:
        raise request.error(f"has no beats in {path.name}.")
    return Beats(np.sort(beats) / rate_hz, start=start)
