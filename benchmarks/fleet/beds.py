"""The fleet's beds: what each one's gateway sends, and how far into its night it is."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from bedside_edge.pipeline import recording_epochs
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_models.bundle import load_shipped
from bedside_models.night.screening import recorded_epochs
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS, SLEEP_MODEL, TASKS
from bedside_models.verdict import judge_all
from bedside_proto.epoch import Sensor, to_message
from bedside_proto.v1 import epoch_pb2

MINUTE = timedelta(minutes=1)
RUN = "run"
FIRST_MINUTE_END = datetime(2026, 1, 14, 5, tzinfo=UTC)
# One bed in five is severe, and one in five is a mat. One of the mats' sleepers stops breathing.
SLEEPERS = (
    *((Sensor.ECG, ahi, ()) for ahi in (0, 1, 2, 3, 8, 20, 35, 55)),
    (Sensor.BCG, 0, ()),
    (Sensor.BCG, 12, (Span(9000, 45),)),
)
_LEAST_HISTORY = 40  # minutes; more than any model looks back


@dataclass(frozen=True)
class Sleeper:
    """A simulated night as the gateway's own pipeline sends it, and its offline verdicts."""

    sensor: Sensor
    messages: list[bytes]
    verdicts: dict


def simulate_sleeper(number, minutes):
    sensor, ahi, holds = SLEEPERS[number]
    holds = [hold for hold in holds if hold.end_s < 60 * minutes]
    scenario = Scenario(sensor=sensor, minutes=minutes, ahi=ahi, seed=number, holds=holds)
    epochs = list(recording_epochs(simulate(scenario).recording(), run=RUN))

    def judged_by(name):
        model = load_shipped(name)
        return judge_all(model.spec, model.predict, epochs)

    verdicts = {task: judged_by(DEFAULT_MODELS[task]) for task in TASKS[sensor]}
    screened = recorded_epochs(epochs, verdicts[Task.APNEA], judged_by(SLEEP_MODEL))
    verdicts[Task.APNEA] = [epoch.verdict for epoch in screened]
    return Sleeper(sensor, [to_message(epoch).SerializeToString() for epoch in epochs], verdicts)


@dataclass(frozen=True)
class Bed:
    id: str
    token: str
    sleeper: int
    start: datetime
    history: int  # the minutes that it has sent before the benchmark begins

    def message(self, sleepers, minute):
        message = epoch_pb2.Epoch.FromString(sleepers[self.sleeper].messages[minute])
        message.start.FromDatetime(self.start + minute * MINUTE)
        return message


def make_beds(count, most_history):
    """Their minutes end evenly over the minute, and their nights are evenly far along."""
    beds = []
    for number in range(count):
        place, sleeper = divmod(number, len(SLEEPERS))
        history = _LEAST_HISTORY + 37 * place % max(1, most_history - _LEAST_HISTORY)
        start = FIRST_MINUTE_END + (number / count - history - 1) * MINUTE
        beds.append(
            Bed(f"bed-{number}", f"bed_{secrets.token_urlsafe(32)}", sleeper, start, history)
        )
    return beds
