from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from bedside_edge.check import check
from bedside_edge.settings import load_settings
from tests.bluetooth.peripherals import Oximeter, Strap, heart_rate, oximetry
from tests.cloud import EVENING


@pytest.fixture(autouse=True)
def _end_at_a_packet_and_not_just_before_it(monkeypatch):
    monkeypatch.setattr("bedside_edge.sources.bluetooth.source._READ_EVERY_S", 60)


def checked(air, *devices):
    """Each device comes with what it sends in each second, or None for a lost packet."""
    air.stop_clock(EVENING)
    given = {type(device).__name__.lower(): device.address for device, _ in devices}
    with ThreadPoolExecutor(1) as thread:
        findings = thread.submit(check, load_settings(**given), seconds=30, on_open=lambda: None)
        for turn, (device, sends) in enumerate(devices):
            air.add(device).wait_for_listener()
            air.play([(30 * turn + n, device, sends(n)) for n in range(1, 31) if sends(n)])
        return findings.result()


def test_a_good_strap_and_oximeter_show_their_readings_and_are_let_go(air):
    findings = checked(air, (Strap(battery=80), Strap.steady), (Oximeter(), Oximeter.steady))
    assert findings.fixes == []
    assert findings.facts == {
        "Strap": "C0:00:00:00:00:01, connected, battery 80%",
        "Beats": "30; 0 lost",
        "Heart rate": "60 a minute",
        "Oximeter": "C0:00:00:00:00:02, connected",
        "Oxygen": "96%; 0 of 29 s with no reading",
        "Pulse": "60 a minute",
    }
    assert not air.connections


@pytest.mark.parametrize(
    ("device", "sends", "words"),
    [
        (Strap, lambda n: heart_rate(), "a heart rate but no beat-to-beat intervals"),
        (Strap, lambda n: heart_rate(contact=False), "Wet its electrodes"),
        (Strap, lambda n: Strap.steady(n) if n % 7 else None, "Beats are lost"),
        (Strap, lambda n: heart_rate([0.9 + n / 500, 0.9]), "more time than has passed"),
        (Strap, lambda n: heart_rate([0.2] * 5), "erratic"),
        (lambda: Strap(battery=5), Strap.steady, "battery is low"),
        (Oximeter, lambda n: oximetry(np.nan), "warm finger"),
        (Oximeter, lambda n: oximetry(96) if n % 7 else None, "Readings are missing"),
    ],
)
def test_each_fault_gets_its_remedy(air, device, sends, words):
    [fix] = checked(air, (device(), sends)).fixes
    assert words in fix


def test_a_computer_with_no_bluetooth_is_told_so_once(air):
    air.fault = FileNotFoundError()
    settings = load_settings(strap=Strap().address, oximeter=Oximeter().address)
    findings = check(settings, seconds=30, on_open=lambda: None)
    assert [fact.split(", ")[1] for fact in findings.facts.values()] == ["not connected"] * 2
    [fix] = findings.fixes
    assert "Bluetooth is not running" in fix
