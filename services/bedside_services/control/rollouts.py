"""`RolloutService` over gRPC."""

from collections.abc import Iterator
from dataclasses import asdict

import grpc

from bedside_models.spec import ModelSpec, Task
from bedside_proto.bundle_pieces import MAX_BUNDLE_BYTES, bundle_pieces
from bedside_proto.errors import InputError
from bedside_proto.v1 import rollouts_pb2 as pb
from bedside_proto.v1.rollouts_pb2_grpc import RolloutServiceServicer
from bedside_services.control import decisions
from bedside_services.control.authorization import Call, OperatorServicer, operator_rpc
from bedside_services.control.changes import begin_change, record_change
from bedside_services.control.registration import check_bundle, register
from bedside_services.rules.rollout import Rollout, RolloutState
from bedside_services.runtime.rpc import Refused, bearer_token, rpc
from bedside_services.store.minutes.verdicts import find_spec
from bedside_services.store.rollouts import records as store
from bedside_services.store.rollouts.bundles import BundleFiles, find_bundle, registered_specs
from bedside_services.store.rollouts.comparisons import compare_arms

_Context = grpc.ServicerContext

_BY_HAND = "The operator asked for it."


class RolloutServicer(OperatorServicer, RolloutServiceServicer):
    @rpc
    def RegisterBundle(
        self, request: Iterator[pb.RegisterBundleRequest], context: _Context
    ) -> pb.RegisterBundleResponse:
        self.check(context)  # before a byte is read
        files = _receive(request)
        spec = check_bundle(files)
        with self.enter(context) as call:
            register(call, spec, files)
        return pb.RegisterBundleResponse(model=_model(spec))

    @rpc
    def FetchBundle(
        self, request: pb.FetchBundleRequest, context: _Context
    ) -> Iterator[pb.FetchBundleResponse]:
        key = bearer_token(context)
        with self._database.transaction() as conn:
            files = find_bundle(conn, key)
        if files is None:
            raise Refused(grpc.StatusCode.UNAUTHENTICATED, "No rollout in service has this key.")
        pieces = bundle_pieces(files.spec_json, files.graph)
        return (pb.FetchBundleResponse(**piece) for piece in pieces)

    @operator_rpc
    def StartRollout(self, request: pb.StartRolloutRequest, call: Call) -> pb.StartRolloutResponse:
        limits = decisions.parse_limits(request.limits)
        spec = _registered(call, request.model, request.version)
        serving = begin_change(call, spec.task)
        stable = _stable(call, spec.task)
        names = (stable.name, stable.version)
        decisions.check_start(spec, request.percent, names, serving)
        rollout = store.add_rollout(call.conn, spec, names, request.percent, limits, call.now)
        return pb.StartRolloutResponse(rollout=_rollout(record_change(call, "start", rollout)))

    @operator_rpc
    def RampRollout(self, request: pb.RampRolloutRequest, call: Call) -> pb.RampRolloutResponse:
        rollout = _candidate(call, request.task)
        spec = _spec(call, rollout.model, rollout.version)
        rollout = decisions.ramped(rollout, spec, request.percent)
        return pb.RampRolloutResponse(rollout=_rollout(record_change(call, "ramp", rollout)))

    @operator_rpc
    def PromoteRollout(
        self, request: pb.PromoteRolloutRequest, call: Call
    ) -> pb.PromoteRolloutResponse:
        rollout = _candidate(call, request.task)
        spec = _spec(call, rollout.model, rollout.version)
        rollout = record_change(call, "promote", decisions.promoted(rollout, spec, call.now))
        return pb.PromoteRolloutResponse(rollout=_rollout(rollout))

    @operator_rpc
    def AbortRollout(self, request: pb.AbortRolloutRequest, call: Call) -> pb.AbortRolloutResponse:
        rollout = _candidate(call, request.task)
        rollout = decisions.withdrawn(rollout, RolloutState.ABORTED, _BY_HAND, call.now)
        record_change(call, "abort", rollout)
        stable = _model(_stable(call, rollout.task))
        return pb.AbortRolloutResponse(rollout=_rollout(rollout), stable=stable)

    @operator_rpc
    def RollBack(self, request: pb.RollBackRequest, call: Call) -> pb.RollBackResponse:
        task = _task(request.task)
        rollout = decisions.last_change(task, begin_change(call, task))
        rollout = decisions.withdrawn(rollout, RolloutState.ROLLED_BACK, _BY_HAND, call.now)
        record_change(call, "rollback", rollout)
        stable = _model(_stable(call, task))
        return pb.RollBackResponse(rollout=_rollout(rollout), stable=stable)

    @operator_rpc
    def GetRollout(self, request: pb.GetRolloutRequest, call: Call) -> pb.GetRolloutResponse:
        task = _task(request.task)
        if request.id:
            rollout = store.find_rollout(call.conn, request.id)
        else:
            rollout = store.newest_rollout(call.conn, task)
        if rollout is None:
            which = request.id or f"of the {task} task yet"
            raise Refused(grpc.StatusCode.NOT_FOUND, f"There is no rollout {which}.")
        comparison = pb.Comparison(**asdict(compare_arms(call.conn, rollout)))
        return pb.GetRolloutResponse(rollout=_rollout(rollout), comparison=comparison)

    @operator_rpc
    def ListRollouts(self, request: pb.ListRolloutsRequest, call: Call) -> pb.ListRolloutsResponse:
        stable = store.stable_models(call.conn).values()
        return pb.ListRolloutsResponse(
            rollouts=map(_rollout, store.list_rollouts(call.conn)),
            stable=[_model(_spec(call, *names)) for names in stable],
            registered=map(_model, registered_specs(call.conn)),
        )


def _receive(pieces: Iterator[pb.RegisterBundleRequest]) -> BundleFiles:
    spec_json, graph = bytearray(), bytearray()
    for piece in pieces:
        spec_json += piece.spec_json
        graph += piece.graph
        if len(spec_json) + len(graph) > MAX_BUNDLE_BYTES:
            raise Refused(
                grpc.StatusCode.RESOURCE_EXHAUSTED,
                f"The bundle is over {MAX_BUNDLE_BYTES // 2**20} MB, which is the most.",
            )
    return BundleFiles(bytes(spec_json), bytes(graph))


def _task(name: str) -> Task:
    try:
        return Task(name or Task.APNEA)
    except ValueError:
        raise InputError(f"The task is {' or '.join(Task)}, not {name[:80]!r}.") from None


def _candidate(call: Call, task_name: str) -> Rollout:
    task = _task(task_name)
    return decisions.candidate_of(task, begin_change(call, task))


def _registered(call: Call, name: str, version: str) -> ModelSpec:
    for spec in registered_specs(call.conn):
        if (spec.name, spec.version) == (name, version):
            return spec
    raise Refused(
        grpc.StatusCode.NOT_FOUND,
        f"No bundle {name[:80]!r} of version {version[:80]!r} is registered. "
        "`bedside rollout list` shows those that are.",
    )


def _stable(call: Call, task: Task) -> ModelSpec:
    names = store.stable_models(call.conn).get(task)
    if names is None:
        raise decisions.WrongState(
            f"Scoring has not run a model for the {task} task, so there is none to fall back on. "
            "Start scoring with one first."
        )
    return _spec(call, *names)


def _spec(call: Call, name: str, version: str) -> ModelSpec:
    spec = find_spec(call.conn, name, version)
    assert spec  # it is saved before anything names it
    return spec


def _model(spec: ModelSpec) -> pb.Model:
    return pb.Model(**spec.model_dump(mode="json", include=set(pb.Model.DESCRIPTOR.fields_by_name)))


def _rollout(rollout: Rollout) -> pb.Rollout:
    fields = {k: v for k, v in vars(rollout).items() if k in pb.Rollout.DESCRIPTOR.fields_by_name}
    fields["limits"] = rollout.limits.model_dump()
    return pb.Rollout(**fields, served=rollout.address is not None)
