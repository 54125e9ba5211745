"""Scoring under rollouts, a step at a time, against real inference servers in this process."""

import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta

import grpc
import numpy as np
import pytest

from bedside_models.bundle import load_bundle
from bedside_proto.channels import open_channel
from bedside_proto.epoch import Breaths, Sensor, State, to_message
from bedside_proto.inference.inference_pb2_grpc import add_GRPCInferenceServiceServicer_to_server
from bedside_services.inference.servicer import InferenceServicer
from bedside_services.ingest.intake import take_in
from bedside_services.rules.rollout import Limits, RolloutState
from bedside_services.scoring import remote
from bedside_services.scoring.scorer import Scorer
from bedside_services.scoring.served_models import ServedModels
from bedside_services.scoring.shadows import Shadows
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.rollouts import records as rollouts
from bedside_services.store.rollouts.arms import take_back_nights
from bedside_services.store.rollouts.bundles import BundleFiles, add_bundle
from bedside_services.store.rollouts.comparisons import compare_arms
from tests.bundles import write_bundle
from tests.cloud import EVENING, enrol, query, wait_for
from tests.epochs import epoch

BREATHS = {"input": {"kind": "breaths", "features": ["x0"]}}
PAUSES = BREATHS | {"task": "pause", "context_before_min": 0, "context_after_min": 0}


class Server(InferenceServicer):
    def __init__(self, bundle):
        super().__init__([bundle])
        self.fails = False
        self.answers = threading.Event()
        self.answers.set()

    def ModelInfer(self, request, context):
        self.answers.wait()
        if self.fails:
            context.abort(grpc.StatusCode.INTERNAL, "told to fail")
        return super().ModelInfer(request, context)


class Cloud:
    def __init__(self, database, clock, folder, stack):
        self.database, self.clock, self.folder, self.stack = database, clock, folder, stack
        self.servers, self.addresses, self.beds = {}, {}, {}

    def serve(self, name, **fields):
        bundle = load_bundle(write_bundle(self.folder / name, name=name, **fields))
        self.servers[name] = Server(bundle)
        server = grpc.server(self.stack.enter_context(ThreadPoolExecutor(4)))
        add_GRPCInferenceServiceServicer_to_server(self.servers[name], server)
        address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        self.stack.callback(server.stop, None)
        self.stack.callback(self.servers[name].answers.set)
        with self.database.transaction() as conn:
            save_spec(conn, bundle.spec)
            add_bundle(conn, bundle.spec, BundleFiles(b"", b""), EVENING)
        return bundle.spec, address

    def configure(self, *, stand_in_after_s=0, pauses=False, **fields):
        served = [
            self.serve("old", **fields),
            *[self.serve("pauses", **PAUSES) for _ in range(pauses)],
        ]
        models = {spec.task: remote.RemoteModel(spec, open_channel(at)) for spec, at in served}
        self.scorer = Scorer(
            self.database,
            self.clock,
            ServedModels(models, open_channel),
            self.stack.enter_context(Shadows(self.database, self.clock)),
            look_ahead_timeout=timedelta(days=100),
            stand_in_after_s=stand_in_after_s,
        )

    def start(self, name, percent, max_latency_ms=5000, **fields):
        spec, address = self.serve(name, **fields)
        with self.database.transaction() as conn:
            limits = Limits(max_latency_ms=max_latency_ms)
            self.rollout = rollouts.add_rollout(conn, spec, ("old", "1"), percent, limits, EVENING)
            self.addresses[self.rollout.id] = address
            rollouts.set_addresses(conn, self.addresses)
        self.change(state=RolloutState.RUNNING)

    def change(self, **fields):
        self.rollout = replace(self.rollout, ended_at=self.clock(), **fields)
        with self.database.transaction() as conn:
            rollouts.save_rollout(conn, self.rollout)

    def send(self, minutes, bed="bed", start=EVENING, last=None, **fields):
        if bed not in self.beds:
            self.beds[bed], _ = enrol(self.database, bed)
        run = {"run": f"from-{start:%j-%H%M}", "run_start": start, "features": {"x0": 1.0}}
        messages = [to_message(epoch(i, last=i == last, **run | fields)) for i in minutes]
        with self.database.transaction() as conn:
            assert take_in(conn, self.beds[bed], messages, self.clock()) == {}
        self.score()

    def score(self):
        while self.scorer.step():
            pass

    def take_back(self):
        with self.database.transaction() as conn:
            take_back_nights(conn, self.clock(), 100)
        self.score()

    def models(self, bed="bed", shadow=False, task="apnea"):
        rows = query(
            self.database,
            "SELECT model FROM verdicts WHERE bed_id = %s AND shadow = %s AND task = %s "
            "ORDER BY starts_at",
            *(bed, shadow, task),
        )
        return [model for (model,) in rows]

    def compared(self):
        with self.database.transaction() as conn:
            return compare_arms(conn, self.rollout)


@pytest.fixture
def cloud(database, clock, tmp_path, monkeypatch):
    monkeypatch.setattr(remote, "_MOST_BACKOFF_S", 0)  # a server that is mended answers at once
    with ExitStack() as stack:
        yield Cloud(database, clock, tmp_path, stack)


def breathing():
    frames = Breaths(np.array([0.0]), np.array([4.0]), {"x0": np.ones(1, np.float32)})
    return {"sensor": Sensor.BCG, "breaths": frames}


def test_a_run_across_noon_changes_its_model_at_noon_and_not_before(cloud):
    cloud.configure()
    morning = EVENING.replace(hour=11, minute=50)
    cloud.send(range(5), start=morning)
    cloud.start("new", 100)
    cloud.send(range(5, 15), start=morning, last=14)
    assert cloud.models() == ["old"] * 10 + ["new"] * 5
    wait_for(lambda: cloud.models(shadow=True) == ["new"] * 7 + ["old"] * 5, "the shadows")


def test_an_empty_bed_takes_up_a_ramp_until_its_sleeper_comes(cloud):
    cloud.configure()
    cloud.send(range(5), state=State.NO_SIGNAL)
    cloud.start("new", 100, context_after_min=4)
    cloud.send(range(5, 12))
    cloud.change(percent=0)
    cloud.send([12], last=12)
    assert cloud.models() == ["new"] * 13


def test_an_oximeter_neither_settles_a_nights_model_nor_changes_it(cloud):
    alone = {"sensor": Sensor.SPO2, "beats_s": np.empty(0), "features": {}, "spo2": np.full(60, 96)}
    cloud.configure()
    cloud.send(range(4), last=3, **alone)
    cloud.start("new", 100)
    for first, fields in ((60, {}), (120, alone), (180, {})):
        cloud.send(range(4), start=EVENING + timedelta(minutes=first), last=3, **fields)
    assert cloud.models() == ["new"] * 16
    by_oxygen = "SELECT oxygen_model FROM verdicts WHERE NOT shadow ORDER BY starts_at"
    assert query(cloud.database, by_oxygen) == ([("oxygen-trees",)] * 4 + [(None,)] * 4) * 2


def test_a_bed_that_cannot_supply_the_input_stays_on_the_model_before(cloud):
    cloud.configure()
    cloud.start("new", 100, **BREATHS)
    for night, state in enumerate((RolloutState.RUNNING, RolloutState.PROMOTED)):
        cloud.change(state=state)
        start = EVENING + timedelta(days=night)
        cloud.send(range(3), "ecg", start, last=2)
        cloud.send(range(3), "mat", start, last=2, **breathing())
    assert (cloud.models("ecg"), cloud.models("mat")) == (["old"] * 6, ["new"] * 6)
    wait_for(lambda: cloud.compared().beds == 1, "the comparison")
    assert cloud.models("ecg", shadow=True) == []


def test_each_task_has_its_own_rollout(cloud):
    cloud.configure(pauses=True)
    cloud.start("new-pauses", 100, **PAUSES)
    cloud.send(range(3), last=2, **breathing())
    assert (cloud.models(), cloud.models(task="pause")) == (["old"] * 3, ["new-pauses"] * 3)


def test_shadow_and_experimental_verdicts_never_reach_alerting(cloud):
    cloud.configure()
    cloud.start("new", 100, experimental=True)  # control would refuse this percentage
    cloud.send(range(3), last=2)
    wait_for(lambda: cloud.models(shadow=True) == ["new"] * 3, "the shadows")
    assert cloud.models() == ["old"] * 3
    assert query(cloud.database, "SELECT count(*) FROM changed_nights") == [(1,)]


def test_a_shadow_that_hangs_holds_up_nothing(cloud):
    cloud.configure()
    cloud.start("new", 0)
    cloud.servers["new"].answers.clear()
    for index in range(5):
        cloud.send([index], last=4)
    assert (cloud.models(), cloud.models(shadow=True)) == (["old"] * 5, [])
    cloud.servers["new"].answers.set()
    wait_for(lambda: cloud.models(shadow=True) == ["new"] * 5, "the shadows")


def test_the_stable_model_stands_in_for_a_candidate_that_hangs_and_that_is_counted(cloud):
    cloud.configure(context_after_min=4)
    cloud.start("new", 100, max_latency_ms=20, context_after_min=0)
    cloud.servers["new"].answers.clear()
    cloud.send(range(7))
    assert (
        query(cloud.database, "SELECT model, positive FROM verdicts WHERE NOT shadow")
        == [("old", True)] * 3
    )
    seen = wait_for(lambda: cloud.compared().beds and cloud.compared(), "the counts")
    assert (seen.candidate.error_rate.value, seen.stable.error_rate.value) == (1, 0)
    assert seen.candidate.calls.failed == 3


@pytest.mark.parametrize(("patience_s", "models"), [(3600, []), (0, ["old"] * 3)])
def test_a_promoted_models_minutes_wait_for_it_but_not_forever(cloud, patience_s, models):
    cloud.configure(stand_in_after_s=patience_s)
    cloud.start("new", 100)
    cloud.change(state=RolloutState.PROMOTED)
    cloud.servers["new"].fails = True
    cloud.send(range(3), last=2)
    assert cloud.models() == models
    cloud.servers["new"].fails = False
    cloud.clock.set(EVENING + timedelta(minutes=1))
    cloud.score()
    assert cloud.models() == (models or ["new"] * 3)


def test_after_an_abort_the_stable_model_scores_live_and_finished_nights_again(cloud):
    cloud.configure()
    cloud.start("new", 100, context_after_min=5)
    cloud.send(range(8), "finished", last=7)
    cloud.send(range(8))
    assert (cloud.models("finished"), cloud.models()) == (["new"] * 8, ["new"] * 3)
    cloud.change(state=RolloutState.ABORTED)
    cloud.send([8])
    assert cloud.models() == ["old"] * 7
    cloud.take_back()
    assert cloud.models("finished") == ["old"] * 8


@pytest.mark.parametrize("seed", range(2))
def test_no_sequence_of_steps_and_faults_leaves_a_minute_without_a_verdict(cloud, seed):
    chance, minutes, beds = random.Random(seed), 40, ["a", "b", "c"]
    cloud.configure(context_after_min=chance.randrange(4))
    sleeps_from = {bed: chance.randrange(15) for bed in beds}
    start, is_open, withdrawn = EVENING.replace(hour=11, minute=40), False, set()
    for index in range(minutes):
        step = chance.choice(["none", "ramp", "fault", "fault", "promote", "withdraw"])
        if not is_open:
            cloud.start(
                f"m-{index}", chance.choice([0, 50, 100]), context_after_min=chance.randrange(6)
            )
        elif step == "ramp":
            cloud.change(percent=chance.choice([0, 50, 100]))
        elif step == "fault":
            cloud.servers[chance.choice(list(cloud.servers)[1:][-2:])].fails ^= True
        elif step == "promote":
            cloud.change(state=RolloutState.PROMOTED)
        elif step == "withdraw":
            cloud.change(state=RolloutState.ROLLED_BACK)
            withdrawn.add(cloud.rollout.model)
        is_open = cloud.rollout.state.is_open
        for bed in beds:
            state = State.OK if index % 20 >= sleeps_from[bed] else State.NO_SIGNAL
            cloud.send([index], bed, start, last=minutes - 1, state=state)
    cloud.take_back()
    models = Counter(model for bed in beds for model in cloud.models(bed))
    assert models.total() == minutes * len(beds)
    assert len(models) > 1
    assert not models.keys() & withdrawn
