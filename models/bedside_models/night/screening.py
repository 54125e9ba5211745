"""What is asked of a minute before its apnea counts: was it slept, and in what rhythm?

Where it has oxygen, that is asked too, and has the last word on apnea.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from bedside_models.inputs import reads_beats
from bedside_models.inputs.history import History
from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.night.minute import Timeline
from bedside_models.night.rhythm import RHYTHM_LOOK_BACK_MIN, rhythm_of
from bedside_models.verdict import UNREADABLE, ByOxygen, Predictor, Verdict, judge
from bedside_proto.epoch import Epoch, Sensor, State


def screened(apnea: Verdict, sleep: Verdict, history: History, epoch: Epoch) -> Verdict:
    """The verdict on apnea, with the minute's sleep and rhythm. An unreadable one keeps neither."""
    if epoch.state != State.OK:
        return apnea
    rhythm = rhythm_of(history.beats_s(epoch, RHYTHM_LOOK_BACK_MIN, 0))
    if rhythm in UNREADABLE:
        return Verdict(rhythm=rhythm)
    return Verdict(apnea.probability, apnea.positive, sleep=sleep.probability, rhythm=rhythm)


def with_oxygen(
    verdicts: Sequence[Verdict],
    models: Sequence[Predictor],
    minutes: Sequence[tuple[History, Epoch]],
) -> list[Verdict]:
    """Screened verdicts, each overruled by the first model of oxygen that can read its minute."""
    found = list(verdicts)
    # A mat that feels no one says that the oximeter's wearer is up.
    worn = [
        place
        for place, (_, e) in enumerate(minutes)
        if e.spo2 is not None and (e.sensor, e.state) != (Sensor.BCG, State.NO_SIGNAL)
    ]
    for model in models:
        spec = model.spec
        unreadable = UNREADABLE if reads_beats(spec) else ()
        asked = [p for p in worn if not found[p].by_oxygen and found[p].rhythm not in unreadable]
        answers = judge(spec, model.predict, [minutes[place] for place in asked])
        for place, answer in zip(asked, answers, strict=True):
            if answer.probability is not None:
                was = found[place]
                by = ByOxygen(spec.name, spec.version, was.probability, was.positive)
                found[place] = was._replace(
                    probability=answer.probability, positive=answer.positive, by_oxygen=by
                )
    return found


def oxygen_votes(verdicts: Iterable[Verdict]) -> Counter[tuple[str, str] | None]:
    """The minutes that each model of oxygen scored, by name and version; under None, the others."""
    scored = (verdict.by_oxygen for verdict in verdicts if verdict.probability is not None)
    return Counter(by and (by.model, by.version) for by in scored)


def leading_oxygen_model(votes: Counter[tuple[str, str] | None]) -> tuple[str, str] | None:
    """Where oxygen scored most of a night, the model that scored most."""
    if 2 * votes[None] >= votes.total():
        return None
    return next(model for model, _ in votes.most_common() if model)


def recorded_epochs(
    epochs: Sequence[Epoch],
    apnea: Sequence[Verdict],
    sleep: Sequence[Verdict],
    pause: Sequence[Verdict] = (),
    oxygen: Sequence[Predictor] = (),
) -> list[JudgedEpoch]:
    """From a whole recording's epochs and each task's verdicts, what the services would store."""
    history = History(epochs)
    verdicts = [screened(apnea[i], sleep[i], history, epoch) for i, epoch in enumerate(epochs)]
    verdicts = with_oxygen(verdicts, oxygen, [(history, epoch) for epoch in epochs])
    return [
        JudgedEpoch(
            *(epoch.start, epoch.state, epoch.heart_rate_bpm, epoch.breathing_rate_bpm),
            *(verdicts[i], pause[i].pauses if pause else (), epoch.spo2),
        )
        for i, epoch in enumerate(epochs)
    ]


def recorded_night(
    epochs: Sequence[Epoch],
    apnea: Sequence[Verdict],
    sleep: Sequence[Verdict],
    pause: Sequence[Verdict] = (),
) -> Timeline:
    return assemble(recorded_epochs(epochs, apnea, sleep, pause))
