"""Plain words for grades, alerts, times and durations."""

from datetime import date, datetime

from bedside_models.night.grade import Severity, severity_of
from bedside_models.night.minute import Minute
from bedside_models.night.oxygen import Oxygen, dipped_often, stayed_low
from bedside_models.night.result import Night
from bedside_models.verdict import UNREADABLE
from bedside_proto.epoch import EPOCH_S, Sensor, State

LONGEST_NIGHT_MIN = 25 * 60  # noon to noon when the clocks go back

HEADLINES = {
    Severity.NORMAL: "No clear signs of sleep apnea",
    Severity.MILD: "Possible mild sleep apnea",
    Severity.MODERATE: "Signs of moderate sleep apnea",
    Severity.SEVERE: "Signs of severe sleep apnea",
}
ADVICE = {
    Severity.NORMAL: "One night cannot rule apnea out. With loud snoring, gasping or sleepy "
    "days, see a doctor all the same.",
    Severity.MILD: "Many people without apnea get this result too, so record a few more nights. "
    "If they look like this one and days are sleepy, show them to a doctor.",
    Severity.MODERATE: "Show this report to a doctor. A sleep study can tell for sure, and sleep "
    "apnea can be treated.",
    Severity.SEVERE: "Show this report to a doctor soon. A sleep study can tell for sure, and "
    "sleep apnea can be treated.",
}
SENSORS = {
    Sensor.ECG: "ECG",
    Sensor.BCG: "Piezo mat",
    Sensor.RR: "Heartbeat intervals",
    Sensor.SPO2: "Pulse oximeter",
}
_GAP_CAUSES = {
    State.NO_SIGNAL: "no signal",
    State.MOVEMENT: "movement",
    State.NOISY: "a noisy signal",
    State.OK: "too little signal before or after",
}
_ALERT_TITLES = {"trend": "Many poor nights"}


def alert_title(kind: str) -> str:
    return _ALERT_TITLES.get(kind) or kind.replace("_", " ").capitalize()


def events(ahi: float) -> int:
    """An AHI as a whole number that lies in the same class: 14.7 is mild, so it is not 15."""
    return round(ahi) if severity_of(round(ahi)) == severity_of(ahi) else int(ahi)


def could_be(low: float, high: float) -> str | None:
    """The classes that a range spans, if more than one."""
    first, last = severity_of(low), severity_of(high)
    return None if first == last else f"{first} to {last}"


def unreadable_caution(minutes: float) -> str:
    return (
        f"For {duration(minutes)} the heart's rhythm was too uneven, or too even, to read. "
        "Please mention that to a doctor."
    )


def sensors(night: Night) -> str:
    beside = night.oxygen is not None and night.sensor != Sensor.SPO2
    return SENSORS[night.sensor] + " and pulse oximeter" * beside


def time_below(oxygen: Oxygen) -> str:
    """Seconds under 90% are not rounded to none."""
    short = 0 < oxygen.below_90_min < 1
    return f"{EPOCH_S * oxygen.below_90_min:.0f}\xa0s" if short else duration(oxygen.below_90_min)


def oxygen_caution(night: Night) -> str | None:
    """What the grade alone would leave unsaid."""
    if (oxygen := night.oxygen) is None:
        return None
    if stayed_low(oxygen.below_90_min, oxygen.recorded_min):
        return (
            f"Oxygen was under 90% for {time_below(oxygen)}. Please show that to a doctor, "
            "whatever the grade."
        )
    if dipped_often(oxygen.odi4, oxygen.recorded_min) and night.severity not in (
        Severity.MODERATE,
        Severity.SEVERE,
    ):
        return (
            f"Oxygen fell by 4 points or more {oxygen.odi4:.0f} times an hour. Please show that "
            "to a doctor, whatever the grade."
        )
    return None


def gap_cause(minute: Minute) -> str:
    """Why a minute has no probability."""
    unreadable = minute.rhythm in UNREADABLE
    return "a heart rhythm that can't be read" if unreadable else _GAP_CAUSES[minute.state]


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    parts = [f"{hours}\xa0h"] if hours else []
    return " ".join([*parts, f"{rest}\xa0min"] if rest or not hours else parts)


def day(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b}"


def day_and_time(when: datetime) -> str:
    return f"{day(when)}, {when:%H:%M}"


def moment(night: Night, offset_s: float) -> str:
    """The clock's time at a point of a recording, or else how far in it is."""
    when = night.time_at(offset_s)
    if when is None:
        return f"{duration(offset_s // 60)} in" if offset_s >= 60 else "the start"
    return day_and_time(when) if len(night.minutes) > LONGEST_NIGHT_MIN else f"{when:%H:%M}"


def period(night: Night) -> str:
    """When a recording was made."""
    start, end = night.start, night.time_at(EPOCH_S * len(night.minutes))
    if start is None or end is None:
        return "The recording has no clock time"
    until = f"{end:%H:%M}" if end.date() == start.date() else day_and_time(end)
    return f"{day(start)} {start.year}, {start:%H:%M} to {until} {end:%Z}".strip()
