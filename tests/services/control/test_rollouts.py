import json
from datetime import timedelta

import grpc
import psutil
import pytest
from onnx import TensorProto, helper

from bedside_models.bundle import locate, shipped_names
from bedside_models.tasks import SLEEP_MODEL
from bedside_proto.bundle_pieces import MAX_BUNDLE_BYTES, bundle_pieces
from bedside_proto.channels import bearer, open_channel
from bedside_proto.epoch import to_message
from bedside_proto.errors import InputError
from bedside_proto.v1.rollouts_pb2 import RegisterBundleRequest
from bedside_proto.v1.rollouts_pb2_grpc import RolloutServiceStub
from bedside_services.control.registration import check_bundle, register
from bedside_services.ingest.intake import take_in
from bedside_services.store.rollouts.bundles import BundleFiles
from tests.bundles import write_bundle
from tests.cloud import EVENING, enrol, query, wait_for
from tests.epochs import epoch
from tests.operating import TOKEN, bundle_with


def files(folder):
    return (folder / "model.json").read_bytes(), (folder / "model.onnx").read_bytes()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("name", sorted(set(shipped_names()) - {SLEEP_MODEL}))
def test_a_shipped_bundle_passes_the_checks(name):
    assert check_bundle(BundleFiles(*files(locate(name)))).name == name


def test_a_model_of_oxygen_is_not_rolled_out():
    bundle = BundleFiles(*files(locate("oxygen-trees")))
    with pytest.raises(InputError, match="built into scoring"):
        register(None, check_bundle(bundle), bundle)


def test_the_sleep_model_is_not_rolled_out():
    with pytest.raises(InputError, match="built into scoring"):
        check_bundle(BundleFiles(*files(locate(SLEEP_MODEL))))


def test_a_bundle_is_checked_before_it_is_stored(database, operator, tmp_path):
    (tmp_path / "weights.bin").write_bytes(bytes(4))

    def point_outside(graph):
        [weights] = graph.initializer
        weights.ClearField("raw_data")
        weights.data_location = TensorProto.EXTERNAL
        weights.external_data.add(key="location", value=str(tmp_path / "weights.bin"))

    def give_logits(graph):
        graph.node[1].op_type = "Neg"

    def pad(graph):
        graph.initializer.append(
            helper.make_tensor("pad", TensorProto.UINT8, [5_000_000], bytes(5_000_000), raw=True)
        )

    large = bundle_with(tmp_path / "large", pad)
    spec_json, graph = files(write_bundle(tmp_path / "same-name"))
    with open_channel(operator.start_control().address) as channel:
        operator("rollout", "register", large)
        operator("rollout", "register", large)
        for bundle, code, words in [
            (
                files(bundle_with(tmp_path / "a", point_outside)),
                "INVALID_ARGUMENT",
                "outside files",
            ),
            (files(bundle_with(tmp_path / "b", give_logits)), "INVALID_ARGUMENT", "from 0 to 1"),
            ((spec_json, graph + b"x"), "INVALID_ARGUMENT", "checksum"),
            ((b"", b""), "INVALID_ARGUMENT", "model.json"),
            ((spec_json, graph), "ALREADY_EXISTS", "new version"),
            ((spec_json, bytes(MAX_BUNDLE_BYTES)), "RESOURCE_EXHAUSTED", "over 64 MB"),
        ]:
            pieces = (RegisterBundleRequest(**piece) for piece in bundle_pieces(*bundle))
            with pytest.raises(grpc.RpcError) as refusal:
                RolloutServiceStub(channel).RegisterBundle(pieces, metadata=bearer(TOKEN))
            assert refusal.value.code().name == code
            assert words in refusal.value.details()
    assert query(database, "SELECT graph FROM bundles") == [(files(large)[1],)]
    assert len(operator("audit", "--json").json) == 1
    assert "Start scoring" in operator("rollout", "start", "tiny:1", status=2).err
    assert "is registered" in operator("rollout", "start", "tiny:2", status=2).err


def test_promotions_outlast_control_are_undone_in_order_and_drift_ends_a_candidate(
    database, clock, serve, operator, tmp_path
):
    old = write_bundle(tmp_path / "old", name="old")
    scoring = serve(
        "scoring", False, model=old, inference_address=serve("inference", models=old).address
    )
    control = operator.start_control()
    scoring.wait_until_ready()
    episode = {"window_min": 15, "apnea_min": 10, "burden_min": 0}
    # The rule that can't be read must not keep the arms from being compared.
    bed, _ = enrol(database, rules={"sustained_apnea": episode, "trend": {"nights": 0}})

    def play(night):
        run = {"run": str(night), "run_start": EVENING + timedelta(days=night)}
        epochs = [epoch(i, last=i == 29, features={"x0": 1.0}, **run) for i in range(30)]
        with database.transaction() as conn:
            take_in(conn, bed, [*map(to_message, epochs)], clock())

    def scored(*models):
        sql = (
            "SELECT model, count(*) FROM verdicts WHERE NOT shadow GROUP BY run, model ORDER BY run"
        )
        wait_for(lambda: query(database, sql) == [(model, 30) for model in models], models)

    def refused(*arguments):
        return operator("rollout", *arguments, status=2).err

    assert "already the stable" in refused("start", old)
    assert "no candidate" in refused("promote")
    assert "no promoted model" in refused("rollback")
    trial = write_bundle(tmp_path / "trial", name="trial", experimental=True)
    assert "only in shadow" in refused("start", trial, "--percent", 1)
    operator("rollout", "start", trial, "--no-wait")
    assert "only in shadow" in refused("ramp", 1)
    assert "only in shadow" in refused("promote")
    assert "under way" in refused("start", trial)
    assert "no candidate" in refused("abort", "--task", "pause")
    operator("rollout", "abort")

    for name in ("first", "second"):
        operator("rollout", "start", write_bundle(tmp_path / name, name=name))
        operator("rollout", "promote")
    servers = psutil.Process(control.process.pid).children()
    assert len(servers) == 2
    control.kill()
    wait_for(lambda: all(map(is_gone, servers)), "the servers to end with control")
    play(0)
    control = operator.start_control()
    scored("second")

    assert "stable model is first 1" in operator("rollout", "rollback").out
    scored("first")

    contrary = write_bundle(tmp_path / "contrary", name="contrary", weights=[-1])
    limits = ["--limit=min_minutes=20", "--limit=max_latency_ms=5000"]
    operator("rollout", "start", contrary, "--percent", 100, *limits)
    play(1)
    wait_for(lambda: operator.status()["rollout"]["state"] == "rolled_back", "the rollback")
    scored("first", "first")
    status = operator("rollout", "status").out
    assert "agreed with the stable model on 0% of minutes" in status
    assert "alerts a night 1.00 0.00 -1.00" in " ".join(status.split())

    assert "stable model is old 1" in operator("rollout", "rollback").out
    scored("old", "old")
    assert control.stop() == 0
    logged = map(json.loads, control.log.read_text().splitlines())
    errors = {entry["message"] for entry in logged if entry["level"] == "error"}
    assert errors == {"a bed's rules are not valid"}
