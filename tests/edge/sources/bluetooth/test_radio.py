"""Scanning and connecting, and each way in which they fail."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from bleak import BleakClient
from bleak.exc import BleakBluetoothNotAvailableError as Unavailable
from bleak.exc import BleakBluetoothNotAvailableReason as Reason
from bleak.exc import BleakDBusError

from bedside_edge.acquisition.source import SourceError
from bedside_edge.sources.bluetooth import radio
from bedside_edge.sources.bluetooth.link import Link
from bedside_edge.sources.bluetooth.radio import Device, scan
from tests.bluetooth.peripherals import Oximeter, Peripheral, Strap
from tests.cloud import wait_for


def scan_until(count):
    """A busy machine may miss a brief scan's advertisements."""
    return wait_for(lambda: len(found := scan(0.2)) >= count and found)


def first_packet(kind, address):
    with Link(kind, address) as link:
        return link.receive(60).data


def test_a_scan_lists_straps_and_oximeters_only_and_the_nearest_first(air):
    strap = air.add(Strap(name="H10\x1b[2J\n<b>", signal_dbm=-80))
    oximeter = air.add(Oximeter(signal_dbm=-50))
    air.add(Peripheral("C0:00:00:00:00:03", "Thermometer", 0x1809, 0x2A1C))
    assert scan_until(2) == [
        Device("oximeter", oximeter.address, "Virtual oximeter", -50),
        Device("strap", strap.address, "H10[2J<b>", -80),
    ]


def test_a_strap_that_a_killed_gateway_left_connected_is_found_and_read(air):
    strap = air.add(Strap()).stream(every_s=0.01)

    async def connect():
        await BleakClient(await radio.find("strap", strap.address), lambda _: None).connect()

    radio.run(connect())
    assert scan(0.1) == [Device("strap", strap.address, strap.name, None)]
    assert first_packet("strap", strap.address)
    assert not air.connections


def test_two_devices_and_a_scan_take_turns_at_the_adapter(air):
    strap, oximeter = (air.add(kind()).stream(every_s=0.01) for kind in (Strap, Oximeter))
    with ThreadPoolExecutor(3) as threads:
        scanning = threads.submit(scan, 0.2)
        addresses = strap.address, oximeter.address
        packets = list(threads.map(first_packet, ("strap", "oximeter"), addresses))
    assert [packet[0] for packet in packets] == [0x16, 0]
    assert scanning.exception() is None


def test_a_device_that_is_not_there_is_named_and_no_other_is_taken(air, monkeypatch):
    monkeypatch.setattr(radio, "_FIND_S", 0.1)
    air.add(Strap()).stream(every_s=0.01)
    with pytest.raises(SourceError, match="strap C0:00:00:00:00:09 was not found"):
        first_packet("strap", "C0:00:00:00:00:09")


@pytest.mark.parametrize(
    ("kind", "device", "words"),
    [
        ("strap", Oximeter, "Give its address as the oximeter"),
        ("oximeter", Strap, "Give its address as the strap"),
        ("oximeter", lambda: Oximeter(measurement=0x2A5E), "only single readings"),
        ("oximeter", lambda: Oximeter(measurement=0xFFE1), "Export its file"),
    ],
)
def test_a_device_of_the_wrong_kind_is_refused_and_let_go(air, kind, device, words):
    with pytest.raises(SourceError, match=words):
        first_packet(kind, air.add(device()).address)
    wait_for(lambda: not air.connections)


def test_a_device_that_wants_pairing_says_how(air):
    oximeter = air.add(Oximeter())
    oximeter.wants_pairing = True
    with pytest.raises(SourceError, match=f"bluetoothctl pair {oximeter.address}"):
        first_packet("oximeter", oximeter.address)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (Unavailable("", Reason.NO_BLUETOOTH), "USB Bluetooth adapter"),
        (Unavailable("", Reason.POWERED_OFF), "switched off"),
        (BleakDBusError("org.freedesktop.DBus.Error.AccessDenied", []), "group bluetooth"),
        (BleakDBusError("org.freedesktop.DBus.Error.ServiceUnknown", []), "Install BlueZ"),
        (FileNotFoundError(), "Install BlueZ"),
        (EOFError("the bus has gone"), "Bluetooth failed: the bus has gone"),
    ],
)
def test_a_computer_whose_bluetooth_fails_is_told_what_to_do(air, fault, words):
    air.fault = fault
    with pytest.raises(SourceError, match=words):
        scan(0.1)
    with pytest.raises(SourceError, match=words):
        first_packet("strap", "C0:00:00:00:00:01")


def test_the_scan_command_prints_the_flag_for_each_device():
    command = [sys.executable, "-m", "tests.bluetooth", "edge", "scan", "--seconds", "2"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert [line.split()[:2] for line in printed.splitlines()] == [
        ["--strap", "C0:00:00:00:00:01"],
        ["--oximeter", "C0:00:00:00:00:02"],
    ]
