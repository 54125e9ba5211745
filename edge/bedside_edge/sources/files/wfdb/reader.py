"""One signal of a WFDB record, or its annotated beats."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bedside_edge.recording import Recording
from bedside_edge.sources.files.channels.channel import Channel
from bedside_edge.sources.files.channels.choice import choose_channel
from bedside_edge.sources.files.plan import plan_samples
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.wfdb.annotations import annotation_files, read_beats
from bedside_edge.sources.files.wfdb.header import ANNOTATORS, NO_FILE, Header, Signal, read_header
from bedside_edge.sources.files.wfdb.signals import read_spans, stored_frames
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_EXCERPTS, _EXCERPT_SAMPLES = 4, 8000


@dataclass(frozen=True)
class _Part:
    """A stretch of one signal. Without a header of its own it is a gap."""

    frames: int
    source: tuple[Header, Signal] | None = None


def read_wfdb(request: Request, header_path: Path) -> Recording:
    header = read_header(request, header_path)
    signal_files = {signal.file for signal in header.signals}
    annotations = [path for path in annotation_files(header) if path.name not in signal_files]
    asked = request.path.suffix in ANNOTATORS and request.path.name not in signal_files
    if asked and request.sensor is not Sensor.SPO2:
        return read_beats(request, header, [request.path])[1]
    if request.sensor is Sensor.RR or not (header.signals or header.segments):
        if not annotations:
            raise request.lacks(f"has no beat annotations ({', '.join(ANNOTATORS)}) beside it.")
        return read_beats(request, header, annotations)[1]

    segments = _segments(request, header)
    signals = next(iter(segments.values()), header).signals
    parts = partial(_parts, request, header, segments)
    present = [bool(segments) or (header_path.parent / each.file).is_file() for each in signals]
    channels = [
        Channel(
            # Monitors call their chest lead V, which in a table would be volts.
            "lead V" if signal.label == "V" else signal.label,
            partial(
                lambda each, there: _excerpt(request, parts(each) if there else []), signal, ok
            ),
            header.rate_hz * signal.per_frame,
            offered=ok or not any(present),
        )
        for signal, ok in zip(signals, present, strict=True)
    ]
    # Without its file a channel can't be judged, but its label still tells which one is wanted.
    heart = [i for i, c in enumerate(channels) if c.sensor in (Sensor.ECG, Sensor.BCG)]
    sought = request.sensor is not Sensor.SPO2 and request.channel is None
    if sought and not any(present[i] for i in heart or range(len(signals))):
        missing = f"lacks its signal file {signals[next(iter(heart), 0)].file}"
        if not annotations or request.sensor is not None:
            raise request.error(f"{missing}. Put that in the same folder.")
        path, beats = read_beats(request, header, annotations)
        request.warn(f"{missing}, so the beats in {path.name} are used.")
        return beats

    index = choose_channel(request, channels)
    chosen, per_frame = parts(signals[index]), signals[index].per_frame
    if not any(part.source for part in chosen):
        raise request.error("has no samples: its signal file is empty, or its length is not given.")
    count = per_frame * sum(part.frames for part in chosen)
    plan = plan_samples(request, channels[index].sensor, channels[index].rate_hz, count)
    read = [read_spans(request, *p.source, [range(p.frames)]) for p in chosen if p.source]
    before = np.cumsum([per_frame * part.frames * bool(part.source) for part in chosen])
    missing_samples = np.array([per_frame * part.frames * (not part.source) for part in chosen])
    samples = read[0] if len(read) == 1 else np.concatenate(read)
    return plan.filled(plan.with_gaps(samples, before, missing_samples), header.start)


def _segments(request: Request, header: Header) -> dict[str, Header]:
    segments = {}
    for name in dict.fromkeys(each.name for each in header.segments if each.name != NO_FILE):
        path = header.path.with_name(f"{name}.hea")
        if not path.is_file():
            raise request.error(f"lacks its segment {path.name}. Put that in the same folder.")
        segments[name] = read_header(request, path)
    if header.segments and not (segments and all(each.signals for each in segments.values())):
        raise request.error("has a segment without signals. Fetch it again.")
    return segments


def _parts(
    request: Request, header: Header, segments: dict[str, Header], signal: Signal
) -> list[_Part]:
    if not segments:
        frames = stored_frames(request, header, signal)
        return [_Part(frames, (header, signal))] if frames else []
    first = next(iter(segments.values())).signals
    namesakes = [each for each in first if each.label == signal.label]
    place = next(i for i, each in enumerate(namesakes) if each is signal)
    parts = []
    for segment in header.segments:
        own = segments.get(segment.name)
        found = [
            each
            for each in (own.signals if own and segment.frames else [])
            if (each.label, each.per_frame) == (signal.label, signal.per_frame)
        ][place:]
        if own and found and found[0].file != NO_FILE:
            frames = min(segment.frames, stored_frames(request, own, found[0]))
            parts += [_Part(frames, (own, found[0])), _Part(segment.frames - frames)]
        else:
            parts.append(_Part(segment.frames))
    return [part for part in parts if part.frames]


def _excerpt(request: Request, parts: list[_Part]) -> FloatArray:
    """Stretches from all through the longest part."""
    longest = max(parts, key=lambda part: part.frames * bool(part.source), default=None)
    if longest is None or longest.source is None:
        return np.empty(0)
    frames, length = longest.frames, max(1, _EXCERPT_SAMPLES // longest.source[1].per_frame)
    firsts = range(0, frames, max(length, -(-frames // _EXCERPTS)))
    return read_spans(request, *longest.source, [range(frames)[at : at + length] for at in firsts])
