"""How many messages and calls a household gets on real nights, with the default rules.

It plays out-of-fold predictions, as `bedside evaluate MODEL --out DIR` writes them, through the
real rules, outbox and store, five minutes at a time. Each night begins at 23:00 and has one contact
with an SMS and a phone number, who either acknowledges each alert at once or never answers.
"""

import argparse
import logging
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from bedside_models.training.evaluation.predictions import PredictedNight, load_predictions
from bedside_services.alerting.channels.phone import from_status
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.embedded import embedded_postgres
from benchmarks.sustained_apnea import group_of
from tests.services.alerting.household import DELIVERED, NOON, SMS, VOICE, Household, accepted


def play(database: Database, nights: list[PredictedNight]) -> None:
    home, cases = Household(database), {}
    home.answer = lambda m: accepted() if m.delivery.address.channel == "voice" else DELIVERED
    home.check = lambda attempt: from_status("no-answer", None, attempt.provider_id)
    for night in nights:
        minutes = night.timeline.minutes
        letters = "".join("?" if minute.probability is None else "n" for minute in minutes)
        for answers in (True, False):
            gateway = home.add(letters, [(SMS, VOICE)], rules={}, verdicts=minutes)
            cases[gateway.bed.id] = gateway, group_of(night), answers
    for minute in range(5, NOON + 1, 5):
        for sent in home.play(minute):
            gateway, _, answers = cases[sent.bed.id]
            if answers and sent.wakes:
                home.acknowledge(gateway)
    counts = defaultdict(list)
    for bed_id, (_, group, answers) in cases.items():
        own = [sent for sent in home.sent if sent.bed.id == bed_id]
        calls = sum(sent.rang for sent in own)
        counts[group, answers].append((any(s.wakes for s in own), len(own) - calls, calls))
    print("| nights | the contact | woken | messages: mean, most | calls: mean, most |")
    for (group, answers), rows in sorted(counts.items()):
        woken, texts, calls = np.array(rows).T
        print(
            f"| {group} | {'acknowledges' if answers else 'never answers'} "
            f"| {woken.sum()} of {len(rows)} | {texts.mean():.1f}, {texts.max()} "
            f"| {calls.mean():.1f}, {calls.max()} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("predictions", type=Path, help="the folder that holds predictions.json")
    nights = [n for n in load_predictions(parser.parse_args().predictions) if not n.whole_day]
    logging.disable(logging.WARNING)  # of each call that is not answered
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder) / "postgres") as url,
        Database(url) as database,
    ):
        play(database, nights)


if __name__ == "__main__":
    main()
