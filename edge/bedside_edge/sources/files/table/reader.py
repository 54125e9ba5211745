"""CSV and text: one reader for samples, intervals and beat times, whoever wrote them."""

from dataclasses import replace

import numpy as np

from bedside_edge.recording import Beats, Recording
from bedside_edge.sources.files.beats import intervals, placing
from bedside_edge.sources.files.channels.labels import sensor_named
from bedside_edge.sources.files.plan import check_limits, plan_samples
from bedside_edge.sources.files.table import preamble
from bedside_edge.sources.files.table.columns import Table, load_table, rises
from bedside_edge.sources.files.table.layout import find_layout
from bedside_edge.sources.files.table.roles import find_roles, head_values, labelled_unit_s
from bedside_edge.sources.files.table.timing import (
    MIDDLE_STEP_S,
    UNIT_NAMES,
    UNIX_S,
    clock_in_seconds,
    clock_zero,
    find_start,
    known_unit_s,
    moment,
    possible_units_s,
)
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.timing.clock import find_anchors, typical_step
from bedside_edge.sources.files.timing.resampling import place_samples
from bedside_edge.sources.files.timing.stamps import DAY_S
from bedside_proto.epoch import Sensor


def read_table(text: Text) -> Recording:
    request = text.request
    layout = find_layout(text)
    roles = find_roles(text, layout)
    named = sensor_named(roles.values.label) if roles.values else Sensor.RR
    sensor = request.sensor or named
    if roles.values is None and sensor is Sensor.SPO2:
        raise request.lacks("has times but no SpO2 channel. Pass the oximeter's file.")
    stated_hz = preamble.stated_rate_hz(layout.preamble)
    rate_hz = request.rate_hz or stated_hz
    if (
        sensor is not Sensor.RR
        and rate_hz
        and roles.values
        and not rises(head_values(roles.values))
    ):
        fewest_rows = request.path.stat().st_size / (4 * layout.line_chars)  # even in UTF-16
        check_limits(
            request, named or preamble.stated_sensor(layout.preamble), rate_hz, fewest_rows
        )

    table = load_table(text, layout, roles)
    if sensor is not Sensor.SPO2 and not np.isfinite(table.values).any():
        raise request.error(f"has no numbers in {table.label or 'its column'!r}. Export it again.")
    if sensor in (None, Sensor.RR) and (beats := _as_beat_times(table, rate_hz)):
        return beats
    if sensor is Sensor.RR or (sensor is None and not rate_hz and _holds_intervals(table)):
        if request.rate_hz:
            request.warn("holds intervals, so --rate is not used.")
        return _from_intervals(table)
    if roles.values is None:
        raise request.error("has times but no samples. Export it again.")
    if sensor is Sensor.SPO2:
        return _from_samples(_without_rows_between(table), Sensor.SPO2, stated_hz)
    return _from_samples(table, named or preamble.stated_sensor(layout.preamble), stated_hz)


def _without_rows_between(table: Table) -> Table:
    """Beside a waveform, a slow signal has a value on one row in many."""
    rows = np.flatnonzero(np.isfinite(table.values))
    if table.clock is None or len(rows) < 3 or np.median(np.diff(rows)) < 2:
        return table
    clock = replace(table.clock, times_s=table.clock.times_s[rows])
    return replace(table, values=table.values[rows], clock=clock)


def _holds_intervals(table: Table) -> bool:
    """Judge a column that has no telling label."""
    unit = intervals.unit_s(table.values)
    if unit is None:
        return False
    if table.clock is None:
        found = intervals.look_like_intervals(table.values)
    else:
        beat_s = float(np.median(table.values[table.values > 0])) * unit
        step_s = typical_step(table.clock.times_s)
        if (known_s := known_unit_s(table)) is not None:
            return bool(0.7 < step_s * known_s / beat_s < 2)
        fits = any(0.7 < step_s * each / beat_s < 2 for each in possible_units_s(table))
        found = fits and intervals.look_like_intervals(table.values)
    if found:
        table.request.warn(
            f"does not name its values and is read as intervals in {UNIT_NAMES[unit]}. "
            "If they are samples, pass --rate."
        )
    return found


def _as_beat_times(table: Table, rate_hz: float | None) -> Beats | None:
    request, times = table.request, table.values[np.isfinite(table.values)]
    if table.roles.values is not None and not rises(times):
        return None
    step = float(np.median(np.diff(times))) if len(times) > 1 else 0
    whole = bool((times == np.rint(times)).all())
    unit = labelled_unit_s(table.label) if table.roles.values else 1.0
    if unit is None and whole and times[0] < UNIX_S[0]:
        if rate_hz is None and step > 1 / intervals.BEAT_S[0]:
            raise request.error(
                "seems to list beats by sample number, so it needs their rate. "
                "Pass it, as in --rate 250, or --rate 1000 for milliseconds."
            )
        unit = 1 / (rate_hz or 1)
    unit = unit or intervals.unit_s(np.diff(times)) or (1e-9 if times[0] > 1e18 else 1)
    if not intervals.BEAT_S[0] <= step * unit <= intervals.BEAT_S[1] or (whole and unit >= 1):
        if table.roles.values is None:
            raise request.error("has times, but no samples or intervals. Export it again.")
        return None
    times_s, start = times * unit, None
    if table.roles.values is None or times_s[0] > DAY_S:
        zero = table.clock.zero if table.clock else clock_zero(times_s[0], unit)
        start = moment(zero, times_s[0])
        times_s = (times_s - times_s[0]).round(6)
    if len(times) < len(table.values):
        request.warn(f"lacks {len(table.values) - len(times):,} beat time(s).")
    return Beats(times_s, start=start or preamble.stated_start(request, table.layout.preamble))


def _from_intervals(table: Table) -> Beats:
    # Beside a waveform or a heart rate, most rows have no interval to report.
    present = np.isfinite(table.values)
    rows = present if present.mean() < 0.5 and table.clock else slice(None)
    intervals_s = intervals.in_seconds(table.request, table.values[rows])
    clock = clock_in_seconds(table, float(np.nanmedian(intervals_s)) * present.mean())
    placed = placing.place_beats(
        table.request,
        intervals_s,
        stamps_s=clock.times_s[rows] if clock else None,
        doubted=None if table.blocked is None else table.blocked[rows],
    )
    return Beats(placed.times_s, start=find_start(table, clock, placed.first_s))


def _from_samples(table: Table, named: Sensor | None, stated_hz: float | None) -> Recording:
    request = table.request
    rate_hz = request.rate_hz or stated_hz
    usual_step_s = 1 if named is Sensor.SPO2 else MIDDLE_STEP_S
    clock = clock_in_seconds(table, 1 / rate_hz if rate_hz else usual_step_s)
    if clock and len((anchors := find_anchors(request, clock.times_s)).rows) > 2:
        step_s = typical_step(clock.times_s)
        if step_s > 0:
            grid = place_samples(request, named, table.values, anchors, step_s, stated_hz)
            return grid.plan.filled(grid.samples, find_start(table, clock, grid.first_s))
    if rate_hz is None:
        lacks = "no times" if table.clock is None else "times too coarse to measure by"
        shape = "one column and " if len(table.layout.columns) == 1 else ""
        maybe_intervals = not (named or request.sensor) and intervals.unit_s(table.values)
        raise request.error(
            f"has {shape}{lacks}, so its sampling rate is unknown. "
            f"Pass it, as in --rate {1 if named is Sensor.SPO2 else 250}."
            + (" If it holds beat-to-beat intervals, pass --signal rr." if maybe_intervals else "")
        )
    plan = plan_samples(request, named, stated_hz, len(table.values))
    return plan.filled(table.values, find_start(table, None, 0))
