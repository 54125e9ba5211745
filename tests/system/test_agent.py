"""The agent as a process, between a pseudo-terminal and the real ingest service."""

import json
import random
import shutil
import time
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count, pairwise
from threading import Thread

import numpy as np
import pytest

from bedside.local.processes import Child, free_port
from bedside_edge.health import read_status
from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.recording import Bcg, Ecg
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_edge.sources.simulator.terminal import Mattress
from bedside_edge.spool import Spool
from bedside_proto.epoch import Sensor, to_message
from bedside_proto.v1 import epoch_pb2
from bedside_services.store.minutes.epochs import parse_epoch
from tests.certificates import make_certificate
from tests.cloud import EVENING, enrol, query, wait_for
from tests.edge.sources.boards import wires
from tests.edge.sources.boards.terminal import Plugged
from tests.epochs import epoch

REPLAY = ("--rate", "100", "--start", EVENING.isoformat())


@cache
def samples(minutes, sensor=Sensor.ECG, rate_hz=100):
    return simulate(Scenario(sensor=sensor, minutes=minutes, rate_hz=rate_hz)).recording().samples


class Gateway:
    """Runs `bedside edge` commands on one spool, with the token in the environment."""

    def __init__(self, folder, token):
        self.folder, self.spool, self.port = folder, folder / "spool.db", free_port()
        self.settings = {
            "server": f"127.0.0.1:{self.port}",
            "token": token,
            "spool": self.spool,
            "sensor": "ecg",
        }
        self.children = []

    def start(self, *arguments, **settings):
        variables = {f"edge_{key}": value for key, value in (self.settings | settings).items()}
        log = self.folder / f"edge-{len(self.children)}.log"
        self.children.append(Child(["edge", *map(str, arguments)], variables, log))
        return self.children[-1]

    def run(self, *arguments, **settings):
        child = self.start(*arguments, **settings)
        return child.process.wait(120), child.log.read_text()

    def replay(self, signal, **settings):
        with Mattress() as mattress:
            agent = self.start("run", "--port", mattress.port, *REPLAY, "--once", **settings)
            mattress.play(signal)
        return agent

    def waiting(self):
        with Spool(self.spool, rescue=False) as spool:
            return [epoch_pb2.Epoch.FromString(entry.message) for entry in spool.oldest(10**6)]

    def says(self, part, words):
        wait_for(lambda: words in getattr(read_status(self.spool), part, ""), f"{part}: {words}")


@pytest.fixture
def gateway(database, tmp_path):
    gateway = Gateway(tmp_path, enrol(database, waveform_opt_in=True)[1])
    yield gateway
    for child in gateway.children:
        child.kill()
        print(child.log.read_text())  # shown when the test fails


def stored(database):
    rows = query(database, "SELECT message FROM epochs ORDER BY starts_at")
    return [parse_epoch(message) for (message,) in rows]


def logged(agent):
    return [json.loads(line) for line in agent.log.read_text().splitlines()]


@pytest.mark.parametrize(("kind", "waveform"), [(Ecg, False), (Bcg, True)])
def test_a_replay_stores_exactly_the_offline_epochs_however_often_it_is_played(
    gateway, serve, database, kind, waveform
):
    serve("ingest", port=gateway.port)
    signal = samples(12, kind.sensor)[:-1234] / 200
    signal[[0, 9000, 9001]] = np.nan
    for _ in range(2):
        agent = gateway.replay(signal, sensor=kind.sensor, waveform=waveform)
        assert agent.process.wait(120) == 0
        assert (logged(agent)[-1]["stored"], logged(agent)[-1]["refused"]) == (12, 0)
    epochs, options = stored(database), PipelineOptions(waveform=waveform)
    offline = recording_epochs(kind(signal, 100), run=epochs[0].run, start=EVENING, options=options)
    for live, expected in zip(epochs, offline, strict=True):
        assert str(to_message(live)).splitlines() == str(to_message(expected)).splitlines()
    assert gateway.waiting() == []
    assert gateway.settings["token"] not in agent.log.read_text()


def test_a_wrong_token_gets_one_message_and_loses_nothing(gateway, serve, database):
    serve("ingest", port=gateway.port)
    with Mattress() as mattress:
        status, said = gateway.run("run", "--port", mattress.port, *REPLAY, "--once", token="wrong")
        assert (status, said.count("\n")) == (2, 1)
        assert "refused this bed's token" in said

        agent = gateway.start("run", "--port", mattress.port, *REPLAY, token="wrong")
        mattress.play(samples(5))
    wait_for(lambda: len(gateway.waiting()) == 5)
    gateway.says("cloud", "token")
    assert agent.stop() == 0
    [error] = [line for line in logged(agent) if line["level"] == "error"]
    assert "refused this bed's token" in error["message"]
    assert stored(database) == []

    assert gateway.run("upload")[0] == 0
    assert [each.index for each in stored(database)] == list(range(5))


def test_an_epoch_that_ingest_refuses_is_kept_aside_with_its_reason(gateway, serve, database):
    serve("ingest", port=gateway.port)
    with Spool(gateway.spool) as spool:
        spool.add([epoch(0), replace(epoch(1), duration_s=70), epoch(2)])
    assert gateway.run("upload")[0] == 0
    assert [each.index for each in stored(database)] == [0, 2]
    [reason] = json.loads(gateway.run("spool")[1])["refused"]
    assert "70000 ms" in reason
    assert json.loads(gateway.run("spool", "--retry")[1]) == {
        "waiting": 1,
        "dropped": 0,
        "refused": {},
    }


def test_a_corrupt_spool_does_not_stop_the_night(gateway, serve, database):
    serve("ingest", port=gateway.port)
    gateway.spool.write_bytes(b"not a database " * 999)
    assert gateway.replay(samples(5)).process.wait(120) == 0
    assert len(stored(database)) == 5


def test_killed_at_random_points_and_cut_off_it_delivers_every_spooled_epoch_once(
    gateway, serve, database
):
    chance, spooled, ingest = random.Random(4), {}, None
    with Spool(gateway.spool) as spool:  # enough that uploads are under way at the kills
        spool.add([epoch(i, run_start=EVENING - timedelta(days=30)) for i in range(1500)])

    def feed(mattress):
        with suppress(TimeoutError):
            mattress.play(samples(240))

    def take_stock():
        """From a copy, so that the next agent finds the files just as the last one left them."""
        for suffix in ("", "-wal"):
            (copy := gateway.folder / f"copy.db{suffix}").unlink(missing_ok=True)
            with suppress(FileNotFoundError):
                shutil.copy(f"{gateway.spool}{suffix}", copy)
        with Spool(gateway.folder / "copy.db", rescue=False) as spool:
            for entry in spool.oldest(10**6):
                message = epoch_pb2.Epoch.FromString(entry.message)
                spooled[message.run, message.index] = message

    take_stock()
    for night, cloud in enumerate(["down", "up", "dies", "down", "up", "dies", "up", "up"]):
        if cloud != "down":
            ingest = ingest or serve("ingest", port=gateway.port)
        with Mattress() as mattress:
            start = (EVENING - timedelta(days=night + 1)).isoformat()
            agent = gateway.start("run", "--port", mattress.port, "--rate", 100, "--start", start)
            mattress.wait_for_reader()
            (feeder := Thread(target=feed, args=[mattress])).start()
            time.sleep(chance.uniform(0.05, 0.6))
            if cloud == "dies":
                ingest.kill()
                ingest = None
                time.sleep(chance.uniform(0, 0.2))
            agent.kill()
            mattress.cancel()
            feeder.join()
        take_stock()

    assert gateway.run("upload")[0] == 0
    delivered = stored(database)
    by_key = {(each.run, each.index): to_message(each) for each in delivered}
    assert len(by_key) == len(delivered)
    assert {key: by_key.get(key) for key in spooled} == spooled
    # SQLite numbered each epoch that was ever committed, also those sent before we could look.
    with Spool(gateway.spool) as spool:
        assert (spool.contents().waiting, spool.contents().refused) == (0, {})
        spool.add([epoch()])
        assert spool.oldest(1)[0].seq - 1 == len(delivered) > 1500


def test_live_it_waits_for_the_board_outlasts_an_unplug_and_stops_cleanly(
    gateway, serve, database, clock
):
    clock.set(datetime.now(UTC))
    serve("ingest", port=gateway.port)
    link, packets = gateway.folder / "tty", wires.packets("text", samples(2, rate_hz=250))
    began = datetime.now(UTC)
    agent = gateway.start("run", "--port", link)
    gateway.says("sensor", "does not exist")
    assert gateway.run("health")[0] == 0
    assert gateway.run("health", "--strict")[0] == 1
    assert "Another agent" in gateway.run("upload")[1]

    def record_a_little(board):
        gateway.says("sensor", "ok")
        enough = board.sent + 1000
        wait_for(lambda: board.sent > enough)

    with Plugged(link, packets) as board:
        record_a_little(board)
    gateway.says("sensor", "Check the cable")
    with Plugged(link, packets) as board:
        record_a_little(board)
        assert agent.stop() == 0

    epochs = stored(database)
    assert len({each.run for each in epochs}) == len(epochs) >= 2
    assert all(each.last for each in epochs)
    assert began < epochs[0].start < epochs[-1].start < datetime.now(UTC)
    assert all(a.start + timedelta(seconds=a.duration_s) <= b.start for a, b in pairwise(epochs))
    rates_hz = [line["rate_hz"] for line in logged(agent) if "rate_hz" in line]
    assert rates_hz == pytest.approx([250] * len(rates_hz), rel=0.1)
    assert gateway.run("health") == (1, '{"running": false}\n')


def test_check_reports_on_the_sensor_and_the_cloud(gateway, serve):
    serve("ingest", port=gateway.port)
    with Plugged(gateway.folder / "tty", [b"512\r\n"] * 50_000) as board:
        status, said = gateway.run("check", "--port", board.path, "--seconds", 3)
    assert status == 1
    assert all(words in said for words in ["Hz, measured", "token accepted", "signal is flat"])


def test_over_tls_it_trusts_the_ca_file_or_the_system_and_nobody_else(
    gateway, serve, database, monkeypatch
):
    certificate, key = make_certificate(gateway.folder)
    serve("ingest", port=gateway.port, tls_cert_file=certificate, tls_key_file=key)
    indexes = count()

    def spool_one():
        with Spool(gateway.spool) as spool:
            spool.add([epoch(next(indexes))])

    spool_one()
    agent = gateway.start("upload", "--tls")
    wait_for(lambda: "TLS with" in agent.log.read_text())
    assert (agent.stop(), stored(database)) == (0, [])

    assert gateway.run("upload", "--ca-file", certificate)[0] == 0
    spool_one()
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))  # where OpenSSL finds the system's roots
    assert gateway.run("upload", "--tls")[0] == 0
    assert len(stored(database)) == 2
