from datetime import timedelta

from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.verdict import Rhythm, Verdict
from bedside_proto.epoch import State
from tests.cloud import EVENING

MINUTES = {
    "s": (State.OK, Verdict(sleep=0.95)),
    "w": (State.OK, Verdict(sleep=0.05)),
    "m": (State.MOVEMENT, Verdict()),
    "x": (State.OK, Verdict(rhythm=Rhythm.IRREGULAR)),
    " ": (State.NO_SIGNAL, Verdict()),
    "?": (State.OK, Verdict(0.1, False)),
}


def judged(letters):
    minutes = enumerate(map(MINUTES.get, letters))
    epochs = [JudgedEpoch(EVENING + timedelta(minutes=i), s, verdict=v) for i, (s, v) in minutes]
    found = [minute.asleep for minute in assemble(epochs).minutes]
    return "".join({True: "s", False: "w", None: "-"}[asleep] for asleep in found)


def test_falling_asleep_and_waking_are_found_where_they_happen():
    assert judged("w" * 30 + "s" * 30 + "w" * 30) == "w" * 30 + "s" * 30 + "w" * 30


def test_an_arousal_is_not_wake_and_a_still_moment_is_not_sleep():
    assert judged("sssssww" * 5 + "sssss") == "s" * 40
    assert judged("sssm" * 10) == "s" * 40
    assert judged("w" * 20 + "sss" + "w" * 20) == "w" * 43


def test_the_newest_minutes_show_a_change_within_a_few_minutes():
    assert judged("w" * 60 + "s" * 5).endswith("s")
    assert judged("s" * 60 + "w" * 5).endswith("w")


def test_sleep_is_unknown_without_a_readable_heart_or_a_word_from_the_model():
    assert judged("sssxx  sss") == "sss----sss"
    assert judged("???") == "---"
