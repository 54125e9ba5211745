"""What each message says: who, what, since when, and what to do. Times are on the bed's clock.

Our own words are plain ASCII, since any other character halves what fits in an SMS.
"""

import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.grade import MIN_SCORED_MINUTES, UNREADABLE_REASON, Severity
from bedside_models.night.periods import MIN_SLEEP_MINUTES
from bedside_services.report.words import (
    ADVICE,
    HEADLINES,
    could_be,
    count,
    day,
    day_and_time,
    duration,
    events,
    unreadable_caution,
)
from bedside_services.rules.calendar import night_of
from bedside_services.store.alerts.deliveries import Purpose
from bedside_services.store.beds.records import Bed

_NOT_A_DIAGNOSIS = "This is a screening aid, not a diagnosis."
_CLEAR_FROM_THE_HOUR = timedelta(hours=12)  # longer ago, a time needs its day


@dataclass(frozen=True)
class Words:
    """Each is a single line."""

    title: str
    text: str


def words_for(
    bed: Bed, alert: Alert | None, purpose: Purpose, now: datetime, *, spoken: bool = False
) -> Words:
    """Without an alert, the words of a trial."""
    writer = _Writer(bed, now, spoken)
    what, text = writer.trial() if alert is None else writer.about(alert, purpose)
    urgent = "URGENT. " if alert and alert.kind.urgent else ""
    who = f"{bed.name} (simulated)" if bed.simulated else bed.name
    return Words(one_line(f"{urgent}{who}: {what}"), one_line(text))


def one_line(text: str) -> str:
    """Headers, XML and WhatsApp's variables can't hold control characters or runs of spaces."""
    kept = (" " if unicodedata.category(c) == "Cc" or c in "\ufffe\uffff" else c for c in text)
    return " ".join("".join(kept).split())


@dataclass(frozen=True)
class _Writer:
    bed: Bed
    now: datetime
    spoken: bool

    def trial(self) -> tuple[str, str]:
        return "this is only a test", "Alerts for this bed can reach you here. Nothing is wrong."

    def about(self, alert: Alert, purpose: Purpose) -> tuple[str, str]:
        match alert.kind:
            case AlertKind.SUSTAINED_APNEA:
                return self._eased(alert) if purpose == Purpose.OVER else self._sustained(alert)
            case AlertKind.BREATHING_PAUSE:
                return self._pause(alert)
            case AlertKind.MORNING_SUMMARY:
                return self._summary(alert)
            case AlertKind.TREND:
                return self._trend(alert)
            case AlertKind.BED_OFFLINE:
                return self._back(alert) if purpose == Purpose.OVER else self._offline(alert)
            case AlertKind.POOR_SIGNAL:
                return self._poor_signal(alert)

    def _sustained(self, alert: Alert) -> tuple[str, str]:
        seen = (
            f"Breathing seems to have stopped and started again in {alert.facts['apnea_minutes']} "
            f"of {alert.facts['minutes']} minutes."
        )
        if alert.eased_at and alert.eased_at <= self.now:
            seen += f" It had eased by {self._time(alert.eased_at)}."
        elif alert.prolonged and not alert.over_at:
            seen += " It has gone on since."
        return (
            f"signs of sleep apnea since {self._time(alert.since)}",
            f"{seen} Please look in on them. Lying on one side often helps. If they are hard to "
            f"wake or their lips look blue, call {self._emergency()}.",
        )

    def _eased(self, alert: Alert) -> tuple[str, str]:
        return (
            "the signs of apnea have eased",
            f"The stretch that began at {self._time(alert.since)} had eased by "
            f"{self._time(alert.over_at or self.now)}. There is nothing to do now.",
        )

    def _pause(self, alert: Alert) -> tuple[str, str]:
        return (
            f"breathing paused at {self._time(alert.since)}",
            f"The mat felt a heartbeat but no breathing for at least {alert.facts['length_s']} "
            "seconds. Go to them now. If they do not wake or are not breathing normally, "
            f"call {self._emergency()}.",
        )

    def _summary(self, alert: Alert) -> tuple[str, str]:
        night = f"Night of {self._night(alert)}"
        scored = duration(_figure(alert, "scored_minutes"))
        paused = ""
        if pauses := alert.facts.get("long_pauses"):
            felt = count(int(pauses), "long pause")
            paused = f"The mat also felt {felt} in breathing, which a doctor should hear of."
        unreadable_min = _figure(alert, "unreadable_minutes")
        if alert.facts["ahi"] is None:
            why = UNREADABLE_REASON if unreadable_min else _why_no_grade(alert)
            return (
                "last night has no grade",
                f"{night}: {why} That says nothing either way about apnea. {paused}",
            )
        severity = Severity(str(alert.facts["severity"]))
        rate = f"about {count(events(_figure(alert, 'ahi')), 'breathing event')} an hour"
        doubt = ""
        if alert.facts["ahi_low"] is not None:
            low, high = (_figure(alert, name) for name in ("ahi_low", "ahi_high"))
            rate += f" (likely {events(low)} to {events(high)})"
            doubt = f"The grade could be {classes}." if (classes := could_be(low, high)) else ""
        slept_min = _figure(alert, "sleep_minutes")
        over = f"{duration(slept_min)} of sleep" if slept_min else scored
        caution = unreadable_caution(unreadable_min) if unreadable_min else ""
        return (
            f"{HEADLINES[severity].lower()} last night",
            f"{night}: {rate}, over {over}. {doubt} {ADVICE[severity]} {caution} {paused} "
            f"{_NOT_A_DIAGNOSIS}",
        )

    def _trend(self, alert: Alert) -> tuple[str, str]:
        return (
            "signs of sleep apnea on many nights",
            f"{alert.facts['bad_nights']} of the {alert.facts['graded_nights']} nights graded "
            f"since {self._night(alert)} showed moderate or severe signs. Please book a visit to "
            f"a doctor, and take the reports along. {_NOT_A_DIAGNOSIS}",
        )

    def _offline(self, alert: Alert) -> tuple[str, str]:
        return (
            "the bed is offline",
            f"Nothing has come from it since {self._time(alert.since)}, so it can't raise alerts. "
            "Check that the gateway beside the bed has power and internet.",
        )

    def _back(self, alert: Alert) -> tuple[str, str]:
        return (
            "the bed is online again",
            f"It was silent from {self._time(alert.since)} until about "
            f"{self._time(alert.over_at or self.now)}. There is nothing to do now.",
        )

    def _poor_signal(self, alert: Alert) -> tuple[str, str]:
        night = f"Night of {self._night(alert)}"
        check = "Check that the sensor lies flat under the chest and that its cables are plugged in"
        if not alert.facts["poor_minutes"]:
            return (
                "no signal last night",
                f"{night}: the sensor picked up nothing. {check}, unless nobody slept there.",
            )
        poor, of = (duration(_figure(alert, name)) for name in ("poor_minutes", "signal_minutes"))
        return (
            "poor signal last night",
            f"{night}: {poor} of {of} were too unclear to score, so apnea could have been "
            f"missed. {check}.",
        )

    def _time(self, moment: datetime) -> str:
        local = moment.astimezone(self.bed.zone)
        return f"{local:%H:%M}" if self.now - moment < _CLEAR_FROM_THE_HOUR else day_and_time(local)

    def _night(self, alert: Alert) -> str:
        return day(night_of(alert.since, self.bed.zone))

    def _emergency(self) -> str:
        number = self.bed.emergency_number
        if not number:
            return "your emergency number"
        # Or the voice would say "one hundred and twelve".
        return " ".join(number) if self.spoken and number.isdigit() else number


def _why_no_grade(alert: Alert) -> str:
    scored_min = _figure(alert, "scored_minutes")
    if scored_min < MIN_SCORED_MINUTES:
        why = f"a grade needs {duration(MIN_SCORED_MINUTES)}"
    elif alert.facts.get("sleep_minutes") == 0:
        why = f"no sleep of {duration(MIN_SLEEP_MINUTES)} was found in it"
    else:
        why = "its model gives none"
    return f"{duration(scored_min)} could be scored, but {why}."


def _figure(alert: Alert, name: str) -> float:
    return float(alert.facts.get(name) or 0)
