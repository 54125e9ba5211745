from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bedside_models.night.alert import AlertKind
from bedside_models.night.grade import Severity
from bedside_models.night.minute import Minute, Timeline
from bedside_models.night.summary import NightSummary
from bedside_models.verdict import Pause
from bedside_proto.epoch import State
from bedside_proto.errors import InputError
from bedside_services.alerting.wording import words_for
from bedside_services.rules.calendar import Calendar
from bedside_services.rules.daytime import (
    Growth,
    fault_notice,
    morning_of,
    next_daytime,
)
from bedside_services.rules.evaluate import fewest_calls, may_change, night_alerts, reach, watch
from bedside_services.rules.morning import Morning, morning_alerts
from bedside_services.rules.settings import DEFAULT_RULES, Daytime, parse_rules
from bedside_services.rules.watch import Cause, Watch, WatchState
from bedside_services.store.alerts.deliveries import Purpose
from bedside_services.store.beds.records import Bed
from tests.cloud import EVENING
from tests.services.alerting.nights import RULES, at, timeline

SETTINGS = parse_rules(RULES)
MADRID = ZoneInfo("Europe/Madrid")
EPISODE = "A" * 20 + "n" * 60
NAP_AND_NIGHT = "A" * 20 + " " * 200 + "A" * 20

stretches = st.tuples(st.sampled_from(["A", "n", "?", "An", "AAn"]), st.integers(1, 25))
any_night = st.lists(stretches, min_size=1, max_size=14).map(
    lambda parts: "".join(letters * count for letters, count in parts)
)


def raised(letters, settings=SETTINGS, **options):
    return [alert.minute for alert in night_alerts(timeline(letters, **options), settings)]


def madrid(day, hour, minute=0, month=1):
    return datetime(2026, month, day, hour, minute, tzinfo=MADRID).astimezone(UTC)


def test_an_episode_is_one_alert_with_its_start_and_end():
    [alert] = night_alerts(timeline("n" * 30 + "A" * 200 + "n" * 30), SETTINGS)
    assert (alert.kind, alert.minute) == ("sustained_apnea", 39)
    assert (alert.since, alert.at, alert.over_at) == (at(30), at(39), at(238))
    assert alert.prolonged


@pytest.mark.parametrize("letters", ["", "n" * 480, "?" * 480, "Annn" * 120, "A????" * 96])
def test_healthy_scattered_or_unknown_minutes_raise_nothing(letters):
    assert raised(letters) == raised(letters, DEFAULT_RULES) == []


def test_the_default_rules_fire_once_on_a_night_of_apnea():
    assert len(raised("A" * 480, DEFAULT_RULES)) == 1


def test_a_gap_is_no_all_clear():
    [alert] = night_alerts(timeline("A" * 20 + "?" * 100 + "n"), SETTINGS)
    assert (alert.over_at, alert.prolonged) == (None, False)


def test_an_episode_in_a_nap_does_not_silence_the_night():
    nap, night = night_alerts(timeline(NAP_AND_NIGHT), SETTINGS)
    assert (nap.over_at, nap.eased_at, night.minute) == (at(139), None, 229)


def test_an_episode_in_the_cool_down_waits_for_its_end():
    assert raised("A" * 20 + "n" * 15 + "A" * 12 + "n" * 60) == [9]
    assert raised("A" * 20 + "n" * 15 + "A" * 60) == [9, 59]


def test_a_short_run_of_apnea_alerts_only_after_a_burden_of_it():
    burdened = parse_rules({"sustained_apnea": RULES["sustained_apnea"] | {"burden_min": 40}})
    assert raised("A" * 30 + "n" * 120 + "A" * 30, burdened) == []
    assert raised("A" * 30 + "n" * 60 + "A" * 30, burdened) == [99]
    assert raised("An" * 240, burdened) == []  # a burden, but never a run


def test_a_rule_that_is_off_raises_nothing():
    assert raised("A" * 480, parse_rules({"sustained_apnea": {"enabled": False}})) == []


def test_the_cap_starts_anew_at_local_noon_on_the_day_the_clocks_change():
    start = madrid(28, 22, month=3)  # 13 hours before noon, not 14
    alerts = night_alerts(timeline(EPISODE * 20, start), SETTINGS, zone=MADRID)
    assert [alert.minute for alert in alerts] == [9, 89, 169, 809, 889, 969]
    assert all(alert.at == at(alert.minute, start) for alert in alerts)


@given(any_night, st.sampled_from([0, 20]))
@example(NAP_AND_NIGHT, 0)
@example("A" * 15 + "n" * 90 + "A" * 30, 20)
def test_minute_by_minute_gives_the_alerts_of_the_whole_recording(letters, burden_min):
    rules = parse_rules({"sustained_apnea": RULES["sustained_apnea"] | {"burden_min": burden_min}})
    sent = []
    for end in range(1, len(letters) + 1):
        now = at(end + 5)
        first = max(0, (now - reach(rules) - EVENING) // timedelta(minutes=1))
        recent = letters[first:end].lstrip("? ")
        looked_at = recent.count("A") >= fewest_calls(rules, sent)
        newest = timeline(recent, at(end - len(recent)))
        if end == len(letters) or (looked_at and may_change(newest, rules, sent, now)):
            sent = watch(timeline(letters[:end]), rules, sent=sent, now=now)
    assert tuple(sent) == night_alerts(timeline(letters), rules)


@given(st.lists(st.tuples(any_night, st.integers(-30, 30)), min_size=2, max_size=5))
def test_however_a_night_is_scored_again_no_alert_repeats_and_the_cap_holds(versions):
    sent = []
    for letters, shift in versions:
        after = watch(timeline(letters, at(shift)), SETTINGS, sent=sent)
        assert {alert.at for alert in sent} <= {alert.at for alert in after}
        usual = [alert for alert in after if "again" not in alert.facts]
        assert len(usual) <= 3
        assert len(after) <= 6
        assert all(two.at - one.at > timedelta(minutes=30) for one, two in pairwise(usual))
        sent = after


def test_late_alerts_do_not_use_up_the_cap_of_an_episode_under_way():
    letters = EPISODE * 4 + "A" * 12
    alerts = watch(timeline(letters), SETTINGS, now=at(len(letters)))
    assert [(alert.minute, alert.late) for alert in alerts] == [(9, True), (89, True), (329, False)]


def test_a_pause_is_raised_as_it_reaches_its_length():
    pauses = [Pause(20, 29), Pause(100, 45), Pause(400, 45), Pause(2400, 31)]
    alerts = night_alerts(timeline("n" * 60, pauses=pauses), SETTINGS)
    assert [(alert.minute, alert.facts["length_s"]) for alert in alerts] == [(2, 45), (40, 31)]
    assert alerts[0].at == EVENING + timedelta(seconds=130)


def test_a_pause_needs_a_heartbeat_and_the_beds_consent():
    assert raised("n" * 5, DEFAULT_RULES, pauses=[Pause(100, 90)]) == []
    assert raised("n   n", pauses=[Pause(100, 90)]) == []


def test_a_pause_that_ends_in_a_stir_is_raised():
    assert night_alerts(Timeline(EVENING, (Minute(State.MOVEMENT),), (Pause(5, 40),)), SETTINGS)


def test_a_pause_that_grows_is_the_same_alert_even_with_no_cool_down():
    settings = parse_rules({"breathing_pause": {"enabled": True, "cool_down_min": 0}})
    sent = watch(timeline("n", pauses=[Pause(20, 40)]), settings)
    [alert] = watch(timeline("nn", pauses=[Pause(18, 70)]), settings, sent=sent)
    assert (alert.at, alert.facts["length_s"]) == (sent[0].at, 70)


@pytest.mark.parametrize(
    ("rules", "says"),
    [
        ({"snoring": {}}, "no rule setting snoring. Choose from sustained_apnea"),
        ({"trend": {"days": 3}}, "no rule setting trend.days. Choose from enabled, nights"),
        ({"sustained_apnea": {"apnea_min": 100}}, "could never fire"),
        ({"breathing_pause": {"length_s": 2}}, "length_s is not valid"),
        ({"daytime": {"start": "20:00"}}, "start and end are the same"),
        ({"daytime": {"start": "08:00Z"}}, "on the bed's clock"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(rules, says):
    with pytest.raises(InputError, match=says):
        parse_rules(rules)


def test_the_next_daytime_is_on_the_beds_clock():
    usual, night_shift = Daytime(), Daytime(start=time(16), end=time(4))
    assert next_daytime(madrid(11, 3), usual, MADRID) == madrid(11, 8)
    assert next_daytime(madrid(11, 9), usual, MADRID) == madrid(11, 9)
    assert next_daytime(madrid(28, 20, month=3), usual, MADRID) == madrid(29, 8, month=3)
    assert next_daytime(madrid(11, 3), night_shift, MADRID) == madrid(11, 3)
    assert next_daytime(madrid(11, 9), night_shift, MADRID) == madrid(11, 16)


GRADED = NightSummary(
    night=date(2026, 1, 10),
    ahi=20,
    severity=Severity.MODERATE,
    recorded_minutes=480,
    signal_minutes=480,
    scored_minutes=480,
)


def notices(summary, earlier=(), last_sent=None, now=None):
    now = now or madrid(11, 8)
    alerts = morning_alerts(
        Morning(summary, [*earlier, summary], last_sent or {}), SETTINGS, now, MADRID
    )
    return [alert.kind for alert in alerts]


def test_the_morning_waits_for_a_late_sleeper_and_for_a_grade():
    def morning(summary, grew_at):
        return morning_of(summary, Growth(grew_at, grew_at), grew_at, Daytime(), Calendar(MADRID))

    assert morning(GRADED, madrid(11, 6)) == madrid(11, 8)
    assert morning(GRADED, madrid(11, 9)) == madrid(11, 9, 20)
    assert morning(replace(GRADED, ahi=None), madrid(11, 2)) == madrid(11, 11)
    assert morning(GRADED, madrid(11, 23)) == madrid(12, 8)


def test_an_old_night_has_a_notice_only_if_it_was_bad_and_an_experimental_one_never():
    mild = replace(GRADED, severity=Severity.MILD)
    assert notices(GRADED, now=madrid(12, 8)) == ["morning_summary"]
    assert notices(mild, now=madrid(11, 19)) == ["morning_summary"]
    assert notices(mild, now=madrid(12, 8)) == notices(replace(GRADED, experimental=True)) == []


def test_the_trend_needs_ten_bad_nights_of_the_last_thirty_and_then_rests():
    def before(days):
        return [replace(GRADED, night=GRADED.night - timedelta(days=day)) for day in days]

    assert "trend" in notices(GRADED, before(range(21, 30)))
    assert "trend" not in notices(GRADED, before(range(22, 31)))
    mild = [replace(night, severity=Severity.MILD) for night in before(range(1, 30))]
    assert "trend" not in notices(GRADED, mild)
    assert "trend" not in notices(GRADED, before(range(1, 30)), {AlertKind.TREND: madrid(2, 8)})


def test_a_signal_is_poor_when_half_of_it_is_lost_or_none_came():
    empty = NightSummary(night=GRADED.night, recorded_minutes=1440)
    assert notices(empty) == ["poor_signal"]
    poor = replace(GRADED, poor_minutes=240)
    assert "poor_signal" not in notices(poor, last_sent={AlertKind.POOR_SIGNAL: madrid(9, 12)})
    assert "poor_signal" in notices(replace(GRADED, poor_minutes=240))
    assert "poor_signal" not in notices(replace(GRADED, poor_minutes=239, recorded_minutes=1440))


def test_a_silent_bed_is_reported_only_in_the_daytime():
    def notice(since, now):
        watch = Watch(state=WatchState.NOT_WATCHED, fault=Cause.OFFLINE, since=since)
        return fault_notice(watch, SETTINGS, now, MADRID)

    assert notice(madrid(11, 1), madrid(11, 7, 59)) is None
    assert notice(madrid(11, 7), madrid(11, 8)) is None
    assert notice(madrid(11, 1), madrid(11, 8)).since == madrid(11, 1)


@pytest.mark.parametrize(
    ("oxygen", "says"),
    [
        ({"below_90_min": 1, "odi4": 2}, "no clear signs of sleep apnea last night"),
        ({"below_90_min": 200, "odi4": 2}, "low oxygen last night. Night of Sat 10 Jan"),
        ({"below_90_min": 200, "odi4": 2}, "under 90% for 3 h 20 min"),
        ({"below_90_min": 1, "odi4": 30}, "fell clearly 30 times an hour"),
    ],
)
def test_a_normal_grade_does_not_hide_low_oxygen(oxygen, says):
    night = replace(GRADED, ahi=1, severity=Severity.NORMAL, **oxygen)
    [summary] = morning_alerts(Morning(night), SETTINGS, madrid(11, 8), MADRID)
    bed = Bed(id="one", name="Ana", time_zone="Europe/Madrid")
    words = words_for(bed, summary, Purpose.ALERT, summary.at)
    assert says in f"{words.title}. {words.text}"
