"""The load generator: gateways that call ingest as the agent does, each on its own TLS connection.

The load is open-loop: an epoch falls due when its minute ends, whatever became of the last one.
"""

import asyncio
import gc
import multiprocessing
import os
import subprocess
import time
from collections import Counter

import grpc

from bedside.tuning import let_threads_finish
from bedside_edge.uplink import Timing
from bedside_proto.channels import CLIENT_OPTIONS, bearer
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_services.runtime.clock import ShiftedClock
from benchmarks.fleet.beds import MINUTE

_UPLOAD = "/bedside.v1.IngestService/Upload"
_OPTIONS = (*CLIENT_OPTIONS, ("grpc.use_local_subchannel_pool", 1))  # or all would share one
_TICK_S = 0.02  # calls may leave this late, to spare wake-ups; it counts in their delay
_FIRST_CALLS_AT_ONCE = 50


def make_certificate(folder):
    """Of the kind that deploy/make-secrets.sh makes. Returns ingest's settings for it."""
    files = {"tls_cert_file": folder / "tls.crt", "tls_key_file": folder / "tls.key"}
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=fleet"
    names = ["-addext", "subjectAltName=IP:127.0.0.1"]
    places = ["-out", files["tls_cert_file"], "-keyout", files["tls_key_file"]]
    subprocess.run([*command.split(), *names, *places], check=True, capture_output=True)
    return files


class Generator:
    """A process with the gateways of one ingest replica. `wait` ends each order."""

    def __init__(self, address, certificate, clock, beds, sleepers):
        os.environ.setdefault("GRPC_VERBOSITY", "error")  # or it logs each closed connection
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        arguments = theirs, address, certificate.read_bytes(), clock.file, beds, sleepers
        self.process = context.Process(target=_serve, args=arguments, daemon=True)
        self.process.start()
        theirs.close()

    def connect(self):
        self._pipe.send(None)

    def send(self, minutes):
        """Those minutes, counted from each bed's first new one. It counts the calls' statuses."""
        self._pipe.send(minutes)

    def wait(self):
        return self._pipe.recv()

    def stop(self):
        self.process.kill()
        self.process.join()


class _Gateway:
    def __init__(self, address, credentials, bed, statuses):
        self.bed, self.spool, self.sending = bed, [], False
        self._open = lambda: grpc.aio.secure_channel(address, credentials, _OPTIONS)
        self._metadata, self._statuses, self._channel = bearer(bed.token), statuses, None

    async def drain(self):
        """After a failure it backs off, and asks with an empty call on a new channel."""
        self.sending, failures = True, 0
        while True:
            epochs = [] if failures else list(self.spool)
            if await self._call(epochs):
                del self.spool[: len(epochs)]
                failures = 0
                if not self.spool:
                    break
            else:
                failures += 1
                await asyncio.sleep(Timing().retry_s(failures))
        self.sending = False

    async def _call(self, epochs):
        if self._channel is None:
            self._channel = self._open()
            self._upload = self._channel.unary_unary(_UPLOAD)
        try:
            refusals = await self._upload(
                UploadRequest(epochs=epochs).SerializeToString(),
                metadata=self._metadata,
                timeout=30 if epochs else 10,
                compression=grpc.Compression.Deflate,
            )
        except grpc.RpcError as error:
            self._statuses[error.code().name] += 1
            channel, self._channel = self._channel, None
            await channel.close()
            return False
        self._statuses["REFUSED" if refusals else "OK"] += 1
        return True


def _serve(pipe, address, roots, clock_file, beds, sleepers):
    let_threads_finish()
    statuses, credentials = Counter(), grpc.ssl_channel_credentials(roots)
    gateways = [_Gateway(address, credentials, bed, statuses) for bed in beds]

    async def connect():
        waiting = iter(gateways)

        async def call_in():
            for gateway in waiting:
                await gateway.drain()

        await asyncio.gather(*(call_in() for _ in range(_FIRST_CALLS_AT_ONCE)))
        gc.freeze()

    async def send(minutes):
        ahead_s = ShiftedClock(clock_file)().timestamp() - time.time()
        async with asyncio.TaskGroup() as calls:
            for minute, gateway in ((m, g) for m in minutes for g in gateways):
                bed = gateway.bed
                due = bed.start + (bed.history + minute + 1) * MINUTE
                if (early_s := due.timestamp() - ahead_s - time.time()) > 0:
                    await asyncio.sleep(max(early_s, _TICK_S))
                gateway.spool.append(bed.message(sleepers, bed.history + minute))
                if not gateway.sending:
                    calls.create_task(gateway.drain())

    async def obey():
        while True:
            minutes = await asyncio.to_thread(pipe.recv)
            statuses.clear()
            await (connect() if minutes is None else send(minutes))
            pipe.send(statuses)

    asyncio.run(obey())
