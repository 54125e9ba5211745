"""Outside a cluster, a rollout's server is a child process of control."""

import logging
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import grpc

from bedside_proto.channels import open_channel
from bedside_proto.inference.inference_pb2 import ModelReadyRequest
from bedside_proto.inference.inference_pb2_grpc import GRPCInferenceServiceStub
from bedside_services.control.hosting import ServerSpec
from bedside_services.store.postgres.database import Database
from bedside_services.store.rollouts.bundles import BundleFiles, find_bundle

_LOOPBACK = "127.0.0.1"
_RESTART_EVERY_S = 5
_STOP_WAIT_S = 5

_log = logging.getLogger(__name__)


class _Server:
    def __init__(self, wanted: ServerSpec, files: BundleFiles) -> None:
        self._wanted = wanted
        self._ready = False
        self._folder = tempfile.TemporaryDirectory(prefix="bedside-rollout-")
        Path(self._folder.name, "model.json").write_bytes(files.spec_json)
        Path(self._folder.name, "model.onnx").write_bytes(files.graph)
        with socket.create_server((_LOOPBACK, 0)) as probe:
            port = probe.getsockname()[1]
        self.address = f"{_LOOPBACK}:{port}"
        self.started_s = time.monotonic()
        # None of control's own settings, which hold secrets.
        environment = {k: v for k, v in os.environ.items() if not k.upper().startswith("BEDSIDE_")}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "bedside", "serve", "inference"],
            env=environment
            | {
                "BEDSIDE_PORT": str(port),
                "BEDSIDE_MODELS": self._folder.name,
                "BEDSIDE_STOP_WITH_STDIN": "true",
            },
            stdin=subprocess.PIPE,
            start_new_session=True,  # on Ctrl-C, control first tells scoring that it is going
        )

    def is_ready(self) -> bool:
        if self.process.poll() is not None:
            return False
        if not self._ready:
            request = ModelReadyRequest(name=self._wanted.model, version=self._wanted.version)
            with open_channel(self.address) as channel:
                try:
                    GRPCInferenceServiceStub(channel).ModelReady(request, timeout=2)
                except grpc.RpcError:
                    return False
            self._ready = True
            self._folder.cleanup()  # now, so that a killed control leaves nothing behind
        return True

    def stop(self) -> None:
        try:
            self.process.communicate(timeout=_STOP_WAIT_S)  # closes its stdin
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._folder.cleanup()


class LocalHost:
    outlives_control = False

    def __init__(self, database: Database) -> None:
        self._database = database
        self._servers: dict[int, _Server] = {}

    def serve(self, wanted: Sequence[ServerSpec]) -> dict[int, str]:
        ids = {one.rollout_id for one in wanted}
        for rollout_id, server in list(self._servers.items()):
            status = server.process.poll()
            died = status is not None and time.monotonic() - server.started_s > _RESTART_EVERY_S
            if died:
                _log.warning("a server ended", extra={"rollout": rollout_id, "status": status})
            if died or rollout_id not in ids:
                self._servers.pop(rollout_id).stop()
        for one in wanted:
            if one.rollout_id not in self._servers:
                with self._database.transaction() as conn:
                    files = find_bundle(conn, one.bundle_key)
                if files:
                    self._servers[one.rollout_id] = _Server(one, files)
        return {id_: server.address for id_, server in self._servers.items() if server.is_ready()}

    def release(self) -> None:
        self.serve([])
