"""A client that knows only a release's protos is served by today's services."""

from pathlib import Path
from types import SimpleNamespace

import grpc
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from tests.cloud import query
from tests.operating import TOKEN

PROTOS = sorted((Path(__file__).parents[1] / "formats").glob("*/protos.binpb"))


class Client:
    """Its messages live in a pool of their own, so today's stubs play no part."""

    def __init__(self, protos):
        self.folder = protos.parent
        self.pool = descriptor_pool.DescriptorPool()
        for file in descriptor_pb2.FileDescriptorSet.FromString(protos.read_bytes()).file:
            self.pool.Add(file)

    def message(self, name):
        return message_factory.GetMessageClass(self.pool.FindMessageTypeByName(name))

    def stub(self, service, server, token="none"):
        """Each method takes its request's fields, or the requests themselves."""

        def caller(method):
            request = self.message(method.input_type.full_name)
            response = self.message(method.output_type.full_name)
            ends = (method.client_streaming, method.server_streaming)
            shape = "_".join("stream" if streams else "unary" for streams in ends)

            def call(*requests, **fields):
                requests = requests or [request(**fields)]
                with grpc.insecure_channel(server.address) as channel:
                    answer = getattr(channel, shape)(
                        f"/{service}/{method.name}", request.SerializeToString, response.FromString
                    )(
                        iter(requests) if method.client_streaming else requests[0],
                        metadata=[("authorization", f"Bearer {token}")],
                        timeout=60,
                    )
                    return list(answer) if method.server_streaming else answer

            return call

        methods = self.pool.FindServiceByName(service).methods
        return SimpleNamespace(**{method.name: caller(method) for method in methods})


@pytest.fixture(params=PROTOS, ids=lambda path: path.parent.name)
def client(request):
    return Client(request.param)


def assert_every_method_is_answered(stub):
    """An empty request may be refused, but only for what it lacks."""
    codes = grpc.StatusCode
    refusals = {codes.INVALID_ARGUMENT, codes.NOT_FOUND, codes.FAILED_PRECONDITION}
    for name, call in vars(stub).items():
        code = None
        try:
            call()
        except grpc.RpcError as error:
            code = error.code()
        # A bundle is fetched with its own key.
        assert code in ({codes.UNAUTHENTICATED} if name == "FetchBundle" else {None, *refusals}), (
            name
        )


def test_a_released_client_enrols_a_bed_uploads_and_registers_a_bundle(client, database, serve):
    ingest, control = serve("ingest", wait=False), serve("control", operator_token=TOKEN)
    fleet = client.stub("bedside.v1.FleetService", control, TOKEN)
    token = fleet.AddBed(bed={"id": "old", "time_zone": "Europe/Madrid"}).token
    sent = (client.folder / "upload.binpb").read_bytes()
    request = client.message("bedside.v1.UploadRequest").FromString(sent)
    ingest.wait_until_ready()
    gateway = client.stub("bedside.v1.IngestService", ingest, token)
    assert not gateway.Upload(request).refused
    assert len(query(database, "SELECT FROM epochs")) == len(request.epochs) > 0
    [bed] = fleet.ListBeds().beds
    assert (bed.id, bed.time_zone, bed.HasField("last_seen_at")) == ("old", "Europe/Madrid", True)
    assert '"epochs"' in "".join(piece.json_lines for piece in fleet.ExportBed(bed_id="old"))

    rollouts = client.stub("bedside.v1.RolloutService", control, TOKEN)
    bundle = client.folder / "bundles/features"
    files = {"spec_json": bundle / "model.json", "graph": bundle / "model.onnx"}
    model = rollouts.RegisterBundle(**{key: path.read_bytes() for key, path in files.items()}).model
    assert list(rollouts.ListRollouts().registered) == [model]
    for stub in (gateway, fleet, rollouts):
        assert_every_method_is_answered(stub)


def test_a_released_client_gets_a_probability_from_inference(client, serve):
    inference = client.stub("inference.GRPCInferenceService", serve("inference", models="hrv-svm"))
    [wanted] = inference.ModelMetadata(name="hrv-svm").inputs
    _, width = wanted.shape
    row = {"name": wanted.name, "datatype": wanted.datatype, "shape": [1, width]}
    row["contents"] = {"fp32_contents": [1.0] * width}
    [output] = inference.ModelInfer(model_name="hrv-svm", inputs=[row]).outputs
    [probability] = output.contents.fp32_contents
    assert 0 <= probability <= 1
    assert_every_method_is_answered(inference)
