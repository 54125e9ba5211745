"""Why a bed is not watched, in the words that pages and messages share. They are plain ASCII."""

from dataclasses import dataclass
from datetime import timedelta

from bedside_services.report.words import duration
from bedside_services.rules.watch import Cause

_OPERATOR = "Nothing is wrong at home. Tell whoever runs Bedside for you."
_SENSOR = "Check that the sensor lies flat under the chest and that its cables are plugged in."


@dataclass(frozen=True)
class CauseWords:
    label: str
    what: str  # a clause about the present
    remedy: str
    what_was: str = ""  # a clause about a part of a night


CAUSES = {
    Cause.NEVER_CONNECTED: CauseWords(
        "Not connected", "its gateway has never called", "Switch on the gateway beside the bed."
    ),
    Cause.NOT_LISTENING: CauseWords(
        "Service interrupted",
        "Bedside's service has been down, and has had nothing from the bed",
        "Tell whoever runs Bedside for you. If it runs on your own computer, keep that on.",
        "Bedside's service was down, or has lost those minutes",
    ),
    Cause.TOKEN_REFUSED: CauseWords(
        "Gateway locked out",
        "its gateway's token was revoked or replaced, and nothing has come from it",
        "Ask whoever runs Bedside for you to give the gateway its new token.",
    ),
    Cause.OFFLINE: CauseWords(
        "Offline",
        "nothing has come from it",
        "Check that the gateway beside the bed has power and internet.",
        "the bed was offline, and its minutes came too late for an alert",
    ),
    Cause.SENSOR_SILENT: CauseWords(
        "Not recording",
        "the gateway is on, but the sensor has sent nothing",
        "Check that the sensor's cable is plugged in at both ends.",
    ),
    Cause.NOT_RECORDED: CauseWords(
        "Not recorded",
        "nothing has been recorded",
        "Check that the gateway, its sensor and the router stay on all night.",
        "nothing was recorded",
    ),
    Cause.NOT_SCORED: CauseWords(
        "Not being scored",
        "Bedside's service has not scored its minutes",
        _OPERATOR,
        "Bedside's service did not score the minutes in time",
    ),
    Cause.ALERTING_DOWN: CauseWords(
        "Alerts are down",
        "Bedside's service has not looked at its minutes",
        _OPERATOR,
        "Bedside's service could not send alerts",
    ),
    Cause.POOR_SIGNAL: CauseWords(
        "Poor signal", "the signal has been too unclear to score", _SENSOR
    ),
    Cause.UNREADABLE_RHYTHM: CauseWords(
        "Heartbeat can't be read",
        "the heartbeat has been too uneven, or too even, to score",
        "If this goes on, see a doctor.",
    ),
    Cause.EXPERIMENTAL_MODEL: CauseWords(
        "On a trial model", "its model is experimental, and raises no alerts", _OPERATOR
    ),
    Cause.RULE_OFF: CauseWords(
        "Alerts are off", "alerts for apnea are turned off", "Turn them on to be woken."
    ),
    Cause.NO_CONTACT: CauseWords(
        "Nobody to tell", "it has no contact, so no person is sent its alerts", "Add a contact."
    ),
}


def clock_error(lag_s: float) -> str:
    """As in "about 3 h slow"."""
    size = timedelta(seconds=abs(lag_s))
    if size.days >= 2 * 365:
        amount = f"{round(size.days / 365.25)} years"
    else:
        amount = f"{size.days} days" if size.days >= 2 else duration(size / timedelta(minutes=1))
    return f"about {amount} {'slow' if lag_s > 0 else 'fast'}"
