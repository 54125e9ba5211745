"""`bedside serve scoring`."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import timedelta

import grpc
from pydantic import Field

from bedside_models.bundle import load_spec
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_models.verdict import Predictor
from bedside_proto.channels import is_loopback, open_channel
from bedside_proto.errors import InputError
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.gauges import gauge_from_database
from bedside_services.runtime.settings import DatabaseSettings, ServiceSettings
from bedside_services.runtime.worker import prepare, work
from bedside_services.scoring.remote import TIMEOUT_S, RemoteModel
from bedside_services.scoring.scorer import Scorer
from bedside_services.scoring.screening import oxygen_models
from bedside_services.scoring.served_models import ServedModels
from bedside_services.scoring.shadows import Shadows
from bedside_services.store.minutes.arrivals import queue_depths
from bedside_services.store.minutes.epochs import ARRIVALS
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.postgres.database import Connection
from bedside_services.store.rollouts.records import save_configured_models


class ScoringSettings(ServiceSettings, DatabaseSettings):
    model: str = DEFAULT_MODELS[Task.APNEA]
    pause_model: str | None = DEFAULT_MODELS.get(Task.PAUSE)
    inference_address: str = "127.0.0.1:50052"  # "{model}" in it stands for the model's name
    look_ahead_timeout_s: float = Field(300, ge=0)
    stand_in_after_s: float = Field(60, ge=0)  # so long a promoted model's minutes wait for it

    def rollout_channel(self, address: str) -> grpc.Channel:
        """Control's local servers have no certificate, and listen only on loopback."""
        local = is_loopback(address.rpartition(":")[0])
        return open_channel(address) if local else self.channel_to(address, silence_s=TIMEOUT_S)


@dataclass(frozen=True)
class ScoringDependencies(Dependencies):
    predictors: Sequence[Predictor]  # one for each task that is to be scored


def run(settings: ScoringSettings, dependencies: ScoringDependencies) -> None:
    database, clock = dependencies.database, dependencies.clock
    models = {model.spec.task: model for model in dependencies.predictors}

    def save_models(conn: Connection) -> None:
        for model in (*models.values(), *oxygen_models()):
            save_spec(conn, model.spec)
        save_configured_models(conn, {task: model.spec for task, model in models.items()})

    prepare(dependencies, save_models)
    with (
        gauge_from_database(
            "bedside_scoring_queue", "Epochs that wait to be scored", "kind", database, queue_depths
        ),
        closing(ServedModels(models, settings.rollout_channel)) as served,
        Shadows(database, clock) as shadows,
    ):
        scorer = Scorer(
            database,
            clock,
            served,
            shadows,
            look_ahead_timeout=timedelta(seconds=settings.look_ahead_timeout_s),
            stand_in_after_s=settings.stand_in_after_s,
        )
        work(dependencies, ARRIVALS, scorer.step, pace=scorer.pace)


def connect_predictors(settings: ScoringSettings, stack: ExitStack) -> list[RemoteModel]:
    """The configured models at `inference`. Their channels close with `stack`."""
    models = []
    for task, name in {Task.APNEA: settings.model, Task.PAUSE: settings.pause_model}.items():
        if name is None:
            continue
        spec = load_spec(name)
        if spec.task != task:
            raise InputError(f"{spec.name} is a model for the {spec.task} task, not {task}.")
        address = settings.inference_address.replace("{model}", spec.name)
        channel = settings.channel_to(address, silence_s=TIMEOUT_S)
        models.append(RemoteModel(spec, stack.enter_context(channel)))
    return models
