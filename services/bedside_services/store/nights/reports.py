"""A stored night, in the form that the report reads."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from bedside_models.night.minute import Timeline
from bedside_models.night.result import Night, build_night
from bedside_models.night.summary import NightSummary
from bedside_proto.epoch import EPOCH_S, Sensor, State
from bedside_services.store.alerts.records import list_alerts
from bedside_services.store.beds.calendars import find_calendar
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes.epochs import read_epochs
from bedside_services.store.nights.timelines import load_night
from bedside_services.store.postgres.database import Connection

_MINUTE = timedelta(seconds=EPOCH_S)


def load_report(conn: Connection, bed: Bed, night: date) -> Night | None:
    """The night from its first signal to its last, with beats and alerts; None if it is empty."""
    stored = load_night(conn, bed, night)
    if stored is None:
        return None
    timeline = _occupied(stored.timeline)
    since, until = find_calendar(conn, bed, night).bounds(night)
    # A later run's minutes lie up to half a minute off the grid.
    epochs = read_epochs(
        conn,
        bed.id,
        max(since, timeline.start - _MINUTE / 2),
        min(until, timeline.time_of(len(timeline.minutes))),
    )
    if not epochs:  # erased this instant
        return None
    beats_s = np.unique(
        np.concatenate([e.beats_s + (e.start - timeline.start).total_seconds() for e in epochs])
    )
    heart = [epoch for epoch in epochs if epoch.sensor != Sensor.SPO2] or epochs
    last = len(timeline.minutes) - 1
    alerts = [
        replace(alert, minute=min(max(0, (alert.at - timeline.start) // _MINUTE), last))
        if alert.kind.wakes
        else alert
        for alert in reversed(list_alerts(conn, bed.id, night=night))
    ]
    return build_night(
        timeline,
        stored.spec,
        name=bed.name,
        sensor=heart[len(heart) // 2].sensor,
        zone=bed.zone,
        beats_s=beats_s[beats_s >= 0],
        alerts=alerts,
        simulated=bed.simulated,
    )


def whole_report(
    conn: Connection, bed: Bed, night: date, summary: NightSummary | None
) -> Night | None:
    """None once some of its minutes have been deleted for age: the rest would be misgraded."""
    report = load_report(conn, bed, night)
    if report and summary and summary.final:
        kept = sum(minute.state != State.NO_SIGNAL for minute in report.minutes)
        return report if kept >= summary.signal_minutes else None
    return report


def _occupied(timeline: Timeline) -> Timeline:
    """A mat reports all day. Without the empty hours at each end, the night fills the chart."""
    used = [i for i, minute in enumerate(timeline.minutes) if minute.state != State.NO_SIGNAL]
    return timeline.part(used[0], used[-1] + 1) if used else timeline
