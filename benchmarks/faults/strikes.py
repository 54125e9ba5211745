"""The faults. Each sends its minute's live calls, so that they meet it."""

import os
import signal
import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg

from bedside.local.processes import LOOPBACK
from bedside_services.runtime.lifecycle import LIVENESS
from benchmarks.authority import Authority, mount
from benchmarks.outages import ask, backup_of, promote, standby_of, wait_until

# The rows that each service writes late in its transaction. To hold them catches it there.
TRAPS = {"ingest": "runs", "scoring": "look_ahead_waits", "alerting": "nights"}

_ON_THE_DATABASE = ("ingest", "scoring", "alerting", "control", "portal")
_LIVE = "WHERE bed_id LIKE 'live-%'"
_PATIENCE_S = 240


def kill(night, victim):
    cloud, calls = night.cloud, night.send_live()
    time.sleep(night.random.uniform(0, 0.05))  # while those calls are at work
    if victim == "postgres":
        _crash(cloud.url)
        cloud.local.restart_postgres()
    else:
        replica = cloud.services[victim][0]
        replica.kill()
        if victim != "inference":
            replica.start()
            replica.wait_until_ready()
    night.settle(calls)


def bring_back_inference(night):
    [inference] = night.cloud.services["inference"]
    inference.start()
    night.send_and_settle()
    inference.wait_until_ready()


def upgrade_during_backup(night):
    cloud = night.cloud
    cloud.old_ingest.wait_until_ready()
    with backup_of(cloud.url):
        cloud.start_this_release()
        began_s, waiting = time.monotonic(), _replicas(cloud, _ON_THE_DATABASE)

        def all_wait():
            cloud.check()
            assert night.settle(night.send_live()), "an upload failed during the backup"
            time.sleep(0.2)
            return all("waiting to migrate" in one.log.read_text() for one in waiting)

        wait_until(lambda: all_wait() and time.monotonic() - began_s > night.plan.outage_s)
        _check_live(waiting)
    _recover(night, "the end of a backup that held up the upgrade")
    cloud.route_to(cloud.services["ingest"])
    cloud.old_ingest.stop()


def vanish(night, service):
    """A replica stops dead with its locks held. Once the others have recovered, it wakes."""
    cloud, calls = night.cloud, []
    caught = """
        SELECT split_part(application_name, ' ', 2)::int FROM pg_stat_activity
        WHERE application_name ^@ %s AND %s = ANY(pg_blocking_pids(pid))
    """
    with psycopg.connect(cloud.url) as trap:
        trap.execute(f"SELECT FROM {TRAPS[service]} {_LIVE} ORDER BY bed_id FOR NO KEY UPDATE")
        deadline_s = time.monotonic() + _PATIENCE_S
        while not (found := cloud.ask(caught, service, trap.info.backend_pid)):
            assert time.monotonic() < deadline_s, f"{service} was never caught"
            if all(call.done() for *_, call in calls):
                night.settle(calls)
                calls = night.send_live()
            time.sleep(0.05)
        cloud.freeze(cloud.services[service][found[0][0]])
    began_s = time.monotonic()
    for *_, call in calls:
        call.cancel()  # as a gateway would, after 30 s
    night.settle(calls)
    holds = "SELECT FROM pg_stat_activity WHERE application_name = %s AND backend_xid IS NOT NULL"
    name = f"{service} {found[0][0]}"
    _recover(night, f"a vanished {service}", began_s, {service: lambda: not cloud.ask(holds, name)})
    cloud.thaw()


def silence(night):
    """The connections that were open stay silent for good."""
    cloud, calls = night.cloud, night.send_live()
    cloud.proxy.go_silent()
    _sit_out(night)
    cloud.proxy.lead_to(cloud.url)
    _recover(night, "silent connections")
    night.settle(calls)


def fail_over(night):
    """The primary crashes, and its address leads to a standby that is promoted only later."""
    cloud = night.cloud
    standby = cloud.stack.enter_context(standby_of(cloud.url))
    cloud.stack.callback(cloud.local.stop)
    ask(cloud.url, "ALTER SYSTEM SET synchronous_standby_names = '*'")
    ask(cloud.url, "SELECT pg_reload_conf()")
    wait_until(lambda: ask(cloud.url, "SELECT FROM pg_stat_replication WHERE sync_state = 'sync'"))
    ask(cloud.url, "CHECKPOINT")  # its process is the one that makes commits wait
    ask(cloud.url, "CREATE TABLE all_before_this_is_replicated ()")
    calls = night.send_live()
    time.sleep(night.random.uniform(0, 0.05))
    _crash(cloud.url)
    cloud.url = standby
    cloud.proxy.lead_to(standby)
    _sit_out(night)
    promote(standby)
    _recover(night, "a failover")
    night.settle(calls)


def renew_certificates(night):
    """Under a new authority, which is trusted beside the old one first."""
    cloud, old, new = night.cloud, night.cloud.authority, Authority("second")
    served = {name: (cloud.secret / name).read_bytes() for name in ("tls.crt", "tls.key")}
    renewed = new.issue()
    for files in (served, renewed):
        mount(cloud.secret, files | {"ca.crt": old.pem + new.pem})
        night.send_and_settle()
    mount(cloud.secret, renewed)
    trust = ssl.create_default_context(cadata=new.pem.decode())
    trust.verify_flags = ssl.VERIFY_DEFAULT
    trust.set_alpn_protocols(["h2"])
    for replica in _replicas(cloud, ["ingest", "inference", "control", "portal"]):
        with socket.create_connection((LOOPBACK, replica.settings["port"])) as plain:
            trust.wrap_socket(plain, server_hostname=LOOPBACK).close()
    _recover(night, "a renewal")


def _sit_out(night):
    """Until no service is ready. Each must still be live."""
    ends_s = time.monotonic() + night.plan.outage_s
    replicas = _replicas(night.cloud, _ON_THE_DATABASE)
    for replica in replicas:
        replica.wait_until(lambda replica=replica: not replica.is_ready())
    time.sleep(max(0, ends_s - time.monotonic()))
    _check_live(replicas)


def _recover(night, fault, began_s=None, also=None):
    """A service has recovered once it is ready, and has done the live beds' work."""
    cloud, began_s = night.cloud, began_s or time.monotonic()
    unsent = f"deliveries {_LIVE} AND state IN ('pending', 'sending')"
    work = {
        "ingest": night.has_sent_all,
        "scoring": lambda: not night.waiting(f"arrivals {_LIVE}"),
        "alerting": lambda: not night.waiting(f"changed_nights {_LIVE}", unsent),
    }

    def in_turn(*names):
        taken_s = {}
        for name in names:
            for condition in filter(None, [(also or {}).get(name), work.get(name)]):
                wait_until(condition, _PATIENCE_S)
            for replica in cloud.running(name):
                replica.wait_until_ready()
            taken_s[name] = round(time.monotonic() - began_s, 1)
        return taken_s

    with ThreadPoolExecutor() as pool:
        chains = [pool.submit(in_turn, *names) for names in (work, ["control"], ["portal"])]
    night.recoveries_s[fault] = {k: v for chain in chains for k, v in chain.result().items()}
    cloud.check()


def _replicas(cloud, names):
    return [replica for name in names for replica in cloud.services[name]]


def _check_live(replicas):
    for replica in replicas:
        assert replica.is_ready(LIVENESS), replica.failure("is not live")


def _crash(url):
    """An immediate shutdown: there is no checkpoint, so it must recover."""
    [(folder,)] = ask(url, "SHOW data_directory")
    os.kill(int(Path(folder, "postmaster.pid").read_text().split()[0]), signal.SIGQUIT)
