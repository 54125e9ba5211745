"""`bedside serve control`."""

from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import grpc
from pydantic import Field, SecretStr

from bedside_models.tasks import DEFAULT_MODELS
from bedside_proto.errors import InputError
from bedside_proto.v1.fleet_pb2_grpc import add_FleetServiceServicer_to_server
from bedside_proto.v1.rollouts_pb2_grpc import add_RolloutServiceServicer_to_server
from bedside_services.control.controller import Controller
from bedside_services.control.fleet import FleetServicer
from bedside_services.control.hosting import Host
from bedside_services.control.local_host import LocalHost
from bedside_services.control.rollouts import RolloutServicer
from bedside_services.rules.rollout import RolloutState
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.gauges import gauge_from_database
from bedside_services.runtime.rpc import serving
from bedside_services.runtime.settings import DatabaseSettings, ServiceSettings
from bedside_services.runtime.worker import work
from bedside_services.store.postgres.database import Connection, Database
from bedside_services.store.rollouts.records import ROLLOUTS, in_service

_SHORTEST_TOKEN = 16
_PERCENT_HELP = "Beds that a candidate is to reach; 0 in shadow"
_UNSERVED_HELP = "Running or promoted models that have no server"


class ControlSettings(ServiceSettings, DatabaseSettings):
    port: int = Field(50053, ge=0, le=65535)
    operator_token: SecretStr | None = None
    rollout_template: Path | None = None  # without one, rollouts run as local processes
    rollout_namespace: str = "default"
    rollout_address: str = "dns:///{name}.{namespace}.svc:50052"
    kubeconfig: Path | None = None  # without one, the pod's service account

    def check(self) -> None:
        self.checked_token()

    def checked_token(self) -> str:
        token = self.operator_token.get_secret_value().strip() if self.operator_token else ""
        if len(token) < _SHORTEST_TOKEN or not (token.isascii() and token.isprintable()):
            raise InputError(
                f"Control needs BEDSIDE_OPERATOR_TOKEN, a secret of {_SHORTEST_TOKEN} or more "
                "ASCII characters. Make one with: openssl rand -hex 32"
            )
        return token


@dataclass(frozen=True)
class ControlDependencies(Dependencies):
    host: Host  # runs the servers of rollouts


def run(settings: ControlSettings, dependencies: ControlDependencies) -> None:
    database, clock = dependencies.database, dependencies.clock
    token = settings.checked_token()

    def add_servicers(server: grpc.Server) -> None:
        add_FleetServiceServicer_to_server(FleetServicer(database, clock, token), server)
        add_RolloutServiceServicer_to_server(RolloutServicer(database, clock, token), server)

    gauge = partial(gauge_from_database, label="task", database=database)
    with (
        gauge("bedside_control_candidate_percent", _PERCENT_HELP, read=_percents),
        gauge("bedside_control_unserved_models", _UNSERVED_HELP, read=_unserved),
        closing(Controller(database, clock, dependencies.host)) as controller,
        serving(
            settings,
            dependencies.lifecycle,
            settings.port,
            add_servicers,
            names=["bedside.v1.FleetService", "bedside.v1.RolloutService"],
            threads=settings.database_connections - 1,  # one is always left for the controller
        ),
    ):
        work(dependencies, ROLLOUTS, controller.step, idle_s=1)


def rollout_host(settings: ControlSettings, database: Database) -> Host:
    if settings.rollout_template is None:
        return LocalHost(database)
    from bedside_services.control.cluster_host import ClusterHost, connect  # seconds to import

    return ClusterHost(
        connect(settings.kubeconfig),
        settings.rollout_template,
        namespace=settings.rollout_namespace,
        address=settings.rollout_address,
    )


def _percents(conn: Connection) -> dict[str, float]:
    return {r.task: r.percent for r in in_service(conn) if r.state.is_open}


def _unserved(conn: Connection) -> dict[str, float]:
    starting = RolloutState.STARTING
    down = [r.task for r in in_service(conn) if r.address is None and r.state != starting]
    return {task: down.count(task) for task in DEFAULT_MODELS}
