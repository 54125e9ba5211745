"""The services of the fault run: over TLS, some with two replicas, PostgreSQL behind a proxy."""

import random
import secrets
import signal
import threading
from contextlib import closing, suppress

import psycopg
from psycopg.conninfo import make_conninfo

from bedside.local.processes import LOOPBACK, free_port
from bedside_proto.channels import open_channel
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from benchmarks.authority import Authority, mount
from benchmarks.outages import Proxy
from benchmarks.releases import Release

REPLICAS = {"ingest": 2, "scoring": 2, "inference": 1, "alerting": 2, "control": 1, "portal": 1}


class Replicas:
    """It begins as release 0.1.0's database and `ingest`."""

    def __init__(self, local, plan, stack):
        self.local, self.stack, self.clock = local, stack, local.clock
        release = Release("0.1.0", local.folder)
        self.url = release.create_database(local.database.url)  # of the primary, with no proxy
        self._conn = stack.enter_context(closing(psycopg.connect(self.url, autocommit=True)))
        self._asking = threading.Lock()
        self.proxy = stack.enter_context(Proxy(self.url))
        stack.callback(local.stop)
        self.authority, self.secret = Authority("first"), local.folder / "tls"
        self.tls = mount(self.secret, self.authority.issue())
        self._backlog_min, self._time_outs = plan.backlog_min, {}
        if limit_s := plan.time_outs_s:
            idle = f"-c idle_in_transaction_session_timeout={limit_s}s"
            self._time_outs = {"options": idle, "tcp_user_timeout": 1000 * limit_s}
            self._time_outs["connect_timeout"] = limit_s
        settings = self.tls | {"database_url": self.url, "clock_file": self.clock.file}
        self.old_ingest = release.serve("ingest", settings, local.folder / "old.log")
        stack.callback(self.old_ingest.stop)
        self.services, self.frozen, self._stubs = {}, None, {}
        self.route_to([self.old_ingest])

    def start_this_release(self):
        port = free_port()
        own = {
            "inference": {"port": port},
            "ingest": {"bed_burst_epochs": 2 * self._backlog_min},
            "scoring": {"inference_address": f"{LOOPBACK}:{port}"},
            "alerting": {"webhook_secret": secrets.token_hex(), "send_lease_s": 3},
            "control": {"operator_token": secrets.token_hex()},
        }
        for name, replicas in REPLICAS.items():
            self.services[name] = [
                self.local.serve(
                    name,
                    database_url=make_conninfo(
                        self.proxy.url, application_name=f"{name} {n}", **self._time_outs
                    ),
                    database_connections=4,  # a silence strands them, and the server allows 100
                    **self.tls,
                    **own.get(name, {}),
                )
                for n in range(replicas)
            ]

    def route_to(self, replicas):
        """As a Service's endpoints do."""
        for replica in set(replicas) - set(self._stubs):
            channel = open_channel(replica.address, ca_file=self.tls["tls_ca_file"])
            self._stubs[replica] = IngestServiceStub(self.stack.enter_context(channel))
        self._endpoints = [self._stubs[replica] for replica in replicas]

    def any_ingest(self):
        return random.choice(self._endpoints)

    def running(self, name):
        return [replica for replica in self.services[name] if replica is not self.frozen]

    def freeze(self, replica):
        replica.process.send_signal(signal.SIGSTOP)
        self.frozen = replica
        self.route_to(self.running("ingest"))

    def thaw(self):
        if self.frozen:
            self.frozen.process.send_signal(signal.SIGCONT)
            self.frozen = None
            self.route_to(self.running("ingest"))

    def ask(self, sql, *values):
        """Over one connection, since the waits poll."""
        with self._asking:
            with suppress(psycopg.OperationalError):
                return self._conn.execute(sql, values or None).fetchall()
            self._conn = self.stack.enter_context(
                closing(psycopg.connect(self.url, autocommit=True))
            )
            return self._conn.execute(sql, values or None).fetchall()

    def check(self):
        self.local.check()
