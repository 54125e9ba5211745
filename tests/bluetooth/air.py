"""Bluetooth with no radio: bumble's stack on its `LocalLink`, as bleak's back end.

Advertising, connections, service discovery and notifications are the real protocols. What is stood
in for is the system's own stack, such as BlueZ, and the radio.
"""

import asyncio
from contextlib import ExitStack
from datetime import timedelta
from unittest.mock import patch

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bleak.uuids import normalize_uuid_str
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.device import Device, Peer
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

from bedside_edge.acquisition import clock
from bedside_edge.sources.bluetooth import radio


class Air:
    """While it is entered, bleak reaches the peripherals that were added, and nothing else.

    They run on the gateway's own Bluetooth loop. Set `fault` to have bleak raise it.
    """

    def __init__(self):
        self.link, self.peripherals, self.fault = LocalLink(), [], None
        self.busy = False
        self.connections = {}  # by address; as with BlueZ, they outlast their program
        self.now = None

    def __enter__(self):
        self.central = radio.run(self.power_on("F0:F0:F0:F0:F0:F0"))
        self._patches = ExitStack()
        for part, backend in (("scanner", _Scanner), ("client", _Client), ("adapter", _Adapter)):
            bound = type(backend.__name__, (backend,), {"air": self}), "virtual"
            name = f"bleak.get_platform_{part}_backend_type"
            self._patches.enter_context(patch(name, return_value=bound))
        return self

    def __exit__(self, *_):
        for peripheral in self.peripherals:
            peripheral.switch_off()
        self._patches.close()

    def add(self, peripheral):
        self.peripherals.append(peripheral)
        radio.run(peripheral.join(self))
        return peripheral

    def stop_clock(self, wall):
        """From now on the gateway's clocks show only what `set_clock` gives them."""
        self._wall = wall
        self.set_clock(0)
        self._patches.enter_context(patch.object(clock, "read_clocks", lambda: self.now))

    def set_clock(self, at_s):
        self.now = clock.Instant(1000 + at_s, self._wall + timedelta(seconds=at_s), trusted=True)

    def play(self, packets):
        """Send (second, peripheral, bytes) in order of time, as fast as they are taken."""

        async def play():
            for at_s, peripheral, data in sorted(packets, key=lambda packet: packet[0]):
                self.set_clock(at_s)
                await peripheral.notify(data)

        radio.run(play())

    async def power_on(self, address):
        controller = Controller(address, link=self.link)
        device = Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))
        await device.power_on()
        return device

    def begin(self):
        if self.fault is not None:
            raise self.fault
        if self.busy:  # as BlueZ does
            raise BleakError("[org.bluez.Error.InProgress] Operation already in progress")
        self.busy = True

    def peripheral(self, address):
        return next(each for each in self.peripherals if each.address == address)


def _uuid(uuid):
    return normalize_uuid_str(uuid.to_hex_str("-"))


class _Adapter:
    @classmethod
    async def get(cls, **_):
        if cls.air.fault is not None:
            raise cls.air.fault
        return cls()

    async def get_connected_devices(self, services):
        connected = map(self.air.peripheral, self.air.connections)
        return [BLEDevice(p.address, p.name, None) for p in connected if _uuid(p.uuid) in services]


class _Scanner(BaseBleakScanner):
    def __init__(self, callback, services, _mode, **_):
        super().__init__(callback, services)

    async def start(self):
        self.air.begin()
        self.air.central.on("advertisement", self._hear)
        await asyncio.shield(self.air.central.start_scanning(active=False))

    async def stop(self):
        self.air.central.remove_listener("advertisement", self._hear)
        self.air.busy = False
        await asyncio.shield(self.air.central.stop_scanning())

    def _hear(self, heard):
        address = heard.address.to_string(with_type_qualifier=False)
        name = heard.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        uuids = heard.data.get(AdvertisingData.COMPLETE_LIST_OF_16_BIT_SERVICE_CLASS_UUIDS) or []
        rssi = self.air.peripheral(address).signal_dbm
        data = AdvertisementData(name, {}, {}, list(map(_uuid, uuids)), None, rssi, ())
        device = self.create_or_update_device(address, address, name, None, data)
        self.call_detection_callbacks(device, data)


class _Client:
    """As much of bleak's `BaseBleakClient` as a listener needs."""

    def __init__(self, device, *, disconnected_callback, timeout, **_):
        self.address, self.services = device.address, None
        self._disconnected, self._timeout_s = disconnected_callback, timeout

    @property
    def is_connected(self):
        return self.address in self.air.connections

    async def connect(self, _pair):
        air = self.air
        air.begin()
        try:
            if not self.is_connected:
                made = await air.central.connect(Address(self.address), timeout=self._timeout_s)
                air.connections[self.address] = made
                made.on("disconnection", lambda _: air.connections.pop(self.address))
            air.connections[self.address].on("disconnection", lambda _: self._disconnected())
            await self._discover(Peer(air.connections[self.address]))
        finally:
            air.busy = False

    async def _discover(self, peer):
        self.services = BleakGATTServiceCollection()
        for found in await peer.discover_services():
            service = BleakGATTService(found, found.handle, _uuid(found.uuid))
            self.services.add_service(service)
            for each in await found.discover_characteristics():
                self.services.add_characteristic(
                    BleakGATTCharacteristic(each, each.handle, _uuid(each.uuid), [], int, service)
                )

    async def disconnect(self):
        if self.is_connected:
            await self.air.connections[self.address].disconnect()

    async def read_gatt_char(self, characteristic, **_):
        return bytearray(await characteristic.obj.read_value())

    async def start_notify(self, characteristic, callback, **_):
        peripheral = self.air.peripheral(self.address)
        if peripheral.wants_pairing:
            raise BleakError("[org.bluez.Error.NotPermitted] Not paired")

        def deliver(value):
            callback(bytearray(value))
            peripheral.delivered.set()

        await characteristic.obj.subscribe(deliver)
        peripheral.heard.set()
