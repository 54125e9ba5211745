"""Nights played through the real intake, rules, outbox and store, on a clock that the test moves.

Scoring and the channels' providers are stood in for: a minute's letter is its verdict, as in
`nights.py`, and `Household.answer` says how each attempt fares.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from itertools import count

from bedside_models.verdict import Pause, Verdict
from bedside_proto.epoch import Sensor, to_message
from bedside_services.alerting.channels.result import Result
from bedside_services.alerting.dispatch import Dispatcher
from bedside_services.alerting.evaluator import Evaluator
from bedside_services.alerting.message import Message
from bedside_services.alerting.scheduler import Scheduler
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.ingest.intake import take_in_all
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.alerts.records import acknowledge
from bedside_services.store.beds.addresses import Channel
from bedside_services.store.beds.records import check_in, find_beds
from bedside_services.store.minutes.listening import note_listening
from bedside_services.store.minutes.verdicts import ScoredMinute, save_spec, save_verdicts
from tests.cloud import enrol
from tests.epochs import epoch
from tests.services.alerting.nights import MINUTES, PAUSE_SPEC, RULES, SPEC, alerts, at, contact

HOUR, DAY = 60, 24 * 60
MORNING, NOON = 9 * HOUR, 13 * HOUR  # minute 0 is 23:00 in Madrid
SMS, VOICE, EMAIL = "sms:+12025550123", "voice:+12025550123", "email:ana@example.org"
DELIVERED = Result(Outcome.DELIVERED)

_LETTERS = list(MINUTES)
_sids = count()


def accepted():
    return Result(Outcome.ACCEPTED, provider_id=f"SM{next(_sids)}")


@dataclass(frozen=True)
class Sent:
    message: Message
    outcome: Outcome

    def __getattr__(self, name):
        return getattr(self.message, name)

    @property
    def minute(self):
        return (self.message.now - at(0)) // timedelta(minutes=1)

    @property
    def said(self):
        return f"{self.words.title}. {self.words.text}"

    @property
    def rang(self):
        return self.delivery.address.channel == Channel.VOICE


@dataclass
class Gateway:
    """`letters` begin at minute `first`. With a "-" the sensor sends nothing."""

    bed: object
    token: str
    letters: str
    first: int = 0
    after: str = " "  # the letter of all later minutes
    pauses: dict = field(default_factory=dict)  # their lengths in seconds, by minute
    verdicts: tuple = ()  # a real night's minutes, in place of what its letters stand for
    sensor: Sensor = Sensor.ECG
    slow: timedelta = timedelta(0)
    off: object = ()  # the minutes without power
    offline: object = ()  # those without internet, in which it spools
    shuffle: object = None
    spool: list = field(default_factory=list)
    recorded: int = 0

    def letter(self, index):
        return self.letters[index] if index < len(self.letters) else self.after

    def upload(self, minute):
        """The messages of its call at this minute, or None if it makes none."""
        for index in range(self.recorded, minute - self.first):
            if self.first + index not in self.off and self.letter(index) != "-":
                self.spool.append(self._message(index))
        self.recorded = max(0, minute - self.first)
        if minute in self.off or minute in self.offline or minute <= self.first:
            return None
        if self.shuffle:
            self.shuffle(self.spool)
        messages, self.spool = self.spool, []
        return messages

    def _message(self, index):
        """Its rates carry its letter and its pause to the stand-in for scoring."""
        message = type(template := _template(self.letter(index), self.sensor))()
        message.CopyFrom(template)
        message.index = index
        message.start.FromDatetime(at(self.first + index) - self.slow)
        if pause_s := self.pauses.get(self.first + index):
            message.breathing_rate_bpm = pause_s / 10
        return message


@cache
def _template(letter, sensor):
    minute = MINUTES[letter]
    heart_bpm = minute.heart_rate_bpm and 60 + _LETTERS.index(letter)
    beats = {} if heart_bpm else {"beats_s": epoch().beats_s[:0]}
    made = epoch(sensor=sensor, state=minute.state, heart_rate_bpm=heart_bpm, **beats)
    return to_message(made)


class Household:
    def __init__(self, database):
        self.database = database
        self.minute = self._last = None
        self.gateways, self.sent = [], []
        self.down = defaultdict(tuple)  # the minutes without "ingest", "scoring" or "alerting"
        self.answer = lambda message: DELIVERED
        self.check = lambda attempt: Result(Outcome.ACCEPTED)
        self._scheduler = Scheduler(database, self.clock, None)
        self._dispatcher = Dispatcher(
            AlertingSettings(public_url="https://portal.example.org"),
            Dependencies(Lifecycle(), database, self.clock),
            dict.fromkeys(Channel, self._send),
            lambda attempt: self.check(attempt),
        )
        with database.transaction() as conn:
            for spec in (SPEC, PAUSE_SPEC):
                save_spec(conn, spec)

    def clock(self) -> datetime:
        return at(self.minute)

    def add(self, letters, contacts=((SMS,),), rules=RULES, **gateway):
        """A bed, whose contacts are Ana, Ben and Cleo in that order."""
        bed_id = f"bed-{len(self.gateways)}"
        bed, token = enrol(self.database, bed_id, time_zone="Europe/Madrid", rules=rules)
        for name, addresses in zip(("Ana", "Ben", "Cleo"), contacts, strict=False):
            contact(self.database, bed, name, *addresses)
        self.gateways.append(Gateway(bed, token, letters, **gateway))
        return self.gateways[-1]

    def add_offline(self, contacts=((SMS,),)):
        """A bed whose gateway is last heard at minute 0."""
        self.add("", contacts, first=-10, off=range(1, 100 * DAY))
        self.play(0)

    def play(self, until, step=5):
        """Returns what was sent meanwhile."""
        before = len(self.sent)
        if self.minute is None:
            self.minute = min(gateway.first for gateway in self.gateways)
        while self.minute < until:
            self._last, self.minute = self.minute, min(until, self.minute + step)
            for name, part in (("ingest", self._ingest), ("scoring", self._score)):
                if self.minute not in self.down[name]:
                    part()
            if self.minute not in self.down["alerting"]:
                self._alert(refresh=self._last // HOUR != self.minute // HOUR)
        return self.sent[before:]

    def acknowledge(self, gateway):
        with self.database.transaction() as conn:
            for alert in alerts(self.database, gateway.bed):
                if alert.wants_ack:
                    acknowledge(conn, alert.id, "Ana", self.clock())

    def _ingest(self):
        calls = {g.token: m for g in self.gateways if (m := g.upload(self.minute)) is not None}
        with self.database.transaction() as conn:
            note_listening(conn, at(self._last), self.clock())
            beds = check_in(conn, list(calls), self.clock())
            uploads = [(bed, calls[token]) for token, bed in beds.items()]
            assert not any(take_in_all(conn, uploads, self.clock(), None).values())

    def _score(self):
        with self.database.transaction() as conn:
            rows = conn.execute(
                """
                WITH taken AS (DELETE FROM arrivals RETURNING bed_id, run, minute)
                SELECT taken.minute, found.* FROM taken JOIN runs USING (bed_id, run), LATERAL (
                    SELECT bed_id, run, starts_at, state, heart_rate_bpm, breathing_rate_bpm
                    FROM epochs WHERE (bed_id, run) = (runs.bed_id, runs.run)
                      AND starts_at = started_at + taken.minute * interval '1 minute' OFFSET 0
                ) AS found
                """
            ).fetchall()
            beds, scored = find_beds(conn, {row[1] for row in rows}), []
            real = {gateway.bed.id: gateway.verdicts for gateway in self.gateways}
            for index, bed_id, run, start, state, heart_bpm, pause in rows:
                unscored = {"ok": "x", "noisy": "?"}.get(state, " ")
                m = MINUTES[_LETTERS[round(heart_bpm) - 60] if heart_bpm else unscored]
                m = real[bed_id][index] if index < len(real[bed_id]) else m
                sleep = {True: 0.95, False: 0.05, None: None}[m.asleep]
                verdicts = [(SPEC, Verdict(m.probability, m.apnea, (), sleep, m.rhythm))]
                if pause:
                    verdicts.append(
                        (PAUSE_SPEC, Verdict(1.0, True, (Pause(0, round(10 * pause)),)))
                    )
                scored += [ScoredMinute(beds[bed_id], run, start, *pair) for pair in verdicts]
            save_verdicts(conn, scored, self.clock())

    def _alert(self, refresh):
        """Figures are refreshed only hourly, which is worse than on the largest fleet."""
        evaluator = Evaluator(self.database, self.clock, None, refreshes_per_s=1000 * refresh)
        for part in (evaluator, self._scheduler):
            while part.step():
                pass
        while self._dispatcher.step():
            self._dispatcher.finish()

    def _send(self, message):
        result = self.answer(message)
        self.sent.append(Sent(message, result.outcome))
        return result
