"""`breathing_pause`: the chest has been still for long, while the heart beats on."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.minute import Minute, Timeline
from bedside_models.verdict import Pause
from bedside_proto.epoch import EPOCH_S, State
from bedside_services.rules.settings import BreathingPause
from bedside_services.rules.suppression import admit, covering

# Worse news within a cool-down: a pause half as long again, or the night's first run of them.
_WORSE_LENGTH = 1.5
_WORSE_COUNT = 3


def breathing_pause(
    timeline: Timeline,
    settings: BreathingPause,
    sent: Sequence[Alert] = (),
    late_before: datetime | None = None,
) -> list[Alert]:
    """One night's alerts, each raised as its pause reaches the set length.

    An alert's `over_at` is as far as its pause has been seen to go. It is no all-clear, because
    a pause also ends where the recording does.
    """
    candidates = long_pauses(timeline, settings)
    cool_down = timedelta(minutes=settings.cool_down_min)

    def as_seen_now(alert: Alert) -> Alert:
        for candidate in candidates:
            if candidate.over_at and candidate.since <= alert.at <= candidate.over_at:
                return replace(
                    alert, over_at=candidate.over_at, facts={**alert.facts, **candidate.facts}
                )
        return alert

    def is_news(candidate: Alert, told: Sequence[Alert]) -> Alert | None:
        if not (covered := covering(candidate, told, cool_down)):
            return candidate
        last = max(covered, key=lambda other: other.at)
        if candidate.since <= last.at or candidate.since <= (last.over_at or last.at):
            return None  # the same pause, or an earlier one
        worse_s = _WORSE_LENGTH * max(_length_s(other) for other in covered)
        if _length_s(candidate) >= worse_s:
            at = candidate.since + timedelta(seconds=worse_s)
            return replace(candidate, at=max(at, candidate.at))
        count = sum(last.at < other.since <= candidate.since for other in candidates)
        if count >= _WORSE_COUNT and not any("pauses" in other.facts for other in told):
            return replace(candidate, facts={**candidate.facts, "pauses": count})
        return None

    sent = [as_seen_now(alert) for alert in sent]
    return admit(candidates, sent, is_news=is_news, late_before=late_before)


def long_pauses(timeline: Timeline, settings: BreathingPause) -> list[Alert]:
    """Every pause that meets the rule, whether or not it is told."""
    long = [p for p in timeline.pauses if settings.enabled and p.length_s >= settings.length_s]
    return [alert for pause in long if (alert := _alert(timeline, pause, settings))]


def _length_s(alert: Alert) -> float:
    return float(alert.facts.get("length_s") or 0)


def _alert(timeline: Timeline, pause: Pause, settings: BreathingPause) -> Alert | None:
    reached_s = pause.start_s + settings.length_s
    minute = min(int(reached_s // EPOCH_S), len(timeline.minutes) - 1)
    # Without a heartbeat, a still mat is an empty bed. A minute in which the sleeper stirs has no
    # heart rate either, but many pauses end just so, and its frames lie where beats were found.
    then = timeline.minutes[minute] if minute >= 0 else Minute()
    if then.heart_rate_bpm is None and then.state != State.MOVEMENT:
        return None
    return Alert(
        kind=AlertKind.BREATHING_PAUSE,
        at=timeline.start + timedelta(seconds=reached_s),
        since=timeline.start + timedelta(seconds=pause.start_s),
        minute=minute,
        over_at=timeline.start + timedelta(seconds=pause.end_s),
        facts={"length_s": int(pause.length_s)},
    )
