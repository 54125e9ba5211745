"""A table read as evenly spaced samples: an ECG, a mat's signal or an oximeter's readings."""

from dataclasses import replace

import numpy as np

from bedside_edge.recording import Recording, rate_fits
from bedside_edge.sources.files.beats import intervals
from bedside_edge.sources.files.channels.labels import stem
from bedside_edge.sources.files.channels.shapes import is_ecg, saturation_percent
from bedside_edge.sources.files.plan import can_read, plan_samples
from bedside_edge.sources.files.table.columns import Table
from bedside_edge.sources.files.table.timing import MIDDLE_STEP_S, clock_in_seconds, find_start
from bedside_edge.sources.files.timing.clock import find_anchors, typical_step
from bedside_edge.sources.files.timing.resampling import place_samples
from bedside_proto.epoch import Sensor

_HEART_RATES_BPM = (30, 200)


def from_samples(table: Table, named: Sensor | None, stated_hz: float | None) -> Recording:
    request = table.request
    if named is Sensor.SPO2:
        table = _without_rows_between(table)
    rate_hz = request.rate_hz or stated_hz
    usual_step_s = 1 if named is Sensor.SPO2 else MIDDLE_STEP_S
    clock = clock_in_seconds(table, 1 / rate_hz if rate_hz else usual_step_s)
    if clock and len((anchors := find_anchors(request, clock.times_s)).rows) > 2:
        step_s = typical_step(clock.times_s)
        _refuse_packets(table, named, step_s)
        if step_s > 0:
            grid = place_samples(request, named, table.values, anchors, step_s, stated_hz)
            return grid.plan.filled(grid.samples, find_start(table, clock, grid.first_s))
    if rate_hz is None:
        lacks = "no times" if table.clock is None else "times too coarse to measure by"
        shape = "one column and " if len(table.layout.columns) == 1 else ""
        raise request.error(
            f"has {shape}{lacks}, so its sampling rate is unknown. {_way_out(table, named)}"
        )
    plan = plan_samples(request, named, stated_hz, len(table.values))
    return plan.filled(table.values, find_start(table, None, 0))


def _without_rows_between(table: Table) -> Table:
    """Beside a waveform, a slow signal has a value on one row in many."""
    rows = np.flatnonzero(np.isfinite(table.values))
    if table.clock is None or len(rows) < 3 or np.median(np.diff(rows)) < 2:
        return table
    clock = replace(table.clock, times_s=table.clock.times_s[rows])
    return replace(table, values=table.values[rows], clock=clock)


def _refuse_packets(table: Table, named: Sensor | None, step_s: float) -> None:
    """Rows too far apart for a waveform, but not for so many samples each."""
    count = sum(stem(column.label) == stem(table.label) for column in table.layout.columns)
    if named is Sensor.SPO2 or table.request.rate_hz or count < 4 or step_s <= 0:
        return
    if not can_read(Sensor.BCG, 1 / step_s) and rate_fits(Sensor.ECG, count / step_s):
        raise table.request.error(
            "seems to have several samples on a row, in an order that can't be told. "
            "Write one sample on each line."
        )


def _way_out(table: Table, named: Sensor | None) -> str:
    """Only flags that suit the values are offered."""
    if named is Sensor.SPO2:
        return "Pass it, as in --rate 1."
    rate, values = "Pass it, as in --rate 250.", table.opening
    if named or table.request.sensor or is_ecg(values):
        return rate
    if intervals.unit_s(values) and not intervals.look_like_a_waveform(values):
        return f"{rate} If it holds beat-to-beat intervals, pass --signal rr."
    low, high = _HEART_RATES_BPM
    if np.mean((values >= low) & (values <= high)) < 0.9:
        return rate
    oxygen = saturation_percent(values) is not None and np.nanmedian(values) > 85
    return (
        "Its values look like heart rates, which can't be scored: export the RR intervals. "
        + (
            "If they are SpO2, pass --signal spo2 and their rate, as in --rate 1. "
            if oxygen
            else ""
        )
        + "Only if they are a waveform, pass its rate, as in --rate 250."
    )
