"""A night in the terminal: the grade, a few figures and a timeline."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median

from rich.console import Console
from rich.text import Text

from bedside_models.night.grade import Period, much_unreadable
from bedside_models.night.minute import Minute
from bedside_models.night.result import Night
from bedside_proto.epoch import EPOCH_S, Sensor
from bedside_services.report import words
from bedside_services.report.formats import NOTICE

_ROW = 60
_MOST_ROWS = 16
_STYLES = {"apnea": "red", "no apnea": "green", "awake": "blue", "not scored": "dim"}
_MARKS = dict(zip(_STYLES, "█▁░·", strict=True))
_ASCII_MARKS = dict(zip(_STYLES, "#_~.", strict=True))


def print_summary(night: Night) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    marks = _MARKS if console.encoding.startswith("utf") else _ASCII_MARKS
    blocks = [verdict_line(night), _figures(night), _timeline(night, marks), Text(NOTICE, "dim")]
    text = Text("\n\n").join(blocks)
    if marks is _ASCII_MARKS:
        text.plain = text.plain.replace("\xa0", " ").encode("ascii", "replace").decode()
    console.print(text)


def verdict_line(night: Night) -> Text:
    line = Text(f"{night.name}{' (simulated)' if night.simulated else ''}: ")
    if night.ahi is None or night.severity is None:
        return line.append("not graded. ", "bold").append(night.reason or "")
    line.append(words.HEADLINES[night.severity], "bold")
    line.append(f". AHI about {words.events(night.ahi)} an hour")
    if night.ahi_range:
        line.append(", likely {} to {}".format(*map(words.events, night.ahi_range)))
    line.append(f" ({night.severity}).")
    classes = night.ahi_range and words.could_be(*night.ahi_range)
    return line.append(f" The grade could be {classes}." if classes else "")


def _figures(night: Night) -> Text:
    rows = {"Sensor": words.sensors(night)}
    if night.start is not None:
        rows["Recorded"] = words.period(night)
    rows["Scored"] = (
        f"{night.scored_minutes} of {words.count(len(night.minutes), 'minute')}, "
        f"{night.apnea_minutes} with apnea"
    )
    if gaps := Counter(
        map(words.gap_cause, (minute for minute in night.minutes if minute.probability is None))
    ):
        rows["Not scored"] = ", ".join(
            f"{count:,} for {cause}" for cause, count in gaps.most_common()
        )
    if night.periods:
        label = "Worn" if night.sensor == Sensor.SPO2 else "Sleep"
        rows[label] = f"\n{'':12}".join(_period_line(night, period) for period in night.periods)
    if night.ahi is not None and (unreadable_min := much_unreadable(night.minutes)):
        rows["Rhythm"] = words.unreadable_caution(unreadable_min)
    if oxygen := night.oxygen:
        lines = [
            f"mean {oxygen.mean:.1f}%, lowest {oxygen.lowest:.0f}%, "
            f"{words.time_below(oxygen)} under 90%",
            f"ODI 3% {oxygen.odi3:.1f}, ODI 4% {oxygen.odi4:.1f} an hour, "
            f"over {words.duration(oxygen.recorded_min)} of readings",
            words.oxygen_caution(night),
        ]
        rows["Oxygen"] = f"\n{'':12}".join(filter(None, lines))
    if night.sensor != Sensor.SPO2:
        rows["Beats"] = f"{len(night.beats_s):,}"
    for label, rates_bpm in {
        "Heart rate": [minute.heart_rate_bpm for minute in night.minutes],
        "Breathing": [minute.breathing_rate_bpm for minute in night.minutes],
    }.items():
        if known := [rate for rate in rates_bpm if rate is not None]:
            rows[label] = f"{median(known):.0f} a minute (median)"
    if night.pauses:
        longest_s = max(pause.length_s for pause in night.pauses)
        rows["Pauses"] = f"{len(night.pauses)}, the longest {longest_s:.0f} s"
    alerts = [
        f"{words.alert_title(alert.kind)}, {words.moment(night, EPOCH_S * (alert.minute or 0))}"
        for alert in night.alerts
    ]
    rows["Alerts"] = f"\n{'':12}".join(alerts) or "none"
    rows["Model"] = f"{night.model} {night.model_version}" + " (experimental)" * night.experimental
    return Text("\n").join(Text.assemble((f"{k:12}", "dim"), v) for k, v in rows.items())


def _period_line(night: Night, period: Period) -> str:
    line = f"{words.duration(period.sleep_minutes)} from "
    line += words.moment(night, EPOCH_S * period.first_minute)
    if len(night.periods) > 1 and period.ahi is not None:
        line += f": AHI about {words.events(period.ahi)} ({period.severity})"
    return line


def _timeline(night: Night, marks: dict[str, str]) -> Text:
    step = math.ceil(len(night.minutes) / (_ROW * _MOST_ROWS))
    text = Text()
    for first in range(0, len(night.minutes), _ROW * step):
        when = night.time_at(EPOCH_S * first)
        label = f"{first // 60} h" if when is None else f"{when:%a %H:%M}"
        text.append(f"{label:12}", "dim")
        row = night.minutes[first : first + _ROW * step]
        for call in (_call(row[i : i + step]) for i in range(0, len(row), step)):
            text.append(marks[call], _STYLES[call])
        text.append("\n")
    text.append(" " * 12)
    for call, style in _STYLES.items():
        text.append(marks[call], style).append(f" {call}   ", "dim")
    return text.append(f"{words.count(step, 'minute')} a mark", "dim")


def _call(minutes: Sequence[Minute]) -> str:
    if 2 * sum(minute.asleep is False for minute in minutes) > len(minutes):
        return "awake"
    if calls := [bool(minute.apnea) for minute in minutes if minute.counts]:
        return "apnea" if 2 * sum(calls) >= len(calls) else "no apnea"
    return "not scored"
