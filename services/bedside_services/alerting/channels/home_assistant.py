"""Each bed's MQTT topics: its state, and the discovery that makes it a device.

Topics hold the bed's id, which is letters, digits, '-' and '_'. Its name is only ever JSON text.
"""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from bedside_services.alerting.channels.mqtt import EVENT_TYPES, Broker, Publication
from bedside_services.alerting.message import JSON_FORMAT
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.alerting.validity import NIGHT, open_alerts
from bedside_services.rules.calendar import night_of
from bedside_services.rules.watch import Cause, WatchState
from bedside_services.runtime.clock import Clock
from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.alerts.records import alerts_since
from bedside_services.store.beds import mqtt as mqtt_beds
from bedside_services.store.beds.records import find_beds
from bedside_services.store.minutes.watch import load_watches
from bedside_services.store.nights.summaries import list_nights
from bedside_services.store.postgres.database import Connection, Database

_EVERY = timedelta(minutes=1)
_EXPIRES_S = 300  # without news for so long, alerting itself is down
_BATCH = 100
_PAUSE_SHOWN = timedelta(minutes=10)  # even if it is acknowledged at once

_log = logging.getLogger(__name__)


def _sensor(name: str, field: str, unit: str | None = None) -> dict[str, object]:
    config: dict[str, object] = {"name": name, "value_template": f"{{{{ value_json.{field} }}}}"}
    if unit:
        config |= {"unit_of_measurement": unit, "state_class": "measurement"}
        config["suggested_display_precision"] = 0
    return config


def _switch(name: str, device_class: str, choice: str) -> dict[str, object]:
    return {"name": name, "device_class": device_class, "value_template": f"{{{{ {choice} }}}}"}


# By component and key. Home Assistant shows the word None as unknown.
_ENTITIES: dict[tuple[str, str], dict[str, object]] = {
    ("sensor", "heart_rate"): _sensor("Heart rate", "heart_rate_bpm", "bpm"),
    ("sensor", "breathing_rate"): _sensor("Breathing rate", "breathing_rate_bpm", "breaths/min"),
    ("sensor", "signal"): _sensor("Signal", "signal"),
    ("sensor", "ahi"): _sensor("Last night's estimated AHI", "ahi", "events/h"),
    ("sensor", "severity"): _sensor("Last night's grade", "severity"),
    ("binary_sensor", "apnea"): _switch(
        "Apnea",
        "problem",
        "'None' if value_json.apnea is none else 'ON' if value_json.apnea else 'OFF'",
    ),
    ("binary_sensor", "alert"): _switch(
        "Alert", "problem", "'ON' if value_json.alert else 'None' if value_json.cause else 'OFF'"
    ),
    ("sensor", "watch"): _sensor("State", "watch"),
    ("sensor", "cause"): _sensor("Why it is not watched", "cause"),
    ("binary_sensor", "not_watched"): _switch(
        "Not watched", "problem", "'ON' if value_json.cause else 'OFF'"
    ),
    ("binary_sensor", "gateway"): _switch(
        "Gateway", "connectivity", "'ON' if value_json.online else 'OFF'"
    ),
    ("event", "message"): {"name": "Message", "event_types": EVENT_TYPES},
}
_LIVE = ("heart_rate", "breathing_rate", "signal", "apnea")  # unavailable while the bed is offline


@dataclass(frozen=True)
class BedState:
    """None where unknown."""

    bed_id: str
    name: str
    watch: WatchState
    cause: Cause | None
    online: bool
    signal: str | None
    heart_rate_bpm: float | None
    breathing_rate_bpm: float | None
    apnea: bool | None
    alert: str | None  # the kind of a waking alert that still applies
    night: date | None  # the last one that is over, to which the rest belong
    ahi: float | None
    severity: str | None


def alert_topic(prefix: str, bed_id: str) -> str:
    return f"{prefix}/{bed_id}/alert"


class StatePublisher:
    def __init__(
        self, database: Database, clock: Clock, broker: Broker, settings: AlertingSettings
    ) -> None:
        self._database = database
        self._clock = clock
        self._broker = broker
        self._settings = settings

    def step(self) -> bool:
        """Publish the beds that are due, and retract those that have been erased."""
        if not self._broker.connected.is_set():
            return False
        now = self._clock()
        if self._broker.wants_discovery.is_set():
            with self._database.transaction() as conn:
                mqtt_beds.announce_again(conn, now)
            self._broker.wants_discovery.clear()
        with self._database.transaction() as conn:
            mqtt_beds.add_new_beds(conn, now)
            announced = mqtt_beds.claim_beds(conn, _BATCH, now, now + _EVERY)
            states = _bed_states(conn, list(announced), now) if announced else []
        if not announced:
            return False
        erased = sorted(announced.keys() - {state.bed_id for state in states})
        new = [state for state in states if announced[state.bed_id] != state.name]
        result = self._broker.publish(
            [
                *(Publication(topic, "", True) for bed in erased for topic in self._topics(bed)),
                *(publication for state in new for publication in self._discovery(state)),
                *(publication for state in states for publication in self._state(state)),
            ]
        )
        if result.outcome != Outcome.DELIVERED:  # they fall due again in a minute
            _log.warning("beds' states were not published", extra={"cause": result.detail})
            return False
        with self._database.transaction() as conn:
            mqtt_beds.forget_beds(conn, erased)
            for state in new:
                mqtt_beds.mark_announced(conn, state.bed_id, state.name)
        return True

    def _state(self, state: BedState) -> list[Publication]:
        """Home Assistant would take a retained state for news, so it reads one that is not."""
        payload = json.dumps({"format": JSON_FORMAT, **vars(state)}, default=str)
        return [
            Publication(self._topic(state.bed_id, "state"), payload, True, _EXPIRES_S),
            Publication(self._topic(state.bed_id, "live"), payload),
        ]

    def _discovery(self, state: BedState) -> list[Publication]:
        bed_id, state_topic = state.bed_id, self._topic(state.bed_id, "live")
        device = {"identifiers": [self._id(bed_id)], "name": state.name, "manufacturer": "Bedside"}
        publications = []
        for (component, key), own in _ENTITIES.items():
            config = {**own, "unique_id": f"{self._id(bed_id)}_{key}", "device": device}
            availability = [{"topic": self._broker.status_topic}]
            config |= {"availability": availability, "availability_mode": "all"}
            if component == "event":
                config["state_topic"] = alert_topic(self._settings.mqtt_prefix, bed_id)
            else:
                config |= {"state_topic": state_topic, "expire_after": _EXPIRES_S}
            if key in _LIVE:
                template = "{{ 'online' if value_json.online else 'offline' }}"
                availability.append({"topic": state_topic, "value_template": template})
            topic = self._config_topic(bed_id, component, key)
            publications.append(Publication(topic, json.dumps(config), retain=True))
        return publications

    def _topics(self, bed_id: str) -> list[str]:
        return [self._topic(bed_id, "state"), *(self._config_topic(bed_id, *e) for e in _ENTITIES)]

    def _topic(self, bed_id: str, name: str) -> str:
        return f"{self._settings.mqtt_prefix}/{bed_id}/{name}"

    def _config_topic(self, bed_id: str, component: str, key: str) -> str:
        return f"{self._settings.mqtt_discovery_prefix}/{component}/{self._id(bed_id)}_{key}/config"

    def _id(self, bed_id: str) -> str:
        return f"{self._settings.mqtt_prefix.replace('/', '_')}_{bed_id}"


def _bed_states(conn: Connection, bed_ids: Sequence[str], now: datetime) -> list[BedState]:
    beds, states = find_beds(conn, bed_ids), []
    for bed_id, watch in load_watches(conn, beds.values(), now).items():
        bed, newest = beds[bed_id], watch.newest
        recent = alerts_since(conn, bed_id, now - NIGHT)
        paused = [a for a in recent if a.kind.urgent and now - (a.over_at or a.at) < _PAUSE_SHOWN]
        alert = max([*open_alerts(recent, now), *paused], key=lambda a: a.at, default=None)
        # Until this morning's grade is in, "last night" is the one before. No older one is.
        nights = list_nights(conn, bed_id, first=night_of(now, bed.zone) - timedelta(days=1))
        night = next((n for n in nights[::-1] if n.final and not n.experimental), None)
        states.append(
            BedState(
                *(bed_id, bed.name, watch.state, watch.cause, watch.online),
                signal=newest and newest.state,
                heart_rate_bpm=newest and newest.heart_rate_bpm,
                breathing_rate_bpm=newest and newest.breathing_rate_bpm,
                apnea=watch.apnea,
                alert=alert.kind if alert else None,
                night=night.night if night else None,
                ahi=night.ahi if night else None,
                severity=night.severity if night else None,
            )
        )
    return states
