"""A night as JSON and as CSV."""

import csv
import io
import json
from dataclasses import asdict
from datetime import datetime
from math import isnan

from bedside_models.night.alert import Alert
from bedside_models.night.result import Night
from bedside_proto.epoch import EPOCH_S

JSON_FORMAT = 1
NOTICE = "Bedside is a screening aid, not a medical device. This is not a diagnosis."

_COLUMNS = (
    *("name", "minute", "time", "state", "probability", "apnea"),
    *("heart_rate_bpm", "breathing_rate_bpm", "alerts", "asleep", "rhythm"),
    *("spo2_mean", "spo2_lowest"),
)
_BEAT_DECIMALS = 4  # beats travel in ticks of 0.1 ms
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")  # with the full-width forms


def to_json(night: Night) -> str:
    """The fields of `Night` under their own names; null where unknown."""
    fields = {
        "format": JSON_FORMAT,
        "notice": NOTICE,
        "name": night.name,
        "start": _iso(night.start),
        "sensor": night.sensor,
        "simulated": night.simulated,
        "ahi": night.ahi,
        "ahi_range": night.ahi_range,
        "severity": night.severity,
        "reason": night.reason,
        "model": night.model,
        "model_version": night.model_version,
        "experimental": night.experimental,
        "threshold": night.threshold,
        "sleep_minutes": night.sleep_minutes,
        "oxygen": night.oxygen and vars(night.oxygen),
        "periods": [vars(period) for period in night.periods],
        "alerts": [_alert_fields(night, alert) for alert in night.alerts],
        "pauses": [asdict(pause) for pause in night.pauses],
        "minutes": [vars(minute) for minute in night.minutes],
        "beats_s": night.beats_s.round(_BEAT_DECIMALS).tolist(),
        "spo2": None
        if night.spo2 is None
        else [None if isnan(v) else v for v in night.spo2.tolist()],
    }
    return json.dumps(fields, allow_nan=False)


def to_csv(night: Night) -> str:
    """A row a minute; an empty cell where unknown."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    name = inert(night.name)
    for index, minute in enumerate(night.minutes):
        writer.writerow(
            [
                name,
                index,
                _iso(night.time_at(EPOCH_S * index)),
                minute.state,
                _rounded(minute.probability, 4),
                None if minute.apnea is None else int(minute.apnea),
                _rounded(minute.heart_rate_bpm, 1),
                _rounded(minute.breathing_rate_bpm, 1),
                " ".join(alert.kind for alert in night.alerts if alert.minute == index),
                None if minute.asleep is None else int(minute.asleep),
                minute.rhythm,
                minute.spo2_mean,
                minute.spo2_lowest,
            ]
        )
    return text.getvalue()


def _alert_fields(night: Night, alert: Alert) -> dict[str, object]:
    times = {"at": alert.at, "since": alert.since, "eased_at": alert.eased_at}
    return {
        "kind": alert.kind,
        "minute": alert.minute,
        **{
            name: _iso(night.start and moment and moment.astimezone(night.start.tzinfo))
            for name, moment in times.items()
        },
        "late": alert.late,
    }


def inert(text: str) -> str:
    """Keep a spreadsheet from running text as a formula, by a leading apostrophe.

    Where lists are set off by semicolons or tabs, a spreadsheet starts a new cell after each, so
    those places are guarded too.
    """
    guarded = []
    starts_cell = True
    for character in text:
        if starts_cell and character in _FORMULA_STARTS:
            guarded.append("'")
        guarded.append(character)
        starts_cell = character in ";\t\r\n" or (starts_cell and character in ' "')
    return "".join(guarded)


def _iso(moment: datetime | None) -> str | None:
    return None if moment is None else moment.isoformat(timespec="seconds")


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)
