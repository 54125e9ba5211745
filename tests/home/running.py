"""`bedside home` as a process, and a household that uses it without a browser."""

import os
import re
import signal
import ssl
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path

import httpx
import psutil
import psycopg

from bedside.local.processes import LOOPBACK, free_port
from bedside_services.runtime.clock import ShiftedClock
from bedside_services.store.minutes.progress import read_progress
from tests.cloud import wait_for
from tests.pages import Page

BEDSIDE = (sys.executable, "-m", "bedside")


class RunningHome:
    """With a `start`, its clock runs on from there. Even its port for phones is on loopback."""

    def __init__(self, folder, *, start=None, command=BEDSIDE, cwd=None):
        self.folder, self.state, self._command = folder, folder / "state", command
        self.port, self.lan_port = free_port(), free_port()
        self.url, self.lan_url = (
            f"http://{LOOPBACK}:{self.port}",
            f"https://{LOOPBACK}:{self.lan_port}",
        )
        self._environment = {k: v for k, v in os.environ.items() if not k.startswith("BEDSIDE_")}
        self._environment["BEDSIDE_STATE_DIR"] = str(self.state)
        self.process, self.began = None, start
        self._cwd = cwd or folder
        if start:
            self.clock = ShiftedClock(folder / "clock")
            self.clock.set(start)

    @property
    def out(self):
        return (self.folder / "out").read_text()

    @property
    def err(self):
        return (self.folder / "err").read_text()

    def start(self, *flags):
        """Returns the sign-in link, once it is printed."""
        ports = ["--port", self.port, "--lan-port", self.lan_port, "--lan-address", LOOPBACK]
        clock = {"BEDSIDE_CLOCK_FILE": str(self.clock.file)} if self.began else {}
        with (self.folder / "out").open("w") as out, (self.folder / "err").open("w") as err:
            self.process = subprocess.Popen(
                [*self._command, "home", *map(str, ports), *flags],
                stdout=out,
                stderr=err,
                env=self._environment | clock,
                cwd=self._cwd,
            )
        wait_for(lambda: "Ctrl-C" in self.err or self.process.poll() is not None, "the link")
        assert self.process.poll() is None, self.err
        return re.search(r"http://\S+", self.out)[0]

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(60)

    def kill(self, *, database):
        self.process.kill()
        self.process.wait()
        if database:
            self.kill_database()

    def kill_database(self):
        for process in (processes := self.database_processes()):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        wait_for(lambda: not any(map(_is_running, processes)), "PostgreSQL to end")

    def database_processes(self):
        with suppress(FileNotFoundError, psutil.NoSuchProcess):
            server = psutil.Process(int(self._postmaster()[0]))
            if _is_running(server) and str(self.state / "postgres") in server.cmdline():
                return [server, *server.children()]
        return []

    def terminal(self, *arguments, **environment):
        """Another command, in a second terminal."""
        return subprocess.run(
            [*self._command, *map(str, arguments)],
            capture_output=True,
            text=True,
            env=self._environment | environment,
            cwd=self._cwd,
            timeout=120,
        )

    def connect(self):
        return psycopg.connect(host=self._postmaster()[4], user="postgres")

    def query(self, sql):
        with self.connect() as conn:
            return conn.execute(sql).fetchall()

    def play(self, minutes):
        """Move the clock on, and wait until the simulated bed's minutes have had their effect."""
        self.clock.set(now := self.clock() + timedelta(minutes=minutes))
        with self.connect() as conn:
            conn.autocommit = True

            def caught_up():
                newest = "SELECT bed_id, max(starts_at) FROM epochs GROUP BY bed_id"
                return any(
                    now - at < timedelta(minutes=2.5)
                    and read_progress(conn, bed_id, self.began, now).settled
                    for bed_id, at in conn.execute(newest).fetchall()
                )

            wait_for(caught_up, "the services")

    def _postmaster(self):
        return (self.state / "postgres/postmaster.pid").read_text().splitlines()


def _is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def new_home(**options):
    """Not yet started. Nothing of it outlasts the block."""
    with tempfile.TemporaryDirectory(prefix="bedside-home-") as folder:
        home = RunningHome(Path(folder).resolve(), **options)
        try:
            yield home
        finally:
            if home.process:
                with suppress(subprocess.TimeoutExpired):
                    home.stop()
                home.kill(database=True)
                print(home.err, file=sys.stderr)


class Visitor(httpx.Client):
    """Opens a sign-in link, trusting only the `authority` if there is one."""

    def __init__(self, link, authority=None):
        verify = ssl.create_default_context(cadata=authority) if authority else True
        super().__init__(
            base_url=link.partition("/sign-in")[0],
            verify=verify,
            trust_env=False,
            follow_redirects=True,
            timeout=60,
        )
        self.link = link

    def __enter__(self):
        super().__enter__()
        self.landed = self.send_form(self.link, self.link)
        return self

    def read(self, path):
        return Page(self.get(path).text)

    def send_form(self, path, page="/account", **fields):
        token = self.read(page).fields["form_token"]
        return self.post(path, data={"form_token": token, **fields})

    def add_bed(self, name, **sensor):
        """Returns the path under which its set-up lies."""
        added = self.send_form("/setup/beds", name=name, time_zone="UTC", emergency_number="112")
        assert added.status_code == 200, Page(added.text).text
        if sensor:
            chosen = self.send_form(added.url.path, **sensor)
            assert chosen.status_code == 200, Page(chosen.text).text
        return added.url.path.removesuffix("/sensor")

    def add_contact(self, bed_id, push_address):
        """It is sent a trial."""
        fields = {"name": "Ben", "channel": "push", "address": push_address}
        added = self.send_form(f"/beds/{bed_id}/contacts", **fields)
        assert added.status_code == 200, Page(added.text).text
