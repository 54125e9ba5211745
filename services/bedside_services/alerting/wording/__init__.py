"""What each message says: who, what, since when, and what to do. Times are on the bed's clock.

Our own words are plain ASCII, since any other character halves what fits in an SMS.
"""

import unicodedata
from dataclasses import dataclass
from datetime import datetime

from bedside_models.night.alert import Alert
from bedside_services.alerting.wording.episodes import EpisodeWriter
from bedside_services.alerting.wording.notices import NoticeWriter
from bedside_services.rules.watch import Watch
from bedside_services.store.alerts.deliveries import Purpose
from bedside_services.store.beds.records import Bed

_TRIAL = "this is only a test", "Alerts for this bed can reach you here."


@dataclass(frozen=True)
class Words:
    """Each is a single line."""

    title: str
    text: str


def words_for(
    bed: Bed,
    alert: Alert | None,
    purpose: Purpose,
    now: datetime,
    *,
    spoken: bool = False,
    watch: Watch | None = None,
) -> Words:
    """Without an alert, the words of a trial. `watch` is the bed's state at this moment."""
    what, text = _TRIAL
    if alert:
        writer = EpisodeWriter if alert.kind.wakes else NoticeWriter
        what, text = writer(bed, alert, purpose, watch, now, spoken).write()
    urgent = "URGENT. " if alert and alert.kind.urgent and purpose.is_live else ""
    who = f"{bed.name} (simulated)" if bed.simulated else bed.name
    return Words(one_line(f"{urgent}{who}: {what}"), one_line(text))


def one_line(text: str) -> str:
    """Headers, XML and WhatsApp's variables can't hold control characters or runs of spaces."""
    kept = (" " if unicodedata.category(c) == "Cc" or c in "\ufffe\uffff" else c for c in text)
    return " ".join("".join(kept).split())
