"""What befalls a database, for real and on loopback: a silent proxy, a standby and a backup."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from bedside.local.processes import LOOPBACK


def ask(url, sql, *values):
    with psycopg.connect(url, autocommit=True) as conn:
        cursor = conn.execute(sql, values or None)
        return cursor.fetchall() if cursor.description is not None else None


def program(url, name):
    """One of that server's own."""
    return Path(ask(url, "SELECT setting FROM pg_config WHERE name = 'BINDIR'")[0][0], name)


def wait_until(condition, within_s=120):
    deadline_s = time.monotonic() + within_s
    while not condition():
        assert time.monotonic() < deadline_s, f"gave up waiting for {condition}"
        time.sleep(0.1)


class Proxy:
    """Carries TCP to a server, as a load balancer does."""

    def __init__(self, server):
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        if isinstance(server, str):
            self.url = make_conninfo(server, host=LOOPBACK, port=self.port)
        self._sockets, self._carried, self._threads = [], set(), []
        self._lock, self.pieces = threading.Lock(), 0
        self._target = None
        if server:
            self.lead_to(server)
        self._accepting = threading.Thread(target=self._accept)
        self._accepting.start()

    def lead_to(self, server):
        """A port on loopback, or an embedded PostgreSQL's URL. It is for new connections."""
        if isinstance(server, int):
            self._target = socket.AF_INET, (LOOPBACK, server)
        else:
            parts = conninfo_to_dict(server)
            self._target = socket.AF_UNIX, f"{parts['host']}/.s.PGSQL.{parts.get('port', 5432)}"

    def go_silent(self):
        """It takes what either side sends, and passes on nothing, not even a hanging up."""
        with self._lock:
            self._target = None
            self._carried.clear()

    def hang_up(self):
        with self._lock:
            for end in self._sockets:
                _shut(end)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _shut(self._listener)
        self._accepting.join()
        self.hang_up()
        for thread in self._threads:
            thread.join()
        for end in (self._listener, *self._sockets):
            end.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                self._join(self._listener.accept()[0])

    def _join(self, client):
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self._lock:
            self._sockets.append(client)
            if self._target is None:
                return
            family, address = self._target
            self._sockets.append(server := socket.socket(family))
            if server.connect_ex(address):
                _shut(client)
                return
            self._carried |= {client, server}
        for ends in ((client, server), (server, client)):
            self._threads.append(threading.Thread(target=self._carry, args=ends))
            self._threads[-1].start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if source in self._carried:
                    sink.sendall(data)
                    self.pieces += 1
        if source in self._carried:
            with suppress(OSError):
                sink.shutdown(socket.SHUT_WR)


def _shut(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)


@contextmanager
def standby_of(url):
    """Yields the URL of a streaming standby, made with pg_basebackup."""
    owner = Path(ask(url, "SHOW data_directory")[0][0]).stat().st_uid
    user = {"user": owner} if owner != os.geteuid() else {}  # PostgreSQL refuses to be root
    with tempfile.TemporaryDirectory(prefix="bedside-standby-") as folder:
        shutil.chown(folder, owner)
        copy = [program(url, "pg_basebackup"), "-R", "--checkpoint=fast", "--no-sync", "-d", url]
        subprocess.run([*copy, "-D", "data"], check=True, capture_output=True, cwd=folder, **user)
        run = [program(url, "postgres"), "-D", "data", "-k", folder, "-h", "", "-c", "fsync=off"]
        own_url = make_conninfo(url, host=folder)
        with subprocess.Popen(run, cwd=folder, stderr=subprocess.DEVNULL, **user) as server:
            try:
                wait_until(lambda: psycopg.pq.PGconn.ping(own_url.encode()) == psycopg.pq.Ping.OK)
                yield own_url
            finally:
                server.send_signal(signal.SIGQUIT)


def promote(url):
    assert ask(url, "SELECT pg_promote()") == [(True,)]


@contextmanager
def backup_of(url):
    """A pg_dump that holds its locks while the block runs, since nobody reads what it writes."""
    locked = """
        SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
        WHERE application_name = 'pg_dump' AND datname = current_database()
          AND relation = 'audit_log'::regclass
    """
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with suppress(BlockingIOError):
        while True:  # or a small database would fit in the pipe
            os.write(writer, b"\n" * 4096)
    os.set_blocking(writer, True)
    dump = subprocess.Popen([program(url, "pg_dump"), url], stdout=writer)
    os.close(writer)
    with dump, os.fdopen(reader, "rb") as output:
        wait_until(lambda: ask(url, locked))
        yield
        while output.read(1 << 20):
            pass
    assert dump.returncode == 0
