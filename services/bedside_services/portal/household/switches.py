"""Each rule that can be turned off, in plain words and with the bed's own figures."""

from dataclasses import dataclass

from bedside_services.report import words
from bedside_services.rules.settings import TREND_NIGHTS, RuleSettings


@dataclass(frozen=True)
class Switch:
    rule: str
    on: bool
    title: str
    text: str
    wakes: bool = False


def switches_of(rules: RuleSettings) -> list[Switch]:
    apnea = rules.sustained_apnea
    wording = {
        "sustained_apnea": (
            "A long stretch of apnea",
            f"Breathing keeps stopping or growing shallow, in {apnea.apnea_min} minutes out of "
            f"{apnea.window_min}, in a night that has already had much of it.",
        ),
        "breathing_pause": (
            "A long pause in breathing",
            f"The mat feels a heartbeat but no breathing for {rules.breathing_pause.length_s} "
            "seconds. This needs a piezo mat and is little tested, so it can raise false alarms "
            "and miss real pauses.",
        ),
        "morning_summary": ("The morning's summary", "The night's grade and hours of sleep."),
        "trend": (
            "Many poor nights",
            f"{rules.trend.nights} of the last {TREND_NIGHTS} nights were moderate or worse.",
        ),
        "bed_offline": (
            "The bed has gone silent",
            f"Nothing has come from the bed for {words.duration(rules.bed_offline.after_min)}. "
            "With this off, a fault can go unnoticed.",
        ),
        "not_watched": (
            "The bed is not being watched",
            "The sensor or the scoring has stopped, a night was missed, or a clock is wrong. "
            "With this off, a fault can go unnoticed.",
        ),
        "poor_signal": (
            "A poor signal",
            "Too little of a night could be scored, as when a cable is loose or nobody is felt.",
        ),
    }
    return [
        Switch(
            rule,
            own.enabled,
            *wording.get(rule, (words.alert_title(rule), "")),
            wakes=hasattr(own, "escalate"),
        )
        for rule, own in rules
        if hasattr(own, "enabled")
    ]
