"""Made-up minutes, a letter each."""

from bedside_models.night.minute import Minute, OxygenMinute
from bedside_models.verdict import Rhythm
from bedside_proto.epoch import State

LETTERS = {
    "n": Minute(State.OK, 0.05, False, asleep=True, rhythm=Rhythm.REGULAR),
    "A": Minute(State.OK, 0.9, True, asleep=True, rhythm=Rhythm.REGULAR),
    "w": Minute(State.OK, 0.05, False, asleep=False, rhythm=Rhythm.REGULAR),
    "W": Minute(State.OK, 0.9, True, asleep=False, rhythm=Rhythm.REGULAR),  # awake, and called
    "x": Minute(State.OK, rhythm=Rhythm.IRREGULAR),
    "o": OxygenMinute(
        State.OK, 0.05, False, spo2_mean=96, spo2_lowest=95
    ),  # from an oximeter alone
    " ": Minute(),
}


def minutes(letters):
    return tuple(LETTERS[letter] for letter in letters)
