"""One connection to the MQTT broker, for alerts and for each bed's state."""

import json
import logging
import ssl
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from bedside_models.night.alert import AlertKind
from bedside_services.alerting.channels.result import Result, not_set_up
from bedside_services.alerting.message import Message
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.store.alerts.deliveries import Outcome

EVENT_TYPES = (*AlertKind, "sustained_apnea_over", "bed_offline_over", "trial")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Publication:
    topic: str
    payload: str
    retain: bool = False


class Broker:
    """Entering it connects in the background, and again after each loss."""

    def __init__(self, settings: AlertingSettings) -> None:
        self.connected = threading.Event()
        self.wants_discovery = threading.Event()  # the broker or Home Assistant may have forgotten
        self._settings = settings
        self._birth_topic = f"{settings.mqtt_discovery_prefix}/status"
        self._trouble = "it does not answer"
        self._refusals: dict[int, str] = {}
        # Version 5, because under 3.1.1 a broker confirms even what it forbids.
        self._client = Client(CallbackAPIVersion.VERSION2, protocol=MQTTProtocolVersion.MQTTv5)

    def __enter__(self) -> Self:
        settings, client = self._settings, self._client
        if settings.mqtt_host is None:
            return self
        if settings.mqtt_username:
            password = settings.mqtt_password.get_secret_value() if settings.mqtt_password else None
            client.username_pw_set(settings.mqtt_username, password)
        if settings.mqtt_tls or settings.mqtt_ca_file:
            client.tls_set_context(ssl.create_default_context(cafile=settings.mqtt_ca_file))
        client.on_connect = lambda _, __, ___, reason, ____: self._on_connect(reason)
        client.on_disconnect = lambda *_: self.connected.clear()
        client.on_publish = lambda _, __, number, reason, ___: self._on_publish(number, reason)
        client.on_message = lambda _, __, message: self._on_birth(message)
        client.reconnect_delay_set(1, 10)
        client.connect_async(settings.mqtt_host, settings.mqtt_port, keepalive=30)
        client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def send(self, message: Message) -> Result:
        if missing := self._settings.missing("mqtt_host"):
            return not_set_up(missing)
        fields = message.fields()
        over = "_over" if fields["event"] == "over" else ""
        fields["event_type"] = f"{fields['kind'] or 'trial'}{over}"  # Home Assistant's own key
        return self.publish([Publication(message.to, json.dumps(fields))])

    def publish(self, publications: Sequence[Publication]) -> Result:
        """Delivered once the broker has confirmed them all."""
        timeout_s = self._settings.send_timeout_s
        # Unconnected, paho would queue them, and send them later on top of our own retry.
        if not self.connected.wait(timeout_s):
            return Result(Outcome.FAILED, f"Not connected to the MQTT broker: {self._trouble}.")
        deadline = time.monotonic() + timeout_s
        receipts = [self._client.publish(p.topic, p.payload, 1, p.retain) for p in publications]
        try:
            for receipt in receipts:
                receipt.wait_for_publish(max(0.0, deadline - time.monotonic()))
            confirmed = all(receipt.is_published() for receipt in receipts)
        except (RuntimeError, ValueError):  # the connection went just now
            confirmed = False
        refusals = {self._refusals.pop(receipt.mid, "") for receipt in receipts} - {""}
        if refusals:
            return Result(Outcome.REFUSED, f"The MQTT broker refused: {', '.join(refusals)}.")
        if not confirmed:
            return Result(Outcome.UNKNOWN, "The MQTT broker gave no answer.")
        return Result(Outcome.DELIVERED)

    def _on_connect(self, reason: ReasonCode) -> None:
        if reason.is_failure:
            self._trouble = f"{reason}. Check BEDSIDE_MQTT_USERNAME and BEDSIDE_MQTT_PASSWORD"
            _log.warning("the MQTT broker refused us", extra={"cause": str(reason)})
            return
        self._trouble = "the connection was lost"
        self._client.subscribe(self._birth_topic)
        self.wants_discovery.set()
        self.connected.set()

    def _on_publish(self, number: int, reason: ReasonCode) -> None:
        if reason.is_failure:
            self._refusals[number] = str(reason)
        else:
            self._refusals.pop(number, None)  # numbers come round again

    def _on_birth(self, message: MQTTMessage) -> None:
        if message.payload == b"online":
            self.wants_discovery.set()
