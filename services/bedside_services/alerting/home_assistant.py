"""Each bed's retained MQTT topics: its state, and the discovery that makes it a device.

Topics hold the bed's id, which is letters, digits, '-' and '_'. Its name is only ever JSON text.
"""

import json
import logging
from datetime import timedelta

from bedside_services.alerting.channels.mqtt import EVENT_TYPES, Broker, Publication
from bedside_services.alerting.message import JSON_FORMAT
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.runtime.clock import Clock
from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.beds import mqtt as mqtt_beds
from bedside_services.store.beds.mqtt import BedState
from bedside_services.store.postgres.database import Database

_EVERY = timedelta(minutes=1)
_EXPIRES_S = 300  # without news for so long, alerting itself is down
_BATCH = 100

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
    ("binary_sensor", "alert"): _switch("Alert", "problem", "'ON' if value_json.alert else 'OFF'"),
    ("binary_sensor", "gateway"): _switch(
        "Gateway", "connectivity", "'ON' if value_json.online else 'OFF'"
    ),
    ("event", "message"): {"name": "Message", "event_types": EVENT_TYPES},
}
_LIVE = ("heart_rate", "breathing_rate", "signal", "apnea")  # unavailable while the bed is offline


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
            states = mqtt_beds.bed_states(conn, list(announced), now) if announced else []
        if not announced:
            return False
        erased = sorted(announced.keys() - {state.bed_id for state in states})
        new = [state for state in states if announced[state.bed_id] != state.name]
        result = self._broker.publish(
            [
                *(Publication(topic, "", True) for bed in erased for topic in self._topics(bed)),
                *(publication for state in new for publication in self._discovery(state)),
                *(self._state(state) for state in states),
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

    def _state(self, state: BedState) -> Publication:
        payload = json.dumps({"format": JSON_FORMAT, **vars(state)}, default=str)
        return Publication(self._state_topic(state.bed_id), payload, retain=True)

    def _discovery(self, state: BedState) -> list[Publication]:
        bed_id, state_topic = state.bed_id, self._state_topic(state.bed_id)
        device = {"identifiers": [self._id(bed_id)], "name": state.name, "manufacturer": "Bedside"}
        publications = []
        for (component, key), own in _ENTITIES.items():
            config = {**own, "unique_id": f"{self._id(bed_id)}_{key}", "device": device}
            if component == "event":
                config["state_topic"] = alert_topic(self._settings.mqtt_prefix, bed_id)
            else:
                config |= {"state_topic": state_topic, "expire_after": _EXPIRES_S}
            if key in _LIVE:
                template = "{{ 'online' if value_json.online else 'offline' }}"
                config["availability"] = [{"topic": state_topic, "value_template": template}]
            topic = self._config_topic(bed_id, component, key)
            publications.append(Publication(topic, json.dumps(config), retain=True))
        return publications

    def _topics(self, bed_id: str) -> list[str]:
        return [self._state_topic(bed_id), *(self._config_topic(bed_id, *e) for e in _ENTITIES)]

    def _state_topic(self, bed_id: str) -> str:
        return f"{self._settings.mqtt_prefix}/{bed_id}/state"

    def _config_topic(self, bed_id: str, component: str, key: str) -> str:
        return f"{self._settings.mqtt_discovery_prefix}/{component}/{self._id(bed_id)}_{key}/config"

    def _id(self, bed_id: str) -> str:
        return f"{self._settings.mqtt_prefix.replace('/', '_')}_{bed_id}"
