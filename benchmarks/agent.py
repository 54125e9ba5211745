"""What the gateway agent costs at 250 Hz: CPU, memory and bytes, against the real ingest service.

`live` plays boards in real time, beside a pyserial loop that only reads and parses lines. Bytes
are counted on the TCP stream, TLS and HTTP/2 included. `nights` replays ten nights into one agent.
Given a release, such as 0.1.0, `live` runs its agents too, side by side with these.
Usage: python -m benchmarks.agent live [RELEASE] | nights [ecg | bcg]
"""

import compileall
import select
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from itertools import product
from pathlib import Path

import numpy as np
import psutil

from bedside.local.processes import LOOPBACK, ServiceProcess
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_edge.sources.simulator.terminal import Mattress
from bedside_proto.epoch import Sensor
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.embedded import embedded_postgres
from benchmarks.releases import PACKAGES, Release
from tests.certificates import make_certificate
from tests.cloud import enrol, query, wait_for
from tests.edge.sources.boards import wires
from tests.edge.sources.boards.terminal import Plugged

RATE_HZ = 250
START_S = 30  # by then an agent reads its board, but has no whole minute
WARM_MINUTES = 4  # until the features' window is full
MEASURED_MINUTES = 5
NIGHTS, NIGHT_MINUTES = 10, 480
BEDS = [("text", Sensor.ECG), ("cyton", Sensor.ECG), ("text", Sensor.BCG)]
PEER = (
    "import serial, sys\nfor line in serial.Serial(sys.argv[1], 115200): float(line.strip() or 0)"
)


class Meter:
    """A TCP relay that counts the bytes going each way."""

    def __init__(self, port):
        self._listener, self._port = socket.create_server((LOOPBACK, 0)), port
        self.address = f"{LOOPBACK}:{self._listener.getsockname()[1]}"
        self.up = self.down = 0
        threading.Thread(target=self._relay, daemon=True).start()

    def _relay(self):
        while True:
            agent, _ = self._listener.accept()
            with (
                agent,
                socket.create_connection((LOOPBACK, self._port)) as cloud,
                suppress(OSError),
            ):
                while data := (source := select.select([agent, cloud], [], [])[0][0]).recv(65536):
                    (cloud if source is agent else agent).sendall(data)
                    self.up += len(data) * (source is agent)
                    self.down += len(data) * (source is cloud)


class Bench:
    def __init__(self, stack):
        self.stack = stack
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = stack.enter_context(embedded_postgres(self.folder / "postgres"))
        self.database = stack.enter_context(Database(url))
        self._certificate, key = make_certificate(self.folder)
        settings = {"database_url": url, "tls_cert_file": self._certificate, "tls_key_file": key}
        self._ingest = ServiceProcess("ingest", settings, self.folder / "ingest.log")
        stack.callback(self._ingest.stop)
        self._ingest.wait_until_ready()

    def start_agent(self, bed, release=None, **settings):
        release = release or Release(None, self.folder)
        for package in PACKAGES:  # as an installation has it: compiling costs time and memory
            compileall.compile_dir(release.tree / package, quiet=1)
        meter = Meter(self._ingest.settings["port"])
        settings |= {
            "server": meter.address,
            "token": enrol(self.database, bed)[1],
            "ca_file": self._certificate,
            "spool": self.folder / f"{bed}.db",
        }
        variables = {f"edge_{name}": value for name, value in settings.items()}
        agent = release.start(["edge", "run"], variables, self.folder / f"{bed}.log")
        self.stack.callback(agent.stop)
        return psutil.Process(agent.process.pid), meter

    def stored(self, bed):
        return query(self.database, "SELECT count(*) FROM epochs WHERE bed_id = %s", bed)[0][0]


def cpu_s(process):
    return sum(process.cpu_times()[:2])


def peak_mb(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def live(bench, version=None):
    def plug(name, board, sensor):
        minutes = WARM_MINUTES + MEASURED_MINUTES + 3
        samples = simulate(Scenario(sensor=sensor, minutes=minutes, rate_hz=RATE_HZ)).recording()
        packets = wires.packets(board, samples.samples)
        return bench.stack.enter_context(Plugged(bench.folder / name, packets, RATE_HZ)).path

    agents = {}
    releases = {"": None}
    if version:
        releases[f"-{version.replace('.', '')}"] = Release(version, bench.folder)
    for (board, sensor), (suffix, release) in product(BEDS, releases.items()):
        bed = f"{board}-{sensor}{suffix}"
        agents[bed] = bench.start_agent(
            bed, release, port=plug(bed, board, sensor), board=board, sensor=sensor
        )
    peer = psutil.Popen(
        [sys.executable, "-c", PEER, plug("peer", "text", Sensor.ECG)], stdin=subprocess.DEVNULL
    )
    bench.stack.callback(peer.kill)

    def readings():
        return {b: (cpu_s(p), m.up, m.down, bench.stored(b)) for b, (p, m) in agents.items()}

    time.sleep(START_S)
    started_s = {bed: cpu_s(agent) for bed, (agent, _) in agents.items()}
    wait_for(
        lambda: min(map(bench.stored, agents)) >= WARM_MINUTES, timeout_s=60 * WARM_MINUTES + 120
    )
    time.sleep(15)  # so that the window's edges fall between uploads
    looks, peer_before_s, seconds = [readings()], cpu_s(peer), 60 * MEASURED_MINUTES
    for _ in range(MEASURED_MINUTES):
        time.sleep(60)
        looks.append(readings())
    print(
        f"{'':22}% of a core  peak MB  epochs  bytes a minute: up (median), up, down  start, CPU s"
    )
    for bed, (agent, _) in agents.items():
        used_s, up, down, epochs = np.diff([look[bed] for look in looks], axis=0).T
        print(
            f"{bed:22}{100 * used_s.sum() / seconds:11.3f}{peak_mb(agent):9.1f}{epochs.sum():8.0f}"
            f"{np.median(up):24.0f}{up.mean():8.0f}{down.mean():6.0f}{started_s[bed]:14.2f}"
        )
    peer_share = (cpu_s(peer) - peer_before_s) / seconds
    print(f"{'pyserial readline':22}{100 * peer_share:11.2f}{peak_mb(peer):9.0f}")


def nights(bench, sensor="ecg"):
    start = datetime.now(UTC) - timedelta(minutes=NIGHTS * NIGHT_MINUTES)
    with Mattress() as mattress:
        agent, _ = bench.start_agent(
            "bed", port=mattress.port, sensor=sensor, rate_hz=RATE_HZ, start=start.isoformat()
        )
        print("night  stored  resident MB  peak MB  open files  spool KB  CPU s")
        for night in range(1, NIGHTS + 1):
            scenario = Scenario(
                sensor=Sensor(sensor),
                minutes=NIGHT_MINUTES,
                rate_hz=RATE_HZ,
                ahi=4 * night,
                seed=night,
            )
            before_s, due = cpu_s(agent), night * NIGHT_MINUTES - 1  # the last awaits its margin
            for chunk in simulate(scenario).chunks():
                mattress.play(chunk)
            wait_for(lambda due=due: bench.stored("bed") >= due)
            spool_kb = sum(file.stat().st_size for file in bench.folder.glob("bed.db*")) / 1e3
            print(
                f"{night:5}{bench.stored('bed'):8}{agent.memory_info().rss / 1e6:13.1f}"
                f"{peak_mb(agent):9.1f}{agent.num_fds():12}{spool_kb:10.0f}"
                f"{cpu_s(agent) - before_s:7.1f}",
                flush=True,
            )


if __name__ == "__main__":
    parts = {"live": live, "nights": nights}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with ExitStack() as stack:
        parts[sys.argv[1]](Bench(stack), *sys.argv[2:])
