"""The rules that watch a night as it goes, for the live service and for recordings alike."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.columns import columns_of
from bedside_models.night.minute import Timeline
from bedside_proto.epoch import EPOCH_S
from bedside_services.rules.calendar import split_nights
from bedside_services.rules.pause import breathing_pause
from bedside_services.rules.settings import DEFAULT_RULES, RuleSettings
from bedside_services.rules.sustained import sustained_apnea

_MINUTE = timedelta(minutes=1)
_WORSE_EVERY_MIN = 4  # with the look-ahead, still within the least `late_after_min`
_SHORT_GAP = timedelta(minutes=10)  # the noise of an ordinary night


def night_alerts(
    timeline: Timeline, settings: RuleSettings = DEFAULT_RULES, *, zone: tzinfo = UTC
) -> tuple[Alert, ...]:
    """What the rules would have sent during a recording, which may span several nights."""
    return tuple(
        replace(alert, minute=night.start + (alert.minute or 0))
        for night in split_nights(timeline, zone)
        for alert in watch(timeline.part(night.start, night.stop), settings)
    )


def watch(
    timeline: Timeline,
    settings: RuleSettings,
    *,
    sent: Sequence[Alert] = (),
    now: datetime | None = None,
) -> list[Alert]:
    """One night's alerts as they stand, in order of time. Without `now`, no minute is late.

    Each alert in `sent` is in the result with its `kind` and `at` unchanged.
    """
    late_before = now and now - timedelta(minutes=settings.late_after_min)
    apneas = [alert for alert in sent if alert.kind == AlertKind.SUSTAINED_APNEA]
    pauses = [alert for alert in sent if alert.kind == AlertKind.BREATHING_PAUSE]
    alerts = [
        *sustained_apnea(timeline, settings.sustained_apnea, apneas, late_before),
        *breathing_pause(timeline, settings.breathing_pause, pauses, late_before),
    ]
    return sorted(alerts, key=lambda alert: alert.at)


def fewest_calls(settings: RuleSettings, sent: Sequence[Alert]) -> int:
    """With fewer calls of apnea in reach and no pause, as in most beds, nothing can change."""
    lasting = any(alert.kind == AlertKind.SUSTAINED_APNEA and not alert.over_at for alert in sent)
    return 0 if lasting else settings.sustained_apnea.apnea_min


def may_change(
    recent: Timeline, settings: RuleSettings, sent: Sequence[Alert], now: datetime
) -> bool:
    """Whether `watch` on the whole night could cause a message, judged by its verdicts in reach."""
    late_before = now - timedelta(minutes=settings.late_after_min)
    rule = settings.breathing_pause
    if rule.enabled and any(
        pause.length_s >= rule.length_s
        and recent.start + timedelta(seconds=pause.end_s) >= late_before
        for pause in recent.pauses
    ):
        return True
    before = [alert for alert in sent if alert.kind == AlertKind.SUSTAINED_APNEA]
    after_gap = recent.start - (now - reach(settings)) > _SHORT_GAP
    if after_gap and any(not alert.over_at and alert.at < recent.start for alert in before):
        return True  # only the whole night shows whether the episode lapsed in the gap
    # The burden lies out of reach, so it is taken as met.
    eager = settings.sustained_apnea.model_copy(update={"burden_min": 0})
    if before and (now - before[0].at) // _MINUTE % _WORSE_EVERY_MIN == 0:
        newest = columns_of(recent.minutes).apnea[-eager.window_min - _WORSE_EVERY_MIN :]
        if newest.sum() >= eager.apnea_min:
            return True  # only the whole night shows whether this is worse than what was told
    after = sustained_apnea(recent, eager, before, late_before)
    return {(a.at, a.over_at, a.prolonged) for a in after if not a.late} != {
        (a.at, a.over_at, a.prolonged) for a in before
    }


def reach(settings: RuleSettings) -> timedelta:
    """How far back from now lie the minutes that can still cause a message."""
    rule = settings.sustained_apnea
    pause_min = settings.breathing_pause.length_s // EPOCH_S + 1
    return timedelta(
        minutes=settings.late_after_min + max(rule.window_min, rule.calm_min, pause_min)
    )
