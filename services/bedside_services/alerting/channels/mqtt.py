"""One connection to the MQTT broker, for alerts and for each bed's state."""

import json
import logging
import ssl
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from paho.mqtt.client import Client, MQTTMessage, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from bedside_models.night.alert import AlertKind
from bedside_services.alerting.channels.result import Result, not_set_up
from bedside_services.alerting.message import Message
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.store.alerts.deliveries import Outcome

EVENT_TYPES = (
    *AlertKind,
    *(f"{kind}_over" for kind in AlertKind if kind == AlertKind.SUSTAINED_APNEA or kind.is_fault),
    "trial",
)
ONLINE, OFFLINE = "online", "offline"

_NO_SUBSCRIBERS = 0x10

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Publication:
    topic: str
    payload: str
    retain: bool = False
    expires_s: int | None = None
    needs_subscriber: bool = False


class Broker:
    """Entering it connects in the background, and again after each loss."""

    def __init__(self, settings: AlertingSettings) -> None:
        self.connected = threading.Event()
        self.wants_discovery = threading.Event()  # the broker or Home Assistant may have forgotten
        self._settings = settings
        self._birth_topic = f"{settings.mqtt_discovery_prefix}/status"
        self.status_topic = f"{settings.mqtt_prefix}/status"
        self._leaving = False
        self._trouble = "it does not answer"
        self._reasons: dict[int, ReasonCode] = {}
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
        client.on_message = lambda _, __, message: self._on_status(message)
        client.will_set(self.status_topic, OFFLINE, 1, retain=True)
        client.reconnect_delay_set(1, 10)
        client.connect_async(settings.mqtt_host, settings.mqtt_port, keepalive=30)
        client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving = True
        self._client.disconnect(ReasonCode(PacketTypes.DISCONNECT, "Disconnect with will message"))
        self._client.loop_stop()

    def send(self, message: Message) -> Result:
        if missing := self._settings.missing("mqtt_host"):
            return not_set_up(missing)
        fields = message.fields()
        event = "" if fields["event"] in ("raised", "trial") else f"_{fields['event']}"
        fields["event_type"] = f"{fields['kind'] or 'trial'}{event}"  # Home Assistant's own key
        to_contact = message.delivery.contact is not None
        return self.publish(
            [Publication(message.to, json.dumps(fields), needs_subscriber=to_contact)]
        )

    def publish(self, publications: Sequence[Publication]) -> Result:
        """Delivered once the broker has confirmed them all."""
        timeout_s = self._settings.send_timeout_s
        # Unconnected, paho would queue them, and send them later on top of our own retry.
        if not self.connected.wait(timeout_s):
            return Result(Outcome.FAILED, f"Not connected to the MQTT broker: {self._trouble}.")
        deadline = time.monotonic() + timeout_s
        receipts = [self._publish(publication) for publication in publications]
        try:
            for receipt in receipts:
                receipt.wait_for_publish(max(0.0, deadline - time.monotonic()))
            confirmed = all(receipt.is_published() for receipt in receipts)
        except (RuntimeError, ValueError):  # the connection went just now
            confirmed = False
        reasons = [self._reasons.pop(receipt.mid, None) for receipt in receipts]
        if refusals := {str(reason) for reason in reasons if reason and reason.is_failure}:
            return Result(Outcome.REFUSED, f"The MQTT broker refused: {', '.join(refusals)}.")
        if not confirmed:
            return Result(Outcome.UNKNOWN, "The MQTT broker gave no answer.")
        if any(
            reason and p.needs_subscriber for reason, p in zip(reasons, publications, strict=True)
        ):
            return Result(Outcome.FAILED, "Nothing listens on this MQTT topic.")
        return Result(Outcome.DELIVERED)

    def _publish(self, publication: Publication) -> MQTTMessageInfo:
        properties = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
        if publication.expires_s:
            properties.MessageExpiryInterval = publication.expires_s
        topic, payload = publication.topic, publication.payload
        return self._client.publish(topic, payload, 1, publication.retain, properties)

    def _on_connect(self, reason: ReasonCode) -> None:
        if reason.is_failure:
            self._trouble = f"{reason}. Check BEDSIDE_MQTT_USERNAME and BEDSIDE_MQTT_PASSWORD"
            _log.warning("the MQTT broker refused us", extra={"cause": str(reason)})
            return
        self._trouble = "the connection was lost"
        self._client.subscribe([(self._birth_topic, 1), (self.status_topic, 1)])
        self._client.publish(self.status_topic, ONLINE, 1, retain=True)
        self.wants_discovery.set()
        self.connected.set()

    def _on_publish(self, number: int, reason: ReasonCode) -> None:
        if reason.is_failure or reason.value == _NO_SUBSCRIBERS:
            self._reasons[number] = reason
        else:
            self._reasons.pop(number, None)  # numbers come round again

    def _on_status(self, message: MQTTMessage) -> None:
        said = message.topic, message.payload
        if said == (self._birth_topic, ONLINE.encode()):
            self.wants_discovery.set()
        elif said == (self.status_topic, OFFLINE.encode()) and not self._leaving:
            self._client.publish(self.status_topic, ONLINE, 1, retain=True)  # another replica left
