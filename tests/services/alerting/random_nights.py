"""Seeded nights with outages of each part, and what must hold whatever happens in them.

`python -m tests.services.alerting.random_nights 1000` plays the seeds below that number.
A second number is the first seed.
"""

import logging
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from random import Random

from bedside_services.alerting.channels.phone import from_status
from bedside_services.alerting.channels.result import Result
from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.embedded import embedded_postgres
from tests.cloud import query
from tests.services.alerting.household import (
    DELIVERED,
    EMAIL,
    HOUR,
    NOON,
    SMS,
    VOICE,
    Household,
    accepted,
)
from tests.services.alerting.nights import alerts

MOST_MESSAGES, MOST_CALLS = 35, 12  # to one contact; each urgent alert may add one of each
FIRST, RECOVERED, LAST = -HOUR, 11 * HOUR, 15 * HOUR  # services and channels work again at 10:00

_STRETCHES = ["s", "s", "S", "S", "SSs", "Ssss", "w", "?", " "]
_CONTACTS = [
    [(SMS,)],
    [("whatsapp:+12025550123", SMS, VOICE), (EMAIL, VOICE)],
    [(VOICE,), (EMAIL,)],
    [(EMAIL,), (SMS, VOICE)],
]
_TOLD = ("not watched", "is offline", "no signal", "poor signal")
_CALM = ("nothing to do", "no clear signs", "nothing either way")


@dataclass
class Trial:
    seed: int
    gateway: object
    unplugged: range
    blackout: range  # of every channel
    failure_share: float
    answers_share: float
    open_when_calm: list = field(default_factory=list)


def outage(random, share, end=RECOVERED):
    start = random.randrange(FIRST + 15, 8 * HOUR)
    length = random.choice([10, 30, 90, 240, 600])
    return range(start, min(start + length, end)) if random.random() < share else range(0)


def add_trial(home, seed):
    random = Random(seed)
    letters = " " * random.randrange(20, 120)
    kinds = _STRETCHES if random.random() < 0.7 else ["s"] * 5 + ["?", " "]
    length = random.randrange(300, 720)
    while len(letters) < length:
        letters += (random.choice(kinds) * 120)[: random.choice([5, 15, 30, 60, 120])]
    letters, unplugged = letters[:length], outage(random, 0.15, LAST)
    pauses = {
        FIRST + index: random.choice([31, 40, 60, 240])
        for index in random.sample(range(length), random.choice([0, 0, 0, 1, 3, 12]))
        if letters[index] in "sS"
    }
    letters = letters.ljust(LAST - FIRST)
    gateway = home.add(
        "".join("-" if FIRST + i in unplugged else letter for i, letter in enumerate(letters)),
        random.choice(_CONTACTS),
        rules={"breathing_pause": {"enabled": True}},
        first=FIRST,
        pauses=pauses,
        off=outage(random, 0.2, LAST + 1),
        offline=outage(random, 0.3, LAST - HOUR),
        slow=timedelta(hours=random.choice([0] * 12 + [3, -3, 200_000, -70_000])),
    )
    if random.random() < 0.3:
        _delay_some(gateway, random)
    shares = random.choice([0, 0, 0.3, 0.6]), random.choice([0, 0.3, 1])
    return Trial(seed, gateway, unplugged, outage(random, 0.2), *shares)


def _delay_some(gateway, random):
    upload, held = gateway.upload, []

    def late_and_shuffled(minute):
        if (messages := upload(minute)) is None:
            return None
        held.extend((minute + random.choice([0] * 12 + [5, 40]), m) for m in messages[:-1])
        due = [message for when, message in held if when <= minute] + messages[-1:]
        held[:] = [(when, message) for when, message in held if when > minute]
        return random.sample(due, len(due))

    gateway.upload = late_and_shuffled


def play(database, seeds):
    """The seeds' beds share the services and their outages. Returns faults, and the most sent."""
    home, shared = Household(database), Random(f"services {seeds[0]}")
    trials = {trial.gateway.bed.id: trial for trial in (add_trial(home, seed) for seed in seeds)}
    home.down.update({part: outage(shared, 0.3) for part in ("ingest", "scoring", "alerting")})

    def answer(message):
        trial, channel = trials[message.bed.id], message.delivery.address.channel
        random = Random(f"{trial.seed} {home.minute} {channel} {len(message.delivery.attempts)}")
        if any(words in f"{message.words.title} {message.words.text}" for words in _CALM):
            trial.open_when_calm += _open_alerts(database, message)
        if home.minute in trial.blackout:
            return Result(Outcome.FAILED)
        if home.minute < RECOVERED and random.random() < trial.failure_share:
            return Result(random.choice([Outcome.FAILED, Outcome.UNKNOWN]))
        return accepted() if channel in ("voice", "whatsapp") else DELIVERED

    home.answer = answer
    home.check = lambda attempt: from_status(
        "completed" if attempt.address.channel == "voice" else "sent", None, attempt.provider_id
    )
    for minute in range(FIRST + 5, LAST + 1, 5):
        for sent in home.play(minute):
            trial = trials[sent.bed.id]
            answers = Random(f"{trial.seed} {minute}").random() < trial.answers_share
            if answers and sent.wakes and sent.outcome == Outcome.DELIVERED:
                home.acknowledge(trial.gateway)
    faults, most = [], Counter()
    for bed_id, trial in trials.items():
        sent = [each for each in home.sent if each.bed.id == bed_id]
        faults += [f"seed {trial.seed}: {fault}" for fault in _faults(home, trial, sent, most)]
    return faults, most


def _open_alerts(database, message):
    return query(
        database,
        """
        SELECT id FROM alerts a WHERE bed_id = %s AND wants_ack AND CASE kind
            WHEN 'sustained_apnea' THEN over_at IS NULL
            ELSE acknowledged_at IS NULL AND at > %s - interval '12 hours' AND NOT EXISTS (
                SELECT FROM alerts WHERE (bed_id, kind) = (a.bed_id, a.kind) AND NOT late
                  AND at > a.at AND acknowledged_at IS NOT NULL
            )
        END
        """,
        message.bed.id,
        message.now,
    )


def _faults(home, trial, sent, most):
    gateway = trial.gateway
    if _unwatched_minutes(home, trial) >= 90:
        most["unwatched nights"] += 1
        if not any(s.minute <= NOON and any(w in s.said for w in _TOLD) for s in sent):
            yield "a night that was not watched was not told by noon"
    if trial.open_when_calm:
        yield "a calm message went out while an alert was open"
    stored = "SELECT severity FROM nights WHERE bed_id = %s AND night = %s"
    [(severity,)] = query(home.database, stored, gateway.bed.id, date(2026, 1, 10)) or [(None,)]
    on_record = alerts(home.database, gateway.bed)
    for name, summaries in (
        ("on record", [a for a in on_record if a.kind == "morning_summary"]),
        ("sent", [s.alert for s in sent if s.alert.kind == "morning_summary"]),
    ):
        own = [a.facts["severity"] for a in summaries if a.night == date(2026, 1, 10)]
        if (own[-1] != severity) if own else severity:
            yield f"the last summary {name} says {own[-1:]}, and the night is {severity}"
    for each in sent:
        if each.wakes and _is_stale(gateway, each):
            yield f"a waking message at minute {each.minute} was stale: {each.said}"
    urgent = sum(alert.kind.urgent and not alert.late for alert in on_record)
    for name in ("Ana", "Ben"):
        own = [s for s in sent if s.delivery.contact == name and s.outcome != Outcome.FAILED]
        calls, texts = sum(s.rang for s in own), len({s.delivery.id for s in own if not s.rang})
        most["calls"], most["messages"] = max(most["calls"], calls), max(most["messages"], texts)
        if calls > MOST_CALLS + urgent or texts > MOST_MESSAGES + urgent:
            yield f"{name} got {texts} messages and {calls} calls"
    most["waking messages"] += sum(each.wakes for each in sent)


def _unwatched_minutes(home, trial):
    """Of the sleep before 08:00, by what was done to the night and not by what Bedside stored."""
    gateway = trial.gateway
    delays = [gateway.offline, *home.down.values()]
    return sum(
        gateway.letter(minute - FIRST) in "sS"
        and (minute in gateway.off or any(minute in d and minute + 25 in d for d in delays))
        for minute in range(FIRST, 9 * HOUR)
    )


def _is_stale(gateway, sent):
    if sent.alert.kind.urgent:
        ends = [start + length_s / 60 for start, length_s in gateway.pauses.items()]
        return not any(-5 <= sent.minute - end <= 31 for end in ends)
    # An unanswered episode whose end can't be seen stays open for two hours, and says so.
    unseen = any(words in sent.said for words in ("not watched now", "felt nobody", "was lost"))
    since = sent.minute - (150 if unseen else 60)
    return "S" not in gateway.letters[max(0, since - FIRST) : sent.minute - FIRST]


def main(count, start=0, together=20):
    logging.disable(logging.WARNING)  # of each failed attempt
    faults, most = [], Counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder) / "postgres") as url,
        Database(url) as database,
    ):
        for first in range(start, count, together):
            with database.transaction() as conn:
                conn.execute("TRUNCATE beds, alerting_outages CASCADE")
            found, counted = play(database, range(first, min(count, first + together)))
            for name, number in counted.items():
                is_peak = name in ("calls", "messages")
                most[name] = max(most[name], number) if is_peak else most[name] + number
            faults += found
            print(f"{first + together} seeds: {dict(most)}", *found, sep="\n", flush=True)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
