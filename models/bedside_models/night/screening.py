"""What is asked of a minute before its apnea counts: was it slept, and in what rhythm?"""

from collections.abc import Sequence

from bedside_models.inputs.history import History
from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.night.minute import Timeline
from bedside_models.night.rhythm import RHYTHM_LOOK_BACK_MIN, rhythm_of
from bedside_models.verdict import UNREADABLE, Verdict
from bedside_proto.epoch import Epoch, State


def screened(apnea: Verdict, sleep: Verdict, history: History, epoch: Epoch) -> Verdict:
    """The verdict on apnea, with the minute's sleep and rhythm. An unreadable one keeps neither."""
    if epoch.state != State.OK:
        return apnea
    rhythm = rhythm_of(history.beats_s(epoch, RHYTHM_LOOK_BACK_MIN, 0))
    if rhythm in UNREADABLE:
        return Verdict(rhythm=rhythm)
    return Verdict(apnea.probability, apnea.positive, sleep=sleep.probability, rhythm=rhythm)


def recorded_night(
    epochs: Sequence[Epoch],
    apnea: Sequence[Verdict],
    sleep: Sequence[Verdict],
    pause: Sequence[Verdict] = (),
) -> Timeline:
    """From a whole recording's epochs and each task's verdicts, what the services would store."""
    history = History(epochs)
    return assemble(
        [
            JudgedEpoch(
                *(epoch.start, epoch.state, epoch.heart_rate_bpm, epoch.breathing_rate_bpm),
                screened(apnea[i], sleep[i], history, epoch),
                pause[i].pauses if pause else (),
            )
            for i, epoch in enumerate(epochs)
        ]
    )
