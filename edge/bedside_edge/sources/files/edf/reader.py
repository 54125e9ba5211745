"""One channel of an EDF or BDF file, with the gaps of a discontinuous one kept."""

from datetime import timedelta
from functools import cache, partial
from typing import Any

import numpy as np

from bedside_edge.recording import Beats, Recording, check_duration
from bedside_edge.sources.files.beats.intervals import in_seconds
from bedside_edge.sources.files.beats.placing import place_beats
from bedside_edge.sources.files.channels.channel import Channel
from bedside_edge.sources.files.channels.choice import choose_channel
from bedside_edge.sources.files.channels.labels import sensor_named
from bedside_edge.sources.files.edf.header import DAMAGED, Header, read_header
from bedside_edge.sources.files.plan import plan_samples
from bedside_edge.sources.files.request import Request
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_BATCH_BYTES = 8 << 20  # edfio decodes every channel of a BDF at once, so it gets a part at a time
_EXCERPTS, _EXCERPT_S = 16, 20
_MAX_INTERVALS = 2_000_000  # eight days at 170 beats a minute


def read_edf(request: Request) -> Recording:
    header = read_header(request)
    records = _record_count(request, header)
    signals = _signals(request, header, _records(request, header, 0, 1))
    if not signals:
        raise request.lacks("holds annotations but no signal. Pass the recording itself.")
    excerpts = cache(partial(_excerpts, request, header, records))
    channels = [
        Channel(
            signal.label,
            partial(lambda index: _samples(request, excerpts()[index]), index),
            signal.samples_per_data_record / header.record_s if header.record_s else None,
            # Intervals at a steady rate were resampled.
            offered=not header.record_s or sensor_named(signal.label) is not Sensor.RR,
        )
        for index, signal in enumerate(signals)
    ]
    if request.sensor is Sensor.RR and header.record_s:
        raise request.error("holds waveforms, not intervals. Leave out --signal rr.")
    index = choose_channel(request, channels)
    channel, count = channels[index], signals[index].samples_per_data_record
    if channel.rate_hz is None:
        return _beats(request, header, records, index, channel, count)

    plan = plan_samples(request, channel.sensor, channel.rate_hz, count * records)
    samples, onsets_s = _read_channel(request, header, records, index, count)
    if (late_s := _lateness_s(request, header, onsets_s)).size:
        check_duration(late_s[-1] + records * header.record_s)
        missing = np.diff(np.rint(late_s * channel.rate_hz)).astype(np.int64)
        gaps = np.flatnonzero(missing)
        samples = plan.with_gaps(samples, (gaps + 1) * count, missing[gaps])
    start = header.start
    if start and onsets_s.size and 0 < onsets_s[0] < 1e8:
        start += timedelta(seconds=onsets_s[0])
    return plan.filled(samples, start)


def _record_count(request: Request, header: Header) -> int:
    announced, stored = header.announced, header.stored
    if stored < max(1, announced - 1):
        of = f" of the {announced:,} that its header announces" if announced > 0 else ""
        raise request.error(
            f"is truncated: it holds {stored:,} data records{of}. Export or copy it again."
        )
    if stored < announced:
        request.warn(f"has its last record cut short. Its {stored:,} whole records are read.")
    if stored <= announced:
        return stored
    # A recorder that lost power leaves its count behind. Other surplus bytes are no signal.
    if announced > 0:
        onsets_s = header.onsets_s(_records(request, header, announced - 1, 2))
        timed = onsets_s.size and np.isfinite(onsets_s[0])
        if not (onsets_s[1] > onsets_s[0] if timed else stored > 2 * announced):
            request.warn(
                f"has bytes for {stored - announced:,} more record(s) than the {announced:,} that "
                "its header announces. They are left out."
            )
            return announced
    request.warn(f"was not closed by its recorder. Its {stored:,} whole records are read.")
    return stored


def _records(request: Request, header: Header, first: int, count: int) -> bytes:
    with request.path.open("rb") as file:
        file.seek(len(header.mended) + first * header.record_bytes)
        return file.read(count * header.record_bytes)


def _signals(request: Request, header: Header, records: bytes) -> Any:
    import edfio

    read = edfio.read_bdf if header.is_bdf else edfio.read_edf
    with request.damage_reported(DAMAGED):
        return read(header.mended + records, header_encoding="latin-1").signals


def _samples(request: Request, signal: Any) -> FloatArray:
    with request.damage_reported(DAMAGED):
        return np.asarray(signal.data)


def _excerpts(request: Request, header: Header, records: int) -> Any:
    """Every signal, over stretches from all through the file."""
    fitting = _BATCH_BYTES // _EXCERPTS // header.record_bytes
    length = max(1, int(min(_EXCERPT_S / (header.record_s or 1), fitting)))
    firsts = range(0, records, max(length, records // _EXCERPTS))
    parts = [_records(request, header, first, min(length, records - first)) for first in firsts]
    return _signals(request, header, b"".join(parts))


def _read_channel(
    request: Request, header: Header, records: int, index: int, count: int
) -> tuple[FloatArray, FloatArray]:
    """Its samples, and the onsets of the records."""
    samples, onsets_s = np.empty(records * count), []
    step = max(1, _BATCH_BYTES // header.record_bytes)
    for first in range(0, records, step):
        batch = _records(request, header, first, min(step, records - first))
        part = _samples(request, _signals(request, header, batch)[index])
        samples[first * count :][: len(part)] = part
        onsets_s.append(header.onsets_s(batch))
    return samples, np.concatenate(onsets_s)


def _lateness_s(request: Request, header: Header, onsets_s: FloatArray) -> FloatArray:
    """How much later each record starts than it would without gaps. Empty if none does."""
    late_s: FloatArray = onsets_s - onsets_s[:1] - header.record_s * np.arange(len(onsets_s))
    # Writers round onsets, so a record may seem to start a little early.
    if late_s.size and (np.diff(late_s) > -header.record_s / 2).all() and np.isfinite(late_s[0]):
        return np.maximum.accumulate(late_s)
    if header.has_gaps:
        raise request.error(
            "has gaps, but its records' times are missing or out of order. Export it again."
        )
    return np.empty(0)


def _beats(
    request: Request, header: Header, records: int, index: int, channel: Channel, count: int
) -> Beats:
    """EDF+ keeps intervals as one value to a record, in records of no length."""
    if count != 1 or (request.sensor or channel.sensor) not in (None, Sensor.RR):
        raise request.error(DAMAGED.format("its records last 0 s, so it has no sampling rate"))
    if records > _MAX_INTERVALS:
        raise request.error("has more intervals than eight days hold. Split it.")
    values, onsets_s = _read_channel(request, header, records, index, count)
    placed = place_beats(
        request,
        in_seconds(request, values, channel.label),
        stamps_s=onsets_s if onsets_s.size else None,
    )
    return placed.counted_from(header.start)
