"""Whatever befell the night, nothing may be lost, doubled or scored wrongly."""

from collections import Counter

from bedside_models.night.minute import Minute, Timeline
from bedside_proto.epoch import State
from bedside_services.rules.evaluate import night_alerts
from benchmarks.faults.night import START


def check_minutes(night):
    stored = dict(night.query("SELECT bed_id, array_agg(minute ORDER BY 1) FROM epochs GROUP BY 1"))
    scored = dict(
        night.query(
            "SELECT bed_id, array_agg(probability ORDER BY starts_at) FROM verdicts GROUP BY 1"
        )
    )
    for gateway in night.live + night.returning:
        offline = [verdict.probability for verdict in gateway.sleeper.verdicts]
        assert sorted(stored[gateway.bed_id]) == list(range(len(offline))), gateway.bed_id
        for live, wanted in zip(scored[gateway.bed_id], offline, strict=True):
            same = live == wanted if None in (live, wanted) else abs(live - wanted) <= 1e-5
            assert same, (gateway.bed_id, live, wanted)
    return sum(len(minutes) for bed_id, minutes in stored.items() if bed_id != "rogue-0")


def check_alerts(night, messages):
    """Each live bed is told as often as offline rules would tell it. A backlog wakes nobody."""
    first_tellings = {
        key: (bed_id, cut_short)
        for key, bed_id, cut_short in night.query(
            """
            SELECT key::text, bed_id,
                   (SELECT count(*) FROM attempts WHERE delivery_id = d.id AND outcome = 'unknown')
            FROM deliveries d WHERE purpose = 'alert'
            """
        )
    }
    received = Counter(
        m["id"] for m in messages if m["kind"] == "sustained_apnea" and m["id"] in first_tellings
    )
    for key, times in received.items():  # only a sender that died while sending may cause a repeat
        assert times <= 1 + first_tellings[key][1], (key, times)
    told = Counter(first_tellings[key][0] for key in received)
    due = Counter()
    for gateway in night.live:
        minutes = [Minute(State.OK, v.probability, v.positive) for v in gateway.sleeper.verdicts]
        due[gateway.bed_id] = len(night_alerts(Timeline(START, tuple(minutes))))
    assert told == due, (told - due, due - told)
    return due.total(), received.total()
