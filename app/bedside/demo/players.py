"""Feeding a recording to the cloud, a few minutes at a time."""

import math
import threading
from datetime import datetime
from itertools import islice
from uuid import uuid4

from bedside.local.cloud import LocalCloud
from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats, Signal, Spo2
from bedside_edge.sources.simulator.terminal import Mattress
from bedside_proto.channels import bearer, open_channel
from bedside_proto.epoch import EPOCH_S, MAX_UPLOAD_EPOCHS, to_message
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub

_TIMEOUT_S = 60


class SerialPlayer:
    """Plays samples into a pseudo-terminal, which a real agent reads."""

    def __init__(
        self, cloud: LocalCloud, ingest: str, token: str, signal: Signal, start: datetime
    ) -> None:
        self._signal = signal
        self._played = 0
        self._mattress = Mattress(timeout_s=_TIMEOUT_S)
        settings = {
            "server": ingest,
            "token": token,
            "port": self._mattress.port,
            "sensor": signal.sensor,
            "rate_hz": signal.rate_hz,
            "start": start.isoformat(),
            "spool": cloud.folder / f"spool-{uuid4()}.db",
        }
        self._agent = cloud.start(
            ["edge", "run", "--once"], {f"edge_{k}": v for k, v in settings.items()}
        )
        threading.Thread(target=self._cancel_once_agent_ends, daemon=True).start()

    def play_until(self, minute: int) -> None:
        samples = self._signal.samples
        if self._played < len(samples):
            end = math.ceil(minute * EPOCH_S * self._signal.rate_hz)
            self._mattress.play(samples[self._played : end])
            self._played = end
            if end >= len(samples):
                self._mattress.close()
            self._agent.check()

    def _cancel_once_agent_ends(self) -> None:
        self._agent.process.wait()
        self._mattress.cancel()


class BeatsPlayer:
    """Beat times and oxygen have no serial path, so their epochs go straight to ingest."""

    def __init__(self, ingest: str, token: str, beats: Beats | Spo2, start: datetime) -> None:
        self._ingest = ingest
        self._token = token
        self._epochs = recording_epochs(beats, run=f"beats-{start:%Y%m%d}", start=start)
        self._played = 0

    def play_until(self, minute: int) -> None:
        due = islice(self._epochs, minute - self._played)
        self._played = minute
        with open_channel(self._ingest) as channel:
            while batch := [to_message(epoch) for epoch in islice(due, MAX_UPLOAD_EPOCHS)]:
                IngestServiceStub(channel).Upload(
                    UploadRequest(epochs=batch), metadata=bearer(self._token), timeout=_TIMEOUT_S
                )
