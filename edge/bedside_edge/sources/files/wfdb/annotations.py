"""Annotated beats. `wfdb.rdann` loops forever on a `## ` note that it does not know."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from bedside_edge.recording import Beats
from bedside_edge.sources.files.beats.repeats import without_doubles
from bedside_edge.sources.files.request import FileError, Request
from bedside_edge.sources.files.wfdb.header import ANNOTATORS, Header
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

# From WFDB's annot(5) and ecgcodes.h.
_BEAT_CODES = frozenset([*range(1, 14), 25, 30, 34, 35, 38, 41])
_SKIP, _CHANNEL, _AUX = 59, 62, 63
_RESOLUTION = re.compile(rb"## time resolution: ([1-9]\d{0,8}(?:\.\d+)?)")
_SAME_BEAT_S = 0.2  # no heart beats again this soon


def annotation_files(header: Header) -> list[Path]:
    return [path for path in map(header.path.with_suffix, ANNOTATORS) if path.is_file()]


def read_beats(request: Request, header: Header, paths: list[Path]) -> tuple[Path, Beats]:
    """The first of the files that lists most beats. Others hold only rhythms, or the odd beats."""
    request.expect(Sensor.RR)
    found, errors = {}, []
    for path in paths:
        try:
            found[path] = _times_s(request, path, header.rate_hz)
        except FileError as error:
            errors.append(error)
    most = max(map(len, found.values()), default=0)
    if errors and not most:
        raise errors[0]
    if not most:
        others = [path.name for path in annotation_files(header) if path not in paths]
        raise request.error(
            f"has no beats in {paths[0].name}, only notes such as rhythms."
            + (f" Pass {others[0]} instead." if others else " Pass the record with its signal.")
        )
    path = next(path for path, times_s in found.items() if len(times_s) > most / 2)
    if path != paths[0]:
        request.warn(f"is read from {path.name}, since {paths[0].name} does not list its beats.")
    return path, Beats(without_doubles(request, found[path]), start=header.start)


def _times_s(request: Request, path: Path, rate_hz: float) -> FloatArray:
    data = path.read_bytes()
    if len(data) % 2 or not data.endswith(b"\0\0"):
        raise request.error(f"is truncated: {path.name} has no end mark. Fetch or copy it again.")
    if resolution := _RESOLUTION.search(data[:256]):
        rate_hz = float(resolution[1])
    leads = [np.sort(beats) / rate_hz for beats in _beats_by_lead(data).values() if beats]
    leads.sort(key=len, reverse=True)
    # A beat may be marked once for each lead. The fullest lead is kept, and the others fill in.
    times_s: FloatArray = leads[0] if leads else np.empty(0)
    for lead in leads[1:]:
        seen = times_s.searchsorted(lead - _SAME_BEAT_S) < times_s.searchsorted(lead + _SAME_BEAT_S)
        times_s = np.union1d(times_s, lead[~seen])
    return times_s


def _beats_by_lead(data: bytes) -> dict[int, list[int]]:
    pairs = iter(np.frombuffer(data, "<u2").tolist())
    leads: dict[int, list[int]] = defaultdict(list)
    sample, beats, at_a_beat = 0, leads[0], False
    for pair in pairs:
        code, value = divmod(pair, 1024)
        if code < _SKIP:
            sample += value
            if at_a_beat := code in _BEAT_CODES:
                beats.append(sample)
        elif code == _SKIP:
            skip = next(pairs, 0) << 16 | next(pairs, 0)
            sample += skip - (skip >> 31 << 32)
        elif code == _CHANNEL:  # of the annotation before it, and of all that follow
            moved = [beats.pop()] if at_a_beat else []
            beats = leads[value % 256]
            beats += moved
        elif code == _AUX:
            for _ in range((value + 1) // 2):
                next(pairs, 0)
    return leads
