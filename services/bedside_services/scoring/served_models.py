"""The models in service for each task: the configured one, the promoted ones, the candidate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import grpc

from bedside_models.spec import ModelSpec, Task
from bedside_models.verdict import Predictor
from bedside_services.rules.rollout import Rollout, RolloutState
from bedside_services.scoring.remote import RemoteModel
from bedside_services.store.minutes.verdicts import find_spec
from bedside_services.store.postgres.database import Connection
from bedside_services.store.rollouts.records import hold_still, in_service


@dataclass(frozen=True, eq=False)
class ServedModel:
    model: Predictor
    # Its spec, with a look-ahead as long as that of any model before it in the chain. So when
    # it fails, its minutes are ready for the model that stands in.
    pace: ModelSpec
    rollout: Rollout | None = None  # None for the configured model

    @property
    def remote(self) -> RemoteModel:
        assert isinstance(self.model, RemoteModel)  # ask only a rollout's, which has its own server
        return self.model

    @property
    def backing_off(self) -> bool:
        return isinstance(self.model, RemoteModel) and self.model.backing_off

    @property
    def rollout_id(self) -> int | None:
        return self.rollout.id if self.rollout else None

    @property
    def trial(self) -> Rollout | None:
        """Its rollout, if it is a candidate."""
        return self.rollout if self.rollout and self.rollout.state.is_open else None


ModelChain = tuple[ServedModel, ...]  # oldest first


class ServedModels:
    def __init__(
        self, configured: Mapping[Task, Predictor], connect: Callable[[str], grpc.Channel]
    ) -> None:
        self._configured = {
            task: ServedModel(model, model.spec) for task, model in configured.items()
        }
        self._connect = connect
        self._by_rollout: dict[int, ServedModel] = {}

    def read(self, conn: Connection) -> dict[Task, ModelChain]:
        """They hold until the transaction ends."""
        hold_still(conn)
        before = {served.remote for served in self._by_rollout.values()}
        self._by_rollout = {
            rollout.id: self._served(conn, rollout)
            for rollout in in_service(conn)
            if rollout.state != RolloutState.STARTING and rollout.task in self._configured
        }
        for model in before - {served.remote for served in self._by_rollout.values()}:
            model.close()
        return {
            task: (first, *(m for m in self._by_rollout.values() if m.pace.task == task))
            for task, first in self._configured.items()
        }

    def close(self) -> None:
        for served in self._by_rollout.values():
            served.remote.close()

    def _served(self, conn: Connection, rollout: Rollout) -> ServedModel:
        known = self._by_rollout.get(rollout.id)
        if known and known.rollout and known.rollout.address == rollout.address:
            return (
                known if known.rollout == rollout else ServedModel(known.model, known.pace, rollout)
            )
        spec = find_spec(conn, rollout.model, rollout.version)
        assert spec  # a foreign key sees to it
        after = max(rollout.look_ahead_min, self._configured[rollout.task].pace.context_after_min)
        model = RemoteModel(spec, self._connect(rollout.address) if rollout.address else None)
        return ServedModel(model, spec.model_copy(update={"context_after_min": after}), rollout)
