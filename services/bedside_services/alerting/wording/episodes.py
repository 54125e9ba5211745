"""The words of the alerts that wake someone."""

from bedside_services.alerting.wording.writer import Draft, Writer
from bedside_services.report.causes import CAUSES
from bedside_services.store.alerts.deliveries import Purpose

_MISSED = "This alert could not be sent in time. A doctor should hear of it."
_UNANSWERED = "Nobody has said that they have seen this."


class EpisodeWriter(Writer):
    def write(self) -> Draft:
        if self.alert.kind.urgent:
            return self._pause()
        if self.purpose == Purpose.OVER:
            return self._eased()
        return self._lost() if self.purpose == Purpose.LOST else self._sustained()

    def _sustained(self) -> Draft:
        alert, since, watch = self.alert, self.time(self.alert.since), self.watch
        minutes = f"in {alert.facts['apnea_minutes']} of {alert.facts['minutes']} minutes."
        course = self._unseen()
        if alert.eased_at and alert.eased_at <= self.now:
            course = f"It had eased by {self.time(alert.eased_at)}."
        if self.purpose == Purpose.MISSED:
            return (
                f"there were signs of sleep apnea from {since}",
                f"Breathing seemed to stop and start again {minutes} "
                f"{course if alert.eased_at else ''} {_MISSED}",
            )
        if (
            not course
            and alert.prolonged
            and not alert.over_at
            and (not watch or watch.apnea_minutes)
        ):
            course = "It has gone on since."
        again = " again, and for long," if alert.facts.get("again") else ""
        return (
            f"signs of sleep apnea{again} since {since}",
            f"Breathing seems to have stopped and started again {minutes} {course} {self._again()} "
            f"Please look in on them. Lying on one side often helps. {self._if_unwell()}",
        )

    def _lost(self) -> Draft:
        return (
            "the signal was lost during signs of apnea",
            f"The stretch that began at {self.time(self.alert.since)} had not eased. "
            f"{self._unseen() or 'Nothing can be scored now.'} Unless you know that they are well, "
            f"please look in on them. {self._if_unwell()}",
        )

    def _eased(self) -> Draft:
        outlook = "There is nothing to do now."
        if self.alert.facts.get("capped"):
            outlook = "It keeps coming back. You will be woken again only if it gets worse."
        return (
            "the signs of apnea have eased",
            f"The stretch that began at {self.time(self.alert.since)} had eased by "
            f"{self.time(self.alert.over_at or self.now)}. {outlook}",
        )

    def _pause(self) -> Draft:
        facts, since = self.alert.facts, self.time(self.alert.since)
        felt = (
            f"The mat felt a heartbeat but no breathing for at least {facts['length_s']} seconds."
        )
        if "pauses" in facts:
            felt += f" That makes {facts['pauses']} more long pauses since the last alert."
        if self.purpose == Purpose.MISSED:
            return f"there was a long pause in breathing at {since}", f"{felt} {_MISSED}"
        return (
            f"breathing paused at {since}",
            f"{felt} {self._unseen()} {self._again()} Go to them now. If they do not wake or are "
            f"not breathing normally, call {self._emergency()}.",
        )

    def _unseen(self) -> str:
        watch = self.watch
        if watch is None or watch.sees_sleeper:
            return ""
        since = f" since {self.time(watch.since)}" if watch.since else ""
        if watch.fault:
            return f"The bed is not watched now: {CAUSES[watch.fault].what}{since}."
        return f"The bed has felt nobody{since}: they got up, or the sensor lost them."

    def _again(self) -> str:
        return _UNANSWERED if self.purpose == Purpose.REMINDER else ""

    def _if_unwell(self) -> str:
        return f"If they are hard to wake or their lips look blue, call {self._emergency()}."

    def _emergency(self) -> str:
        number = self.bed.emergency_number
        if not number:
            return "your emergency number"
        # Or the voice would say "one hundred and twelve".
        return " ".join(number) if self.spoken and number.isdigit() else number
