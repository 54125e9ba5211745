"""Made-up nights, written as a letter a minute: A for apnea, n for normal, ? for unknown.

Where sleep is told from wake: s and S for sleep without and with apnea, w and W for wake.
"""

from datetime import timedelta

from bedside_models.night.minute import Minute, Timeline
from bedside_models.spec import AhiCalibration, InputSpec, ModelSpec, Task
from bedside_models.verdict import Rhythm, Verdict
from bedside_proto.epoch import State, to_message
from bedside_services.store.alerts.deliveries import deliveries_of
from bedside_services.store.alerts.records import list_alerts
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact
from bedside_services.store.minutes.epochs import add_epochs
from bedside_services.store.minutes.verdicts import ScoredMinute, save_spec, save_verdicts
from tests.cloud import EVENING, wait_for
from tests.epochs import epoch

MINUTES = {
    "A": Minute(State.OK, 0.99, True, 60.0),
    "n": Minute(State.OK, 0.01, False, 60.0),
    "?": Minute(State.NOISY),
    " ": Minute(),
    "s": Minute(State.OK, 0.01, False, 60.0, asleep=True),
    "S": Minute(State.OK, 0.99, True, 60.0, asleep=True),
    "w": Minute(State.OK, 0.01, False, 60.0, asleep=False),
    "W": Minute(State.OK, 0.99, True, 60.0, asleep=False),
    "x": Minute(State.OK, rhythm=Rhythm.IRREGULAR),
}
# The tests' own, so that they outlast a new choice of defaults.
RULES = {
    "sustained_apnea": {
        "window_min": 15,
        "apnea_min": 10,
        "burden_min": 0,
        "calm_min": 10,
        "cool_down_min": 30,
    },
    "breathing_pause": {"enabled": True, "length_s": 30},
}
SPEC = ModelSpec(
    name="made-up",
    version="1",
    sha256="0" * 64,
    input=InputSpec(kind="features"),
    context_before_min=0,
    context_after_min=0,
    threshold=0.5,
    ahi=AhiCalibration(slope=60, intercept=0),
)
PAUSE_SPEC = SPEC.model_copy(update={"name": "made-up-pause", "task": Task.PAUSE})


def at(minute, start=EVENING):
    return start + timedelta(minutes=minute)


def timeline(letters, start=EVENING, pauses=()):
    return Timeline(start, tuple(MINUTES[letter] for letter in letters), tuple(pauses))


def score(database, bed, letters, first=0, *, start=EVENING, spec=SPEC, pauses=None):
    """Store minutes and their verdicts as ingest and scoring do. `pauses` is by minute."""
    run, epochs, scored = f"run-{start:%j%H%M}", [], []
    with database.transaction() as conn:
        save_spec(conn, spec)
        save_spec(conn, PAUSE_SPEC)
        for index, letter in enumerate(letters, first):
            minute = MINUTES[letter]
            fields = {"state": minute.state, "heart_rate_bpm": minute.heart_rate_bpm}
            made = epoch(index, run=run, run_start=start, **fields)
            epochs.append((made, to_message(made).SerializeToString()))
            sleep = {True: 0.95, False: 0.05, None: None}[minute.asleep]
            verdicts = [(spec, Verdict(minute.probability, minute.apnea, (), sleep, minute.rhythm))]
            if pauses and index in pauses:
                verdicts.append((PAUSE_SPEC, Verdict(0.99, True, (pauses[index],))))
            scored += [ScoredMinute(bed, run, at(index, start), *pair) for pair in verdicts]
        now = at(first + len(letters), start)
        add_epochs(conn, {bed.id: epochs}, now)
        save_verdicts(conn, scored, now)


def contact(database, bed, name, *addresses, level=None):
    """`addresses` are written as in "sms:+12025550123"."""
    route = [parse_address(*address.split(":", 1)) for address in addresses]
    with database.transaction() as conn:
        return add_contact(conn, bed.id, name, route, level=level)


def alerts(database, bed):
    with database.transaction() as conn:
        return list_alerts(conn, bed.id)[::-1]


def deliveries(database, bed):
    ids = [alert.id for alert in alerts(database, bed)]
    with database.transaction() as conn:
        return deliveries_of(conn, ids)


def outcomes(delivery):
    return [(attempt.address.channel, attempt.outcome) for attempt in delivery.attempts]


def queued(database, bed):
    return [(d.contact, d.purpose, d.address.channel) for d in deliveries(database, bed)]


def first_in_state(database, bed, *states):
    return next((d for d in deliveries(database, bed)[:1] if d.state in states), None)


def hurry(clock, condition, what):
    """Wait for a condition while the clock runs fast enough to skip the back-off."""

    def check():
        clock.set(clock() + timedelta(seconds=1))
        return condition()

    return wait_for(check, what)
