"""A virtual chest strap and a virtual oximeter, for an `Air`."""

import asyncio
import struct
import threading
from itertools import count

import numpy as np
from bumble import data_types
from bumble.core import UUID, AdvertisingData
from bumble.gatt import Characteristic, Service
from bumble.profiles.battery_service import BatteryService
from bumble.profiles.heart_rate_service import HeartRateService

from bedside_edge.sources.bluetooth import radio


class Peripheral:
    """It advertises whenever it is switched on and not connected."""

    wants_pairing = False

    def __init__(self, address, name, service, measurement, *, battery=None, signal_dbm=-60):
        self.address, self.name, self.signal_dbm = address, name, signal_dbm
        self.uuid, self._battery = UUID.from_16_bits(service), battery
        self._measurement = Characteristic(
            UUID.from_16_bits(measurement), Characteristic.NOTIFY, Characteristic.Permissions(0)
        )
        self.heard = threading.Event()  # someone has subscribed
        self.delivered = asyncio.Event()
        self._on, self._streams = True, []

    async def join(self, air):
        self._device = await air.power_on(self.address)
        self._device.add_service(Service(self.uuid, [self._measurement]))
        if self._battery is not None:
            self._device.add_service(BatteryService(lambda _: self._battery))
        self._device.on("connection", lambda made: made.on("disconnection", self._on_disconnection))
        await self._advertise()

    def wait_for_listener(self):
        assert self.heard.wait(60), f"nobody has subscribed to {self.name}"

    def switch_off(self):
        """Drop the connection and fall silent, as when out of range."""

        async def switch_off():
            self._on = False
            for stream in self._streams:
                stream.cancel()
            await self._device.stop_advertising()
            for connection in list(self._device.connections.values()):
                await connection.disconnect()

        radio.run(switch_off())

    def switch_on(self):
        self._on = True
        radio.run(self._advertise())

    def stream(self, packet=None, every_s=1.0):
        """Send `packet(n)` in real time until switched off; by default, a steady sleeper's."""

        async def send():
            for n in count():
                await self.notify((packet or self.steady)(n))
                await asyncio.sleep(every_s)

        async def start():
            self._streams.append(asyncio.create_task(send()))

        radio.run(start())
        return self

    async def notify(self, data):
        """With nobody listening, it is lost."""
        if self.heard.is_set():
            self.delivered.clear()
            await self._device.notify_subscribers(self._measurement, data)
            await self.delivered.wait()

    async def _advertise(self):
        said = [
            data_types.CompleteListOf16BitServiceUUIDs([self.uuid]),
            data_types.CompleteLocalName(self.name),
        ]
        await self._device.start_advertising(
            advertising_data=bytes(AdvertisingData(said)),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )

    def _on_disconnection(self, _reason):
        self.heard.clear()
        self.delivered.set()
        if self._on:
            self._advertising = asyncio.create_task(self._advertise())


class Strap(Peripheral):
    def __init__(self, address="C0:00:00:00:00:01", name="Virtual strap", **options):
        super().__init__(address, name, 0x180D, 0x2A37, **options)

    @staticmethod
    def steady(n):
        return heart_rate([1 + 0.04 * np.sin(n * np.pi / 2)])

    def packets(self, beats_s):
        """For `Air.play`: each second, the intervals that ended in it."""
        intervals_s = np.diff(np.rint(np.asarray(beats_s) * 1024)) / 1024
        seconds = np.arange(int(beats_s[0]) + 1, int(beats_s[-1]) + 2)
        each = np.split(intervals_s, np.searchsorted(beats_s[1:], seconds[:-1], "right"))
        return [
            (int(at_s), self, heart_rate(sent)) for at_s, sent in zip(seconds, each, strict=True)
        ]


class Oximeter(Peripheral):
    def __init__(
        self, address="C0:00:00:00:00:02", name="Virtual oximeter", measurement=0x2A5F, **options
    ):
        super().__init__(address, name, 0x1822, measurement, **options)

    @staticmethod
    def steady(_n):
        return oximetry(96)

    def packets(self, spo2, every_s=1):
        """For `Air.play`."""
        return [(n * every_s, self, oximetry(percent)) for n, percent in enumerate(spo2)]


def heart_rate(intervals_s=(), rate_bpm=60, contact=True):
    """Written by bumble, so that the parser is held to another's reading of the standard."""
    sent = list(intervals_s) or None
    return bytes(HeartRateService.HeartRateMeasurement(rate_bpm, contact, rr_intervals=sent))


def oximetry(percent, pulse_bpm=60):
    """In tenths of a percent; NaN is sent as the standard's."""
    spo2 = 0x07FF if np.isnan(percent) else 0xF000 | round(10 * percent)
    return struct.pack("<BHH", 0, spo2, pulse_bpm)
