"""Whether a bed is watched and, if not, why. Notices, the portal and Home Assistant all read it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from bedside_proto.epoch import Sensor, State
from bedside_services.rules.outages import Outages
from bedside_services.rules.settings import MIN_OFFLINE_MIN, RuleSettings

RECENT = timedelta(minutes=20)  # a verdict is six minutes behind, and noise often takes ten more
OFFLINE_AFTER = timedelta(minutes=MIN_OFFLINE_MIN)
BEHIND_AFTER = timedelta(minutes=15)  # a minute waits up to eleven for its look-ahead

_MINUTE = timedelta(minutes=1)
_CATCHING_UP = timedelta(minutes=5)  # what scoring is given for a minute that came late
_MOSTLY_OCCUPIED = 15  # of the recent minutes
_NEWEST = 10  # of the scored minutes, which show how the sleeper is now


class WatchState(StrEnum):
    WATCHED = "watched"
    EMPTY = "empty"
    AWAY = "away"
    NOT_WATCHED = "not_watched"


class Cause(StrEnum):
    NEVER_CONNECTED = "never_connected"
    NOT_LISTENING = "not_listening"  # ingest or the database is down, or has only just come back
    TOKEN_REFUSED = "token_refused"
    OFFLINE = "offline"
    SENSOR_SILENT = "sensor_silent"
    NOT_RECORDED = "not_recorded"  # in hindsight, a silent gateway and a silent sensor look alike
    NOT_SCORED = "not_scored"
    ALERTING_DOWN = "alerting_down"
    POOR_SIGNAL = "poor_signal"
    UNREADABLE_RHYTHM = "unreadable_rhythm"
    EXPERIMENTAL_MODEL = "experimental_model"
    RULE_OFF = "rule_off"
    NO_CONTACT = "no_contact"


class RecentEpoch(NamedTuple):
    start: datetime
    state: State
    heart_rate_bpm: float | None
    breathing_rate_bpm: float | None


class RecentVerdict(NamedTuple):
    start: datetime
    apnea: bool | None  # in sleep; None where the minute could not be scored
    unreadable: bool


@dataclass(frozen=True, kw_only=True)
class BedFacts:
    heard_at: datetime | None
    online_since: datetime
    token_works: bool
    sensor: Sensor | None  # of its newest run
    recorded_until: datetime | None
    epochs: Sequence[RecentEpoch]  # newest first, as are the verdicts
    verdicts: Sequence[RecentVerdict]
    experimental: bool
    unscored: tuple[datetime, datetime] | None  # the first epoch after all verdicts: start, receipt
    unreviewed_since: datetime | None  # when the oldest verdict was given that the rules await
    has_contact: bool
    away: bool
    clock_lag_s: int | None
    outages: Outages


@dataclass(frozen=True, kw_only=True)
class Watch:
    state: WatchState
    cause: Cause | None = None  # why it is not watched
    fault: Cause | None = None  # why the sleeper can't be seen, be the bed away or not
    since: datetime | None = None  # when the fault began, or the bed was left
    excused: timedelta = timedelta(0)  # the time since then that does not count toward a notice
    occupied: bool = False
    newest: RecentEpoch | None = None
    scored_at: datetime | None = None  # the start of the newest scored minute, if it is recent
    apnea: bool | None = None  # in that minute
    apnea_minutes: int = 0  # among the ten newest scored minutes
    clock_lag_s: int | None = None  # how slow the gateway's clock is, if it is wrong

    @property
    def online(self) -> bool:
        silent = Cause.NEVER_CONNECTED, Cause.NOT_LISTENING, Cause.TOKEN_REFUSED, Cause.OFFLINE
        return self.fault not in silent

    @property
    def sees_sleeper(self) -> bool:
        return self.occupied and self.fault is None


def is_worn(sensor: Sensor | None) -> bool:
    """A mattress reports all day. A strap or an oximeter is silent while it lies in a drawer."""
    return sensor not in (None, Sensor.ECG, Sensor.BCG)


def watch_of(facts: BedFacts, rules: RuleSettings, now: datetime) -> Watch:
    real_now, now = now, now - rules.extra_delay
    newest = next((e for e in facts.epochs[:1] if now - e.start <= OFFLINE_AFTER), None)
    scored = [verdict for verdict in facts.verdicts if verdict.apnea is not None]
    blank = {epoch.start for epoch in facts.epochs if epoch.state == State.NO_SIGNAL}
    by_oxygen = any(v.apnea is not None and v.start in blank for v in facts.verdicts[:1])
    occupied = newest is not None and (newest.start not in blank or by_oxygen)
    fault, since = _fault(facts, newest, bool(scored), now, real_now)
    if fault is None and not occupied:
        felt = (e.start + _MINUTE for e in facts.epochs if e.state != State.NO_SIGNAL)
        since = next(felt, None)
    watch = Watch(
        state=WatchState.NOT_WATCHED,
        cause=fault or _left_out(facts, rules),
        fault=fault,
        since=since,
        excused=_excused(facts.outages, fault, since or real_now, real_now),
        occupied=occupied,
        newest=newest,
        scored_at=scored[0].start if scored else None,
        apnea=scored[0].apnea if scored and occupied and not facts.experimental else None,
        apnea_minutes=sum(bool(verdict.apnea) for verdict in scored[:_NEWEST]),
        clock_lag_s=facts.clock_lag_s,
    )
    if facts.away and not occupied:  # someone who is back early is watched all the same
        return replace(watch, state=WatchState.AWAY, cause=None)
    if watch.cause is None:
        return replace(watch, state=WatchState.WATCHED if occupied else WatchState.EMPTY)
    return watch


def _fault(
    facts: BedFacts, newest: RecentEpoch | None, scored: bool, now: datetime, real_now: datetime
) -> tuple[Cause | None, datetime | None]:
    """The first broken link on the way from the gateway to the rules, and since when."""
    heard_at = facts.heard_at or now
    if facts.heard_at is None and newest is None:
        return Cause.NEVER_CONNECTED, None
    silent = newest is None and now - heard_at > OFFLINE_AFTER
    if silent and facts.outages.time_to_call(heard_at, real_now) <= OFFLINE_AFTER:
        return Cause.NOT_LISTENING, heard_at
    if not facts.token_works:
        return Cause.TOKEN_REFUSED, heard_at
    if silent:
        return Cause.OFFLINE, heard_at
    if newest is None and not is_worn(facts.sensor):
        return Cause.SENSOR_SILENT, max(filter(None, (facts.online_since, facts.recorded_until)))
    if facts.unscored:
        start, received_at = facts.unscored
        if now - start >= BEHIND_AFTER and now - received_at >= _CATCHING_UP:
            return Cause.NOT_SCORED, max(start, received_at)
    if facts.unreviewed_since and now - facts.unreviewed_since >= BEHIND_AFTER:
        return Cause.ALERTING_DOWN, facts.unreviewed_since
    if newest is None or newest.state == State.NO_SIGNAL:
        return None, None
    if facts.verdicts and facts.verdicts[0].unreadable:
        return Cause.UNREADABLE_RHYTHM, None
    if not scored and sum(e.state != State.NO_SIGNAL for e in facts.epochs) >= _MOSTLY_OCCUPIED:
        return Cause.POOR_SIGNAL, None
    return None, None


def _excused(outages: Outages, fault: Cause | None, since: datetime, now: datetime) -> timedelta:
    if fault == Cause.NOT_LISTENING:  # once the cloud is back, the gateway is about to call
        return timedelta(0) if outages.lasting else now - since
    return outages.total(since, now)


def _left_out(facts: BedFacts, rules: RuleSettings) -> Cause | None:
    """Why an episode that is seen would still wake nobody."""
    if facts.experimental:
        return Cause.EXPERIMENTAL_MODEL
    if not rules.sustained_apnea.enabled:
        return Cause.RULE_OFF
    return None if facts.has_contact else Cause.NO_CONTACT
