"""CSV and text: one reader for samples, intervals and beat times, whoever wrote them."""

import numpy as np

from bedside_edge.recording import Recording
from bedside_edge.sources.files.channels.labels import sensor_named
from bedside_edge.sources.files.plan import check_limits
from bedside_edge.sources.files.table.beats import as_beat_times, from_intervals, holds_intervals
from bedside_edge.sources.files.table.columns import load_table, rises
from bedside_edge.sources.files.table.layout import preamble
from bedside_edge.sources.files.table.layout.find import find_layout
from bedside_edge.sources.files.table.roles import find_roles
from bedside_edge.sources.files.table.samples import from_samples
from bedside_edge.sources.files.text import Text
from bedside_proto.epoch import Sensor


def read_table(text: Text) -> Recording:
    request = text.request
    layout = find_layout(text)
    stated_hz = preamble.stated_rate_hz(layout.notes)
    rate_hz = request.rate_hz or stated_hz
    roles = find_roles(layout, rate_hz)
    named = sensor_named(roles.values.label) if roles.values else Sensor.RR
    sensor = request.sensor or named
    if sensor is Sensor.SPO2 and (not roles.values or (request.beside and named is not sensor)):
        raise request.lacks("has times but no SpO2 channel. Pass the oximeter's file.")
    stated = Sensor.SPO2 if sensor is Sensor.SPO2 else named or preamble.stated_sensor(layout.notes)
    sampled = sensor is not Sensor.RR and roles.values and not rises(roles.values.head)
    if sampled and rate_hz:
        fewest_rows = request.path.stat().st_size / (4 * layout.line_chars)  # even in UTF-16
        check_limits(request, stated, rate_hz, fewest_rows)

    table = load_table(layout, roles)
    if sensor is not Sensor.SPO2 and not np.isfinite(table.values).any():
        raise request.error(f"has no numbers in {table.label or 'its column'!r}. Export it again.")
    if sensor in (None, Sensor.RR) and (beats := as_beat_times(table, rate_hz)):
        return beats
    if sensor is Sensor.RR or (sensor is None and not rate_hz and holds_intervals(table)):
        return from_intervals(table)
    if roles.values is None:
        raise request.error("has times but no samples. Export it again.")
    return from_samples(table, stated, stated_hz)
