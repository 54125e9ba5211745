"""EDF, EDF+ and BDF, with the gaps of discontinuous files kept."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bedside_edge.recording import Recording, check_duration
from bedside_edge.sources.files.channels import choose_channel, sensor_named
from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

if TYPE_CHECKING:
    from edfio import Bdf, Edf

_EDF, _BDF = b"0       ", b"\xffBIOSEMI"
_BLOCK = 256  # bytes of the fixed header, and of each signal's
_BATCH_BYTES = 8 << 20  # edfio decodes every channel of a BDF at once, so it gets a part at a time
_DAMAGED = "has a damaged header ({}). Export it again."
_ONSET = re.compile(rb"[+-]\d{1,12}(\.\d*)?(?=[\x14\x15])")


@dataclass(frozen=True)
class _Frame:
    """Where things lie in the file. edfio tells neither the records' onsets nor a shortfall."""

    header: bytes
    records: int
    record_bytes: int
    onset_bytes: slice | None


def is_edf(path: Path, opening: bytes) -> bool:
    if opening.startswith(_BDF) or path.suffix.lower() in (".edf", ".bdf"):
        return True
    return opening.startswith(_EDF) and b"\n" not in opening[:_BLOCK]


def read_edf(request: Request) -> Recording:
    frame = _frame(request)
    with request.damage_reported(_DAMAGED):
        first = _decoded(frame, next(_batches(request, frame, 1)))
        labels = [signal.label for signal in first.signals]
        counts = [signal.samples_per_data_record for signal in first.signals]
        record_s = first.data_record_duration
    if not labels or not record_s > 0:
        raise request.error("holds annotations but no signal. Pass the recording itself.")
    resampled = [i for i, label in enumerate(labels) if sensor_named(label) is Sensor.RR]
    if request.sensor is Sensor.RR:
        raise request.error("holds waveforms, not intervals. Leave out --signal rr.")
    index = choose_channel(request, labels, skip=resampled)
    count = counts[index]
    plan = request.plan(sensor_named(labels[index]), count / record_s, count * frame.records)

    parts, onsets_s = [], []
    for batch in _batches(request, frame, max(1, _BATCH_BYTES // frame.record_bytes)):
        with request.damage_reported(_DAMAGED):
            parts.append(_decoded(frame, batch).signals[index].data)
        if frame.onset_bytes:
            for at in range(0, len(batch), frame.record_bytes):
                onset = _ONSET.match(
                    batch, at + frame.onset_bytes.start, at + frame.onset_bytes.stop
                )
                onsets_s.append(float(onset[0]) if onset else np.nan)
    samples = np.concatenate(parts)
    if (late_s := _lateness_s(request, frame, np.array(onsets_s), record_s)).size:
        check_duration(late_s[-1] + frame.records * record_s)
        missing = np.diff(np.rint(late_s * count / record_s)).astype(np.int64)
        gaps = np.flatnonzero(missing)
        samples = plan.with_gaps(samples, (gaps + 1) * count, missing[gaps])
    return plan.filled(samples, _start(first))


def _frame(request: Request) -> _Frame:
    with request.path.open("rb") as file:
        header = file.read(_BLOCK)
        if not header.startswith((_EDF[:1], _BDF)):
            raise request.error("does not begin as an EDF or BDF file does. Check its format.")
        truncated = request.error("is truncated within its header. Export or copy it again.")
        if len(header) < _BLOCK:
            raise truncated
        with request.damage_reported(_DAMAGED):
            announced, signals = int(header[236:244]), int(header[252:256])
        header += file.read(_BLOCK * max(0, signals))
    if len(header) < _BLOCK * (signals + 1):
        raise truncated
    with request.damage_reported(_DAMAGED):
        counts = [int(header[_BLOCK + 216 * signals + 8 * i :][:8]) for i in range(signals)]
    if not counts or min(counts) < 0 or not sum(counts):
        raise request.error("has no signal in its header. Export it again.")
    edges = (np.cumsum([0, *counts]) * (3 if header.startswith(_BDF) else 2)).tolist()
    notes = [i for i in range(signals) if header[_BLOCK + 16 * i + 1 :][:14] == b"DF Annotations"]

    records = (request.path.stat().st_size - len(header)) // edges[-1]
    if records < max(1, announced):
        of = f" of the {announced:,} that its header announces" if announced > 0 else ""
        raise request.error(
            f"is truncated: it holds {records:,} data records{of}. Export or copy it again."
        )
    if records > announced:
        request.warn(f"was not closed by its recorder. Its {records:,} whole records are read.")
    onset_bytes = slice(edges[notes[0]], edges[notes[0] + 1]) if notes else None
    return _Frame(header, records, edges[-1], onset_bytes)


def _batches(request: Request, frame: _Frame, records: int) -> Iterator[bytes]:
    with request.path.open("rb") as file:
        file.seek(len(frame.header))
        for done in range(0, frame.records, records):
            yield file.read(min(records, frame.records - done) * frame.record_bytes)


def _decoded(frame: _Frame, records: bytes) -> "Edf | Bdf":
    import edfio

    read = edfio.read_bdf if frame.header.startswith(_BDF) else edfio.read_edf
    return read(frame.header + records, header_encoding="latin-1")


def _lateness_s(
    request: Request, frame: _Frame, onsets_s: FloatArray, record_s: float
) -> FloatArray:
    """How much later each record starts than it would without gaps. Empty if none does."""
    late_s: FloatArray = onsets_s - onsets_s[:1] - record_s * np.arange(len(onsets_s))
    # Writers round onsets, so a record may seem to start a little early.
    if late_s.size and (np.diff(late_s) > -record_s / 2).all() and np.isfinite(late_s[0]):
        return np.maximum.accumulate(late_s)
    if frame.header[195:197] == b"+D":
        raise request.error(
            "has gaps, but its records' times are missing or out of order. Export it again."
        )
    return np.empty(0)


def _start(edf: "Edf | Bdf") -> datetime | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return datetime.combine(edf.startdate, edf.starttime)
    except (ValueError, LookupError, OverflowError):  # anonymised or malformed
        return None
