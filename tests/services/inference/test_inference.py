from collections import Counter

import grpc
import numpy as np
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from scipy.special import expit

from bedside.local.processes import ServiceProcess
from bedside_proto.channels import open_channel
from bedside_proto.inference import inference_pb2 as pb
from bedside_proto.inference.inference_pb2_grpc import GRPCInferenceServiceStub
from tests.bundles import write_bundle
from tests.cloud import wait_for

ROWS = np.array([[1, 2], [0, -1], [3, 0.5]], np.float32)


@pytest.fixture(scope="module")
def channel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inference")
    old = write_bundle(folder / "old", weights=(1, 0))
    new = write_bundle(folder / "new", weights=(0, 1), version="2")
    service = ServiceProcess("inference", {"models": f"{old},{new}"}, folder / "log")
    service.wait_until_ready()
    with open_channel(service.address) as channel:
        yield channel
    assert service.stop() == 0


@pytest.fixture
def stub(channel):
    return GRPCInferenceServiceStub(channel)


def request(*, raw=None, values=None, name="input", datatype="FP32", shape=(3, 2), **fields):
    tensor = pb.ModelInferRequest.InferInputTensor(name=name, datatype=datatype, shape=shape)
    if values is not None:
        tensor.contents.fp32_contents.extend(values)
    return pb.ModelInferRequest(
        **{"model_name": "tiny", **fields}, inputs=[tensor], raw_input_contents=raw and [raw]
    )


def test_the_server_describes_itself_and_its_model(stub, channel):
    assert stub.ServerLive(pb.ServerLiveRequest()).live
    assert stub.ServerReady(pb.ServerReadyRequest()).ready
    assert stub.ServerMetadata(pb.ServerMetadataRequest()).name == "bedside"
    assert stub.ModelReady(pb.ModelReadyRequest(name="tiny", version="1")).ready
    metadata = stub.ModelMetadata(pb.ModelMetadataRequest(name="tiny"))
    assert list(metadata.versions) == ["1", "2"]
    assert [(t.name, t.datatype, list(t.shape)) for t in [*metadata.inputs, *metadata.outputs]] == [
        ("input", "FP32", [-1, 2]),
        ("probability", "FP32", [-1]),
    ]
    services = ProtoReflectionDescriptorDatabase(channel).get_services()
    assert {"inference.GRPCInferenceService", "grpc.health.v1.Health"} <= set(services)


def test_typed_contents_get_a_typed_answer_from_the_last_version(stub):
    response = stub.ModelInfer(request(values=ROWS.ravel(), id="call-7"))
    assert (response.id, response.model_version) == ("call-7", "2")
    assert list(response.outputs[0].contents.fp32_contents) == pytest.approx(
        expit(ROWS[:, 1]), abs=1e-6
    )


def test_raw_contents_get_a_raw_answer_from_the_version_named(stub):
    response = stub.ModelInfer(request(raw=ROWS.tobytes(), model_version="1"))
    assert list(response.outputs[0].shape) == [3]
    answer = np.frombuffer(response.raw_output_contents[0], "<f4")
    assert answer == pytest.approx(expit(ROWS[:, 0]), abs=1e-6)


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"model_name": "other"}, "NOT_FOUND", "It has tiny"),
        ({"model_version": "3"}, "NOT_FOUND", "It has 1, 2"),
        ({"name": "x"}, "INVALID_ARGUMENT", "one input, 'input'"),
        ({"datatype": "FP64"}, "INVALID_ARGUMENT", "must be FP32"),
        ({"shape": (2, 3)}, "INVALID_ARGUMENT", "must be [-1, 2]"),
        ({"shape": (-3, 2)}, "INVALID_ARGUMENT", "must be [-1, 2]"),
        ({"shape": ()}, "INVALID_ARGUMENT", "must be [-1, 2]"),
        ({"raw": b"abc"}, "INVALID_ARGUMENT", "3 bytes"),
        ({"raw": None, "values": [1.0]}, "INVALID_ARGUMENT", "needs 6"),
        ({"values": ROWS.ravel()}, "INVALID_ARGUMENT", "once"),
        ({"outputs": [{"name": "label"}]}, "INVALID_ARGUMENT", "no output 'label'"),
        ({"raw": bytes(5_000_000)}, "RESOURCE_EXHAUSTED", "larger than max"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_gets_its_status_and_its_cause(stub, fields, code, words):
    with pytest.raises(grpc.RpcError) as refusal:
        stub.ModelInfer(request(**{"raw": ROWS.tobytes(), **fields}))
    assert refusal.value.code().name == code
    assert words in refusal.value.details()


def test_a_name_with_two_addresses_spreads_calls_over_both_replicas(tmp_path):
    """As a headless Service's does. Each replica is known by the version that it serves."""
    bundles = [write_bundle(tmp_path / version, version=version) for version in "ab"]
    replicas = [ServiceProcess("inference", {"models": b}, tmp_path / "log") for b in bundles]
    try:
        for replica in replicas:
            replica.wait_until_ready()
        with open_channel("ipv4:" + ",".join(r.address for r in replicas), tls=False) as channel:
            call = GRPCInferenceServiceStub(channel).ModelInfer
            one_row = request(raw=bytes(4), shape=(1, 1))
            wait_for(lambda: {call(one_row).model_version for _ in "ab"} == {"a", "b"})
            assert Counter(call(one_row).model_version for _ in range(20)) == {"a": 10, "b": 10}
    finally:
        for replica in replicas:
            replica.stop()
