"""An agent for each bed that has a sensor on this machine."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial, reduce
from pathlib import Path

from bedside.home.gateway.mattress import is_in_bed, simulated_mattress
from bedside.home.gateway.monitor import Look, Monitor
from bedside.home.supervisor import Part, Supervisor
from bedside_edge.agent import Agent
from bedside_edge.settings import load_settings
from bedside_edge.sources.choice import make_oximeter, make_source
from bedside_proto.epoch import Sensor
from bedside_services.runtime.clock import Clock
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.store.beds.changes import delete_tokens, is_bed_token
from bedside_services.store.beds.local_gateways import LocalGateway, list_local_gateways
from bedside_services.store.beds.records import issue_token
from bedside_services.store.postgres.database import Connection, Database


class Gateways:
    def __init__(self, folder: Path, ingest: str, database: Database, clock: Clock) -> None:
        self._spools, self._ingest = folder / "spools", ingest
        self._database, self._clock = database, clock
        self._supervisor = Supervisor()
        self._tokens: dict[str, str] = {}
        self._paused: set[str] = set()
        self._tending = threading.Lock()
        self._monitors: dict[str, list[Monitor]] = {}

    def tend(self) -> None:
        """Run the gateways that the database lists. An erased bed's spool goes with it."""
        with self._tending:
            with self._database.transaction() as conn:
                chosen = list_local_gateways(conn)
                self._tokens = {bed_id: self._token(conn, bed_id) for bed_id in chosen}
            parts = {
                _name(bed_id): Part(
                    (chosen[bed_id], token), partial(self._run, chosen[bed_id], token)
                )
                for bed_id, token in self._tokens.items()
                if bed_id not in self._paused
            }
            self._supervisor.keep(parts)
            kept = {_spool_stem(gateway) for gateway in chosen.values()}
            for file in self._spools.glob("*.db*"):
                if file.name.partition(".db")[0] not in kept:
                    file.unlink(missing_ok=True)

    @property
    def any_chosen(self) -> bool:
        return bool(self._tokens)

    @contextmanager
    def paused(self, bed_id: str) -> Iterator[None]:
        self._paused.add(bed_id)
        try:
            self.tend()
            yield
        finally:
            self._paused.discard(bed_id)
            self.tend()

    def look(self, gateway: LocalGateway) -> Look:
        if problem := self._supervisor.problems().get(_name(gateway.bed_id)):
            return Look(fixes=[problem])
        if gateway.simulated and not is_in_bed(gateway.chosen_at, self._clock()):
            return Look(fixes=["The simulated sleeper is up. For a new night, choose it again."])
        looks = [monitor.look() for monitor in self._monitors.get(gateway.bed_id, [])]
        return reduce(Look.beside, looks or [Look()])

    def close(self) -> None:
        self._supervisor.close()

    def _token(self, conn: Connection, bed_id: str) -> str:
        """It is never written down, and is replaced if it is revoked."""
        token = self._tokens.get(bed_id)
        if token and is_bed_token(conn, token, self._clock()):
            return token
        delete_tokens(conn, bed_id)
        return issue_token(conn, bed_id, self._clock())

    def _run(self, gateway: LocalGateway, token: str, lifecycle: Lifecycle) -> None:
        with ExitStack() as stack:
            chosen = gateway.settings or stack.enter_context(
                simulated_mattress(gateway.chosen_at, self._clock)
            )
            spool = self._spools / f"{_spool_stem(gateway)}.db"
            settings = load_settings(None, **chosen, server=self._ingest, token=token, spool=spool)
            sources = [make_source(settings)]
            if sources[0].sensor is not Sensor.SPO2 and (oximeter := make_oximeter(settings)):
                sources.append(oximeter)
            monitors = [Monitor(source, paced=not gateway.simulated) for source in sources]
            self._monitors[gateway.bed_id] = monitors
            stack.callback(self._monitors.pop, gateway.bed_id)
            agent = Agent(settings, *monitors)
            threading.Thread(target=_stop_with, args=(lifecycle, agent), daemon=True).start()
            agent.run()


def _stop_with(lifecycle: Lifecycle, agent: Agent) -> None:
    lifecycle.stopping.wait()
    agent.stop()


def _name(bed_id: str) -> str:
    return f"gateway of {bed_id}"


def _spool_stem(gateway: LocalGateway) -> str:
    """Simulated minutes are kept apart, so that none can reach a bed that has become real."""
    return f"{gateway.bed_id}.simulated" if gateway.simulated else f"{gateway.bed_id}.real"
