"""A table read as heartbeats: intervals, or the beats' own times."""

import numpy as np

from bedside_edge.recording import Beats
from bedside_edge.sources.files.beats import intervals
from bedside_edge.sources.files.beats.placing import place_beats
from bedside_edge.sources.files.beats.repeats import without_doubles
from bedside_edge.sources.files.beats.rows import Rows, one_row_a_beat, signs_mark_beats
from bedside_edge.sources.files.channels.labels import sensor_named
from bedside_edge.sources.files.channels.shapes import is_ecg
from bedside_edge.sources.files.table.columns import Table, rises
from bedside_edge.sources.files.table.layout import preamble
from bedside_edge.sources.files.table.layout.cells import Kind
from bedside_edge.sources.files.table.roles import labelled_unit_s
from bedside_edge.sources.files.table.timing import (
    UNIT_NAMES,
    clock_in_seconds,
    clock_zero,
    find_start,
    known_unit_s,
    moment,
    possible_units_s,
)
from bedside_edge.sources.files.timing.clock import typical_step
from bedside_edge.sources.files.timing.stamps import DAY_S, UNIX_S
from bedside_proto.epoch import Sensor

_DOUBT = "has values that look like a waveform, not intervals."
_JUDGED = 20_000


def holds_intervals(table: Table) -> bool:
    """Judge a column that has no telling label."""
    unit = intervals.unit_s(table.values)
    if unit is None:
        return False
    found = intervals.look_like_intervals(table.values)
    if table.clock is not None:
        beat_s = float(np.median(table.values[table.values > 0])) * unit
        step = typical_step(table.clock.times_s)
        if (known_s := known_unit_s(table)) is not None and 0.7 < step * known_s / beat_s < 2:
            return True
        # Beats that were lost, or rows without one, put the clock's step further off.
        units_s = [known_s] if known_s else possible_units_s(table)
        found = found and any(0.3 < step * each / beat_s < 10 for each in units_s)
    if found:
        table.request.warn(
            f"does not name its values and is read as intervals in {UNIT_NAMES[unit]}."
        )
    return found


def from_intervals(table: Table) -> Beats:
    request, values = table.request, table.values
    if request.rate_hz:
        request.warn("holds intervals, so --rate is not used.")
    if request.sensor and sensor_named(table.label) is not Sensor.RR:
        _doubt_a_waveform(table)
    signed = signs_mark_beats(values)
    intervals_s = intervals.in_seconds(request, abs(values) if signed else values, table.label)
    usual_step_s = float(np.nanmedian(intervals_s) * np.isfinite(values).mean())
    clock = clock_in_seconds(table, usual_step_s)
    rows = Rows(intervals_s, clock.times_s if clock else None, table.doubted)
    if signed:
        rows = rows[np.append(True, values[1:] != values[:-1])]
    if table.several_a_row and clock is None:  # then a row is a second, and may have no beat
        rows = rows[np.isfinite(rows.intervals_s)]
    rows = one_row_a_beat(request, rows)
    opening = rows.intervals_s[:_JUDGED]
    if intervals.look_like_a_waveform(opening) and is_ecg(opening):
        raise request.error(
            f"{_DOUBT} If it is an ECG, pass --signal ecg --channel {table.label or 1!r}."
        )
    placed = place_beats(request, rows.intervals_s, stamps_s=rows.stamps_s, doubted=rows.doubted)

    start = find_start(table, clock, placed.first_s)
    column = table.roles.clock
    elapsed = clock and not clock.zero and column and column.kind is Kind.NUMBER
    if elapsed and table.roles.wall_clock is None:
        return placed.counted_from(start)
    return Beats(placed.times_s, start=start)


def _doubt_a_waveform(table: Table) -> None:
    """Raw converter counts lie in the range of intervals in ms, so --signal rr can be a mistake."""
    values = table.opening
    if is_ecg(values) and not intervals.vary_as_beats_do(values):
        rate = "" if table.clock else ", and pass its rate, as in --rate 250"
        raise table.request.error(f"{_DOUBT} Leave out --signal rr{rate}.")
    if intervals.look_like_a_waveform(values):
        table.request.warn(f"{_DOUBT} Check --signal rr.")


def as_beat_times(table: Table, rate_hz: float | None) -> Beats | None:
    request, times = table.request, table.values[np.isfinite(table.values)]
    if table.roles.values is not None and not rises(times, repeats=True):
        return None
    listed, times = len(times), times[np.append(True, times[1:] != times[:-1])]
    # Over two beats, so that a second mark of each does not count as the usual step.
    step = float(np.median(times[2:] - times[:-2])) / 2 if len(times) > 2 else np.ptp(times)
    whole = bool((times == np.rint(times)).all())
    unit = labelled_unit_s(table.label) if table.roles.values else 1.0
    if unit is None and whole and times[0] < UNIX_S[0]:
        if rate_hz is None and step > 1 / intervals.BEAT_S[0]:
            raise request.error(
                "seems to list beats by sample number, so it needs their rate. "
                "Pass it, as in --rate 250, or --rate 1000 for milliseconds."
            )
        unit = 1 / (rate_hz or 1)
    unit = unit or intervals.unit_s(np.array([step])) or (1e-9 if times[0] > 1e18 else 1)
    if not intervals.BEAT_S[0] <= step * unit <= intervals.BEAT_S[1] or (whole and unit >= 1):
        if table.roles.values is None:
            raise request.error("has times, but no samples or intervals. Export it again.")
        return None
    times_s, start = times * unit, None
    if table.roles.values is None or times_s[0] > DAY_S:
        zero = table.clock.zero if table.clock else clock_zero(times_s[0], unit)
        start = moment(zero, times_s[0])
        times_s = (times_s - times_s[0]).round(6)
    if listed < len(table.values):
        request.warn(f"lacks {len(table.values) - listed:,} beat time(s).")
    times_s = without_doubles(request, times_s)
    return Beats(times_s, start=start or preamble.stated_start(request, table.layout.notes))
