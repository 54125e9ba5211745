"""Polar's HRM files, where they hold beat-to-beat intervals."""

import re

import numpy as np

from bedside_edge.recording import Beats
from bedside_edge.sources.files.beats.intervals import in_seconds
from bedside_edge.sources.files.beats.placing import place_beats
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.timing.stamps import days, first_moment
from bedside_proto.epoch import Sensor

_RR_MODE = "238"  # as the recording interval; the others are seconds between heart rates
_MAX_BYTES = 32 << 20  # eight days of beats in UTF-16 take half of this
_SHORTFALL_S = 60


def is_hrm(text: Text) -> bool:
    return any(line.strip().lower() == "[params]" for line in text.head[:10])


def read_hrm(text: Text) -> Beats:
    request = text.request
    request.expect(Sensor.RR)
    if request.path.stat().st_size > _MAX_BYTES:
        raise request.error("is over 32 MB, more than eight days of intervals. Split it.")
    _, *parts = re.split(r"(?m)^[ \t]*\[([\w-]+)\][ \t]*$", "".join(text.blocks()).lower())
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    params = dict(re.findall(r"(?m)^[ \t]*(\w+)[ \t]*=[ \t]*(\S+)", sections.get("params", "")))
    cells = [
        line.split()[0]
        for line in sections.get("hrdata", "").split("\n")
        if line.strip(" \t`").strip()
    ]
    if not cells:
        raise request.error("is truncated: it has no [HRData]. Export or copy it again.")
    if params.get("interval") != _RR_MODE:
        raise request.error(
            "holds a heart rate but no single beats, so it can't be scored. "
            "Record with the watch set to R-R."
        )
    if bad := [cell for cell in cells if not re.fullmatch(r"[0-9]{1,9}", cell)]:
        raise request.error(f"has {bad[0][:30]!r} among its intervals. Correct or delete it.")
    times_s = place_beats(request, in_seconds(request, np.array(cells, dtype=np.float64))).times_s

    if length := re.match(r"([0-9]{1,3}):([0-9]{2}):([0-9]{2})", params.get("length", "")):
        stated_s = 3600 * int(length[1]) + 60 * int(length[2]) + int(length[3])
        if stated_s - times_s[-1] > _SHORTFALL_S:
            request.warn(f"may be truncated: it holds {times_s[-1]:,.0f} s of {stated_s:,} s.")
    day = params.get("date", "")
    start = first_moment(request, [params.get("starttime", "")], day if days(day) else None)
    return Beats(times_s, start=start)
