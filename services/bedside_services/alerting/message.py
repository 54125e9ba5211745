"""A message that is ready to go, whatever its channel."""

from dataclasses import dataclass
from datetime import datetime
from urllib.parse import quote

from bedside_models.night.alert import AlertKind
from bedside_services.alerting.wording import Words, words_for
from bedside_services.rules.watch import Watch
from bedside_services.store.alerts.deliveries import Delivery, Purpose
from bedside_services.store.alerts.records import StoredAlert
from bedside_services.store.beds.addresses import Channel
from bedside_services.store.beds.records import Bed

JSON_FORMAT = 1

_EVENTS = {each: each.value for each in (Purpose.OVER, Purpose.TRIAL, Purpose.LOST, Purpose.MISSED)}
_OF_A_NIGHT = (AlertKind.MORNING_SUMMARY, AlertKind.POOR_SIGNAL)


@dataclass(frozen=True)
class Message:
    attempt_id: int
    delivery: Delivery
    bed: Bed
    alert: StoredAlert | None  # None in a trial
    now: datetime
    public_url: str | None
    token: str | None  # of its link to acknowledge
    watch: Watch | None = None  # the bed's state at this attempt

    @property
    def to(self) -> str:
        return self.delivery.address.target

    @property
    def words(self) -> Words:
        spoken = self.delivery.address.channel == Channel.VOICE
        purpose = self.delivery.purpose
        return words_for(self.bed, self.alert, purpose, self.now, spoken=spoken, watch=self.watch)

    @property
    def wakes(self) -> bool:
        return wants_answer(self.delivery, self.alert)

    @property
    def urgent(self) -> bool:
        return self.wakes and self.alert is not None and self.alert.kind.urgent

    @property
    def ack_url(self) -> str | None:
        return f"{self.public_url}/ack/{self.token}" if self.public_url and self.token else None

    @property
    def url(self) -> str | None:
        """The portal's page that tells more."""
        if not self.public_url:
            return None
        page = f"{self.public_url}/beds/{quote(self.bed.id)}"
        if self.alert and (self.alert.kind.wakes or self.alert.kind in _OF_A_NIGHT):
            return f"{page}/nights/{self.alert.night}"
        return page

    @property
    def link_line(self) -> str:
        """The one link of a short message; empty without a portal."""
        if self.ack_url:
            return f"Tell us you have seen this: {self.ack_url}"
        return f"More: {self.url}" if self.url else ""

    def fields(self) -> dict[str, object]:
        """The JSON that webhooks and MQTT carry."""
        alert, words = self.alert, self.words
        return {
            "format": JSON_FORMAT,
            "id": str(self.delivery.key),
            "event": _EVENTS.get(self.delivery.purpose, "raised"),
            "kind": alert and alert.kind,
            "urgent": bool(alert and alert.kind.urgent and self.delivery.purpose.is_live),
            "bed_id": self.bed.id,
            "bed_name": self.bed.name,
            "simulated": self.bed.simulated,
            "alert_id": alert and alert.id,
            "night": alert and alert.night.isoformat(),
            "at": self._local(alert.at if alert else self.now),
            "since": alert and self._local(alert.since),
            "over_at": alert and self._local(alert.eased_at),
            "facts": alert.facts if alert else {},
            "title": words.title,
            "text": words.text,
            "url": self.url,
            "ack_url": self.ack_url,
        }

    def _local(self, moment: datetime | None) -> str | None:
        return moment.astimezone(self.bed.zone).isoformat(timespec="seconds") if moment else None


def wants_answer(delivery: Delivery, alert: StoredAlert | None) -> bool:
    return alert is not None and alert.wants_ack and delivery.purpose.is_live
