"""The words of the notices that wait for the daytime."""

from datetime import datetime

from bedside_models.night.alert import AlertKind
from bedside_models.night.grade import MIN_SCORED_MINUTES, UNREADABLE_REASON, Severity
from bedside_models.night.periods import MIN_SLEEP_MINUTES
from bedside_services.alerting.wording.writer import Draft, Writer
from bedside_services.report.causes import CAUSES, clock_error
from bedside_services.report.words import (
    ADVICE,
    HEADLINES,
    could_be,
    count,
    day,
    duration,
    events,
    unreadable_caution,
)
from bedside_services.rules.calendar import night_of
from bedside_services.rules.morning import is_worrying
from bedside_services.rules.watch import Cause
from bedside_services.store.alerts.deliveries import Purpose

_NOT_A_DIAGNOSIS = "This is a screening aid, not a diagnosis."
_MOST_TIMES = 4  # named in one message


class NoticeWriter(Writer):
    def write(self) -> Draft:
        match self.alert.kind:
            case AlertKind.MORNING_SUMMARY:
                return self._summary()
            case AlertKind.TREND:
                return self._trend()
            case AlertKind.POOR_SIGNAL:
                return self._poor_signal()
            case AlertKind.MISSED_NIGHT:
                return f"the bed was not watched {self._when()}", f"{self._night()}: {self._gap()}"
            case AlertKind.WRONG_CLOCK:
                return self._wrong_clock()
            case _:
                return self._mended() if self.alert.over_at else self._fault()

    def _summary(self) -> Draft:
        facts = self.alert.facts
        what, text = self._ungraded() if facts["ahi"] is None else self._graded()
        sentences = [f"{self._night()}: {text}", self._unheard()]
        if pauses := int(self.figure("long_pauses")):
            longest = f", up to {self.figure('longest_pause_s'):g} seconds" * (
                "longest_pause_s" in facts
            )
            sentences.append(
                f"The mat also felt {count(pauses, 'long pause')} in breathing{longest}, "
                "which a doctor should hear of."
            )
        sentences += [self._oxygen(), self._gap()]
        if facts.get("alerts_off"):
            sentences.append("Night alerts are turned off for this bed.")
        if facts.get("corrects"):
            what = f"correction: {what}"
            sentences.insert(0, "More is known of this night now, so this replaces its summary.")
        return what, " ".join([*sentences, _NOT_A_DIAGNOSIS])

    def _graded(self) -> Draft:
        facts = self.alert.facts
        severity = Severity(str(facts["severity"]))
        rate = f"about {count(events(self.figure('ahi')), 'breathing event')} an hour"
        doubt = ""
        if facts["ahi_low"] is not None:
            low, high = self.figure("ahi_low"), self.figure("ahi_high")
            rate += f" (likely {events(low)} to {events(high)})"
            doubt = f"The grade could be {classes}." if (classes := could_be(low, high)) else ""
        slept_min, unreadable_min = self.figure("sleep_minutes"), self.figure("unreadable_minutes")
        over = (
            f"{duration(slept_min)} of sleep"
            if slept_min
            else duration(self.figure("scored_minutes"))
        )
        caution = unreadable_caution(unreadable_min) if unreadable_min else ""
        what, advice = f"{HEADLINES[severity].lower()} {self._when()}", ADVICE[severity]
        if severity in (Severity.NORMAL, Severity.MILD) and is_worrying(facts):
            what, advice = (
                f"{self._worry()} {self._when()}",
                f"The night as a whole is graded {severity}.",
            )
        return what, f"{rate}, over {over}. {doubt} {advice} {caution}"

    def _ungraded(self) -> Draft:
        scored_min = self.figure("scored_minutes")
        if scored_min < MIN_SCORED_MINUTES:
            why = f"a grade needs {duration(MIN_SCORED_MINUTES)}"
        elif self.alert.facts.get("sleep_minutes") == 0:
            why = f"no sleep of {duration(MIN_SLEEP_MINUTES)} was found in it"
        else:
            why = "its model gives none"
        text = f"{duration(scored_min)} could be scored, but {why}."
        if self.figure("unreadable_minutes"):
            text = UNREADABLE_REASON
        if not is_worrying(self.alert.facts):
            night = "last night" if self._is_last_night() else f"the night of {self._day()}"
            return f"{night} has no grade", f"{text} That says nothing either way about apnea."
        if apnea_min := self.figure("apnea_minutes"):
            text += f" Even so, {duration(apnea_min)} showed signs of apnea. Show this to a doctor."
        return f"{self._worry()} {self._when()}, and no grade", text

    def _worry(self) -> str:
        if pauses := int(self.figure("long_pauses")):
            return f"{count(pauses, 'long pause')} in breathing"
        return "low oxygen" if self._oxygen() else "a stretch with signs of sleep apnea"

    def _oxygen(self) -> str:
        if low_min := self.figure("below_90_min"):
            return f"Oxygen was under 90% for {duration(low_min)}. Please show that to a doctor."
        if dips := self.figure("odi4"):
            return f"Oxygen fell clearly {dips:.0f} times an hour. Please show that to a doctor."
        return ""

    def _unheard(self) -> str:
        if not (unheard := int(self.figure("unheard"))):
            return ""
        starts = map(datetime.fromisoformat, str(self.alert.facts["unheard_since"]).split())
        times = [f"{start.astimezone(self.bed.zone):%H:%M}" for start in starts]
        listed = ", ".join(times[:_MOST_TIMES]) + " and later" * (len(times) > _MOST_TIMES)
        return f"{count(unheard, 'alert')} reached nobody at the time, for what began at {listed}."

    def _gap(self) -> str:
        facts = self.alert.facts
        if "gap_minutes" not in facts:
            return ""
        since, until = (
            datetime.fromisoformat(str(facts[name])).astimezone(self.bed.zone)
            for name in ("gap_since", "gap_until")
        )
        cause = CAUSES[Cause(str(facts["cause"]))]
        return (
            f"For {duration(self.figure('gap_minutes'))} between {since:%H:%M} and {until:%H:%M} "
            f"the bed was not watched: {cause.what_was}. {cause.remedy}"
        )

    def _trend(self) -> Draft:
        facts = self.alert.facts
        return (
            "signs of sleep apnea on many nights",
            f"{facts['bad_nights']} of the {facts['graded_nights']} nights graded since "
            f"{self._day()} showed moderate or severe signs. Please book a visit to a doctor, and "
            f"take the reports along. {_NOT_A_DIAGNOSIS}",
        )

    def _fault(self) -> Draft:
        told = Cause(str(self.alert.facts.get("cause", Cause.OFFLINE)))
        cause = (self.watch and self.watch.fault) or told
        words = CAUSES[cause]
        return (
            "the bed is offline" if cause == Cause.OFFLINE else "the bed is not watched",
            f"It can't raise alerts: {words.what} since {self.time(self.alert.since)}. "
            f"{words.remedy}",
        )

    def _mended(self) -> Draft:
        offline = self.alert.kind == AlertKind.BED_OFFLINE
        since, until = map(self.time, (self.alert.since, self.alert.over_at or self.now))
        span = f"from {since} until about {until}"
        if self.purpose != Purpose.OVER:
            return "the bed was not watched for a time", f"It could raise no alerts {span}."
        return (
            f"the bed is {'online' if offline else 'watched'} again",
            f"It was {'silent' if offline else 'not watched'} {span}. There is nothing to do now.",
        )

    def _wrong_clock(self) -> Draft:
        return (
            "the gateway's clock is wrong",
            f"At {self.time(self.alert.at)} it was {clock_error(self.figure('lag_s'))}. Bedside "
            "corrects its times while it is online, so alerts still come. Restart the gateway, "
            "and check that it can reach a time server.",
        )

    def _poor_signal(self) -> Draft:
        check = CAUSES[Cause.POOR_SIGNAL].remedy
        if not self.alert.facts["poor_minutes"]:
            return (
                f"no signal {self._when()}",
                f"{self._night()}: the sensor picked up nothing, so the night was not watched. "
                f"{check} If nobody slept there, all is well: you will not be told each morning.",
            )
        poor, of = (duration(self.figure(name)) for name in ("poor_minutes", "signal_minutes"))
        return (
            f"poor signal {self._when()}",
            f"{self._night()}: {poor} of {of} were too unclear to score, so apnea could have been "
            f"missed. {check}",
        )

    def _day(self) -> str:
        return day(night_of(self.alert.since, self.bed.zone))

    def _night(self) -> str:
        return f"Night of {self._day()}"

    def _is_last_night(self) -> bool:
        today = self.now.astimezone(self.bed.zone).date()
        return (today - night_of(self.alert.since, self.bed.zone)).days <= 1

    def _when(self) -> str:
        return "last night" if self._is_last_night() else f"on the night of {self._day()}"
