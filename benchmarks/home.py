"""What `bedside home` costs: time to its link, memory and CPU, with PostgreSQL counted.

Memory is Bedside's whole resident size (RSS), plus the proportional set size (PSS) of PostgreSQL's
processes, which counts once the code and buffers that they share. The plain sum of resident sizes
is printed too; it counts those again for each process.

`live` starts in an empty folder, plugs in a 250 Hz ECG board on a pseudo-terminal and measures in
real time. So that scoring and the rules have a night to work on, four hours of a sleep with severe
apnea are uploaded first. `nights` plays ten nights of the simulated mattress on a shifted clock,
with their alerts and summaries, and opens each morning's report.
Usage: python -m benchmarks.home [live [MINUTES] | nights]
"""

import sys
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import numpy as np
import psutil

from bedside.home.folder import HomeFolder
from bedside.home.gateway.mattress import IN_BED
from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_services.store.beds.records import issue_token
from bedside_services.store.minutes.progress import read_progress
from tests.cloud import EVENING, upload, wait_for
from tests.edge.sources.boards import wires
from tests.edge.sources.boards.terminal import Plugged
from tests.home.running import Visitor, new_home
from tests.services.alerting.providers import Ntfy

RATE_HZ = 250
EARLIER_MINUTES = 240
NIGHTS = 10
MINUTE = timedelta(minutes=1)


def processes(home):
    return [psutil.Process(home.process.pid)], home.database_processes()


def total(group, measure):
    found = 0
    for process in group:
        with suppress(psutil.NoSuchProcess):
            found += measure(process)
    return found


def memory_mb(home, shared="pss"):
    """Of Bedside, and of PostgreSQL."""
    [own], database = processes(home)
    database_bytes = total(database, lambda process: getattr(process.memory_full_info(), shared))
    return np.array([own.memory_info().rss, database_bytes]) / 1e6


def cpu_s(home):
    """With that of children that have ended, such as PostgreSQL's vacuums."""
    return np.array([total(group, lambda p: sum(p.cpu_times()[:4])) for group in processes(home)])


def describe(pair, unit, digits=0):
    own, database = pair
    return (
        f"{sum(pair):.{digits}f}{unit} (Bedside {own:.{digits}f}, PostgreSQL {database:.{digits}f})"
    )


def print_memory(home):
    print(f"memory: {describe(memory_mb(home), ' MB')}")
    print(f"sum of RSS: {describe(memory_mb(home, 'rss'), ' MB')}", flush=True)


def stored(home):
    return home.query("SELECT count(*) FROM epochs")[0][0]


def upload_earlier_hours(home):
    now = datetime.now(UTC)
    start = now - EARLIER_MINUTES * MINUTE
    beats = Beats(simulate(Scenario(minutes=EARLIER_MINUTES, ahi=60)).beats_s)
    epochs = list(recording_epochs(beats, run="earlier", start=start))
    with home.connect() as conn:
        token = issue_token(conn, "ana", now)
    ingest = SimpleNamespace(address=HomeFolder(home.state).announced()["ingest"])
    for first in range(0, len(epochs), 60):
        upload(ingest, token, epochs[first : first + 60])
    with home.connect() as conn:
        wait_for(lambda: read_progress(conn, "ana", start, now).settled, "the earlier hours")


def live(minutes="2"):
    night = simulate(Scenario(minutes=int(minutes) + 6, rate_hz=RATE_HZ, ahi=60))
    packets = wires.packets("text", night.recording().samples)
    with new_home() as home, Ntfy() as ntfy:
        began_s = time.monotonic()
        link = home.start()
        took_s, used_s = time.monotonic() - began_s, sum(cpu_s(home))
        print(f"first start, to the link: {took_s:.1f} s, with {used_s:.1f} s of CPU", flush=True)
        with Visitor(link) as owner, Plugged(home.folder / "tty", packets, RATE_HZ) as board:
            setup = owner.add_bed("Ana")
            owner.add_contact("ana", ntfy.address())
            owner.send_form("/setup/phones", allow="yes")
            upload_earlier_hours(home)
            earlier = stored(home)
            owner.send_form(f"{setup}/sensor", source="other", port=str(board.path), sensor="ecg")
            time.sleep(55)
            first = wait_for(lambda: stored(home) > earlier and stored(home), "a live minute")
            time.sleep(5)
            before_s = cpu_s(home)
            time.sleep(60 * int(minutes))
            percent = 100 * (cpu_s(home) - before_s) / (60 * int(minutes))
            assert stored(home) - first == int(minutes), "minutes were lost"
            print(f"CPU over {minutes} min of a night: {describe(percent, '% of a core', 2)}")
            print_memory(home)


def nights():
    with new_home(start=EVENING) as home, Ntfy() as ntfy, Visitor(home.start()) as owner:
        owner.add_bed("Ana", source="simulated")
        owner.add_contact("ana", ntfy.address())
        sizes_mb = []
        for night in range(NIGHTS):
            bedtime = EVENING + timedelta(days=night)
            # Small steps at first, so that the minutes are on time and raise their alert.
            for minute in (40, 48, 56, 64, 72, 80, IN_BED / MINUTE + 10, 12 * 60):
                home.play((bedtime + minute * MINUTE - home.clock()) / MINUTE)
            assert "severe" in owner.read(f"/beds/ana/nights/{bedtime.date()}").text
            home.play((bedtime + timedelta(days=1) - home.clock()) / MINUTE)
            sizes_mb.append(sum(size := memory_mb(home)))
            print(f"after night {night + 1}: {describe(size, ' MB')}", flush=True)
        slope = np.polyfit(range(NIGHTS // 2), sizes_mb[NIGHTS // 2 :], 1)[0]
        print(f"over the last {NIGHTS // 2} nights: {slope:+.1f} MB a night")
        print(f"{stored(home)} minutes stored, {len(ntfy.messages)} messages sent")
        print_memory(home)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        live()
        nights()
    else:
        {"live": live, "nights": nights}[sys.argv[1]](*sys.argv[2:])
