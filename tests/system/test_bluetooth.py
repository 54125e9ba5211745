"""A real night, sent by a virtual strap and oximeter through the agent and the services."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pytest

import bedside
from bedside_edge.agent import Agent
from bedside_edge.settings import load_settings
from bedside_models.training.datasets import hugcdn
from bedside_services.store.nights.reports import load_report
from tests.bluetooth.gateway import hurried
from tests.bluetooth.peripherals import Oximeter, Strap
from tests.cloud import EVENING, enrol, query, wait_for

NIGHT_S = 270 * 60  # a grade needs four hours
OXIMETER_EVERY_S = 4


def real_night(data, record):
    """Beats to a strap's precision, and oxygen as a ring reports it."""
    [night] = [night for night in hugcdn.read(data) if night.record == record]
    beats_s, spo2 = night.sources["beats"]().times_s, night.oxygen()
    beats_s = np.rint((beats_s[beats_s < NIGHT_S] - beats_s[0]) * 1024) / 1024
    step = round(OXIMETER_EVERY_S * spo2.rate_hz)
    return beats_s, spo2.samples[::step][: NIGHT_S // OXIMETER_EVERY_S].round(1)


def from_files(folder, beats_s, spo2):
    rr, ring = folder / "strap.csv", folder / "ring.csv"
    rr.write_text("RR [ms]\n" + "".join(f"{ms:.3f}\n" for ms in 1000 * np.diff(beats_s)))
    rows = (f"{n * OXIMETER_EVERY_S},{percent}\n" for n, percent in enumerate(spo2))
    ring.write_text("time [s],SpO2\n" + "".join(rows))
    return bedside.analyze(rr, spo2=ring)


def play(air, packets, outages):
    """Each outage is a device, and the seconds at which it goes out of range and comes back."""
    played_s = 0
    for device, gone_s, back_s in outages:
        air.play(packet for packet in packets if played_s <= packet[0] < gone_s)
        device.switch_off()
        air.play(packet for packet in packets if gone_s <= packet[0] < back_s)
        device.switch_on()
        device.wait_for_listener()
        played_s = back_s
    air.play(packet for packet in packets if played_s <= packet[0])


def test_a_night_with_disconnections_gets_the_grade_of_its_files(
    air, data, database, clock, serve, tmp_path
):
    clock.set(EVENING + timedelta(hours=13))
    ingest = serve("ingest", wait=False)
    serve("scoring", inference_address=serve("inference").address)
    ingest.wait_until_ready()
    bed, token = enrol(database)
    beats_s, spo2 = real_night(data, "D1")
    strap, oximeter = air.add(Strap()), air.add(Oximeter())
    packets = strap.packets(beats_s) + oximeter.packets(spo2, OXIMETER_EVERY_S)
    settings = load_settings(
        server=ingest.address,
        token=token,
        spool=tmp_path / "spool.db",
        strap=strap.address,
        oximeter=oximeter.address,
    )

    air.stop_clock(EVENING)
    agent = Agent(settings)
    with hurried() as caught_up, ThreadPoolExecutor(1) as thread:
        running = thread.submit(agent.run)
        try:
            strap.wait_for_listener()
            oximeter.wait_for_listener()
            play(air, packets, [(strap, 5000, 5300), (oximeter, 9000, 9300)])
            wait_for(caught_up(2))
        finally:
            agent.stop()
        running.result()
    Agent(settings).upload()
    wait_for(lambda: not query(database, "SELECT FROM arrivals"), "scoring")

    with database.transaction() as conn:
        live = load_report(conn, bed, EVENING.date())
    read = from_files(tmp_path, beats_s, spo2)
    print(f"live: AHI {live.ahi:.1f}, {live.oxygen}\nfiles: AHI {read.ahi:.1f}, {read.oxygen}")
    assert len(query(database, "SELECT DISTINCT run FROM epochs")) >= 3
    assert read.ahi > 15, "a patient's night, in which lost events would show"
    assert live.severity == read.severity
    assert live.ahi == pytest.approx(read.ahi, rel=0.05)
    assert live.scored_minutes == pytest.approx(read.scored_minutes, abs=5)
    assert live.oxygen.mean == pytest.approx(read.oxygen.mean, abs=0.1)
    assert live.oxygen.odi3 == pytest.approx(read.oxygen.odi3, abs=1, rel=0.05)
