"""Simulated gateways for load and fault runs: real epochs, sent straight to ingest."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import grpc

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import load_bundle
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_models.verdict import judge_all
from bedside_proto.channels import bearer
from bedside_proto.epoch import to_message
from bedside_proto.v1 import epoch_pb2
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact
from bedside_services.store.beds.records import Bed, add_bed, issue_token

MINUTE = timedelta(minutes=1)
RUN = "run"
BUNDLE = load_bundle(DEFAULT_MODELS[Task.APNEA])


class Sleeper:
    """A simulated night's messages, and the verdicts that offline scoring gives them."""

    def __init__(self, seed, ahi, minutes):
        beats = Beats(simulate(Scenario(minutes=minutes, ahi=ahi, seed=seed)).beats_s)
        epochs = dict(enumerate(recording_epochs(beats, run=RUN)))
        self.messages = [to_message(epoch) for epoch in epochs.values()]
        self.verdicts = judge_all(BUNDLE.spec, BUNDLE.predict, list(epochs.values()))


@dataclass
class Gateway:
    bed_id: str
    token: str
    sleeper: Sleeper
    start: datetime
    spool: list[int] = field(default_factory=list)  # minutes that are not acknowledged yet

    def message(self, minute):
        message = epoch_pb2.Epoch()
        message.CopyFrom(self.sleeper.messages[minute])
        message.start.FromDatetime(self.start + minute * MINUTE)
        return message

    def send(self, stub, messages):
        """The call's future."""
        request = UploadRequest(epochs=messages)
        return stub.Upload.future(request, metadata=bearer(self.token), timeout=60)


def enrol(conn, bed_id, sleeper, start, webhook, **fields):
    add_bed(conn, Bed(id=bed_id, name=bed_id, simulated=True, **fields), start)
    add_contact(conn, bed_id, "Caregiver", [parse_address("webhook", webhook)])
    return Gateway(bed_id, issue_token(conn, bed_id, start), sleeper, start)


def connections(address, count, library=grpc):
    """Stubs with a TCP connection each."""
    options = [("grpc.use_local_subchannel_pool", 1), ("grpc.max_reconnect_backoff_ms", 1000)]
    return [IngestServiceStub(library.insecure_channel(address, options)) for _ in range(count)]
