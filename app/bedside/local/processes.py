"""Bedside commands as child processes that never outlive their parent."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from bedside.local import parent_watchdog
from bedside_proto.channels import open_channel

LOOPBACK = "127.0.0.1"

_STOP_WAIT_S = 20
_START_WAIT_S = 120
_PARENT_PIPE, _ = os.pipe()  # its other end is never written to, and closes with this process
_handed_out: set[int] = set()


class ChildFailed(RuntimeError):
    """A child process ended, or never came up. The message ends with its log."""


def free_port() -> int:
    """For a minute no other program is given it, though any server may ask for it by number."""
    while True:
        with socket.create_server((LOOPBACK, 0)) as probe:
            port: int = probe.getsockname()[1]
            with socket.create_connection((LOOPBACK, port)):
                probe.accept()[0].close()  # the end that closes first holds the port in TIME_WAIT
        if port not in _handed_out:  # one handed out before may not be bound yet
            _handed_out.add(port)
            return port


class Child:
    """`bedside ARGUMENTS`, which sees the given BEDSIDE_* settings and no others."""

    def __init__(
        self,
        arguments: Sequence[str],
        settings: Mapping[str, object],
        log: Path,
        *,
        module: str = "bedside",
    ) -> None:
        self.name = " ".join([module, *arguments[:2]])
        self.log = log
        environment = {k: v for k, v in os.environ.items() if not k.startswith("BEDSIDE_")}
        environment |= {f"BEDSIDE_{key.upper()}": str(value) for key, value in settings.items()}
        environment["OPENBLAS_NUM_THREADS"] = "1"  # the processes already outnumber the cores
        self._command = [sys.executable, "-m", parent_watchdog.__name__, module, *arguments]
        self._environment = environment
        self.start()

    def start(self) -> None:
        """Also starts it again, once it has ended."""
        with self.log.open("ab") as file:
            self.process = subprocess.Popen(
                self._command,
                stdin=_PARENT_PIPE,
                stdout=file,
                stderr=file,
                env=self._environment,
                start_new_session=True,  # Ctrl-C reaches the parent, which stops them in order
            )

    def check(self) -> None:
        """Raise if the process has failed."""
        if self.process.poll():
            raise self.failure(f"ended with status {self.process.returncode}")

    def wait_until(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_WAIT_S
        while not ready():
            self.check()
            if time.monotonic() > deadline:
                raise self.failure(f"was not ready after {_START_WAIT_S} s")
            time.sleep(0.1)

    def failure(self, what: str) -> ChildFailed:
        tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-10:])
        return ChildFailed(f"`{self.name}` {what}. Its log ends:\n{tail}")

    def stop(self) -> int:
        self.process.terminate()
        return self.wait_or_kill()

    def wait_or_kill(self) -> int:
        try:
            return self.process.wait(_STOP_WAIT_S)
        except subprocess.TimeoutExpired:
            return self.kill()

    def kill(self) -> int:
        self.process.kill()
        return self.process.wait()


class ServiceProcess(Child):
    """`bedside serve NAME` on free loopback ports, unless the settings name them."""

    def __init__(self, service: str, settings: Mapping[str, object], log: Path) -> None:
        self.settings = {"port": free_port(), "health_port": free_port(), **settings}
        self.address = f"{LOOPBACK}:{self.settings['port']}"
        super().__init__(["serve", service], self.settings, log)

    def wait_until_ready(self) -> None:
        self.wait_until(self.is_ready)

    def is_ready(self, check: str = "") -> bool:
        """The unnamed check is readiness."""
        with open_channel(f"{LOOPBACK}:{self.settings['health_port']}") as channel:
            try:
                stub = health_pb2_grpc.HealthStub(channel)
                answer = stub.Check(health_pb2.HealthCheckRequest(service=check), timeout=5)
            except grpc.RpcError:
                return False
        return bool(answer.status == health_pb2.HealthCheckResponse.SERVING)
