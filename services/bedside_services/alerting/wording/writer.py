"""What the words of every message are made from."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from bedside_models.night.alert import Alert
from bedside_services.report.words import day_and_time
from bedside_services.rules.watch import Watch
from bedside_services.store.alerts.deliveries import Purpose
from bedside_services.store.beds.records import Bed

Draft = tuple[str, str]  # what the title says of the bed, and the text

_CLEAR_FROM_THE_HOUR = timedelta(hours=12)  # longer ago, a time needs its day


@dataclass(frozen=True)
class Writer:
    bed: Bed
    alert: Alert
    purpose: Purpose
    watch: Watch | None
    now: datetime
    spoken: bool

    def time(self, moment: datetime) -> str:
        local = moment.astimezone(self.bed.zone)
        return f"{local:%H:%M}" if self.now - moment < _CLEAR_FROM_THE_HOUR else day_and_time(local)

    def figure(self, name: str) -> float:
        return float(self.alert.facts.get(name) or 0)
