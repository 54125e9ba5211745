"""One connection to a strap or an oximeter, as a queue of packets and their times."""

import asyncio
import queue
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from bleak import BleakClient
from bleak.exc import BleakError
from bleak.uuids import normalize_uuid_16

from bedside_edge.acquisition import clock
from bedside_edge.acquisition.source import DisconnectedError, SourceError
from bedside_edge.sources.bluetooth import radio

_MEASUREMENTS = {"strap": normalize_uuid_16(0x2A37), "oximeter": normalize_uuid_16(0x2A5F)}
_SPOT_CHECK = normalize_uuid_16(0x2A5E)
_BATTERY_LEVEL = normalize_uuid_16(0x2A19)
_CONNECT_S = 20.0
_DISCONNECT_S = 2.0  # the agent has only a few seconds to stop in
_BATTERY_S = 2.0
_WANTS_PAIRING = ("authenticat", "authoriz", "encryption", "not paired", "notpermitted")


@dataclass(frozen=True)
class Packet:
    data: bytes
    at: clock.Instant  # when it came, however much later it is read


class Link:
    """It connects in the background, after `rest_s`, and `receive` raises what went wrong."""

    def __init__(self, kind: radio.Kind, address: str, rest_s: float = 0.0) -> None:
        self._kind: radio.Kind = kind
        self._rest_s = rest_s
        self._address, self._title = address, f"The {kind} {address}"
        self._received: queue.SimpleQueue[Packet | Exception] = queue.SimpleQueue()
        self.connected_s: float | None = None  # on the monotonic clock
        self.battery_percent: int | None = None

    def __enter__(self) -> Self:
        async def start() -> asyncio.Task[None]:
            return asyncio.create_task(self._keep())

        self._task = radio.run(start())
        return self

    def __exit__(self, *_: object) -> None:
        async def stop() -> None:
            self._task.cancel()
            await asyncio.wait([self._task], timeout=_DISCONNECT_S)

        radio.run(stop())

    def receive(self, wait_s: float) -> Packet | None:
        try:
            received = self._received.get(timeout=wait_s)
        except queue.Empty:
            return None
        if isinstance(received, Exception):
            raise received
        return received

    async def _keep(self) -> None:
        await asyncio.sleep(self._rest_s)
        client, gone = None, asyncio.Event()
        try:
            async with radio.turn():
                if (device := await radio.find(self._kind, self._address)) is None:
                    raise SourceError(
                        f"{self._title} was not found. Put it on, check its battery, and close "
                        "any phone app that is connected to it."
                    )
                client = BleakClient(device, lambda _: gone.set(), timeout=_CONNECT_S)
                await self._subscribe(client, gone)
            await gone.wait()
            raise DisconnectedError(
                f"{self._title} has disconnected. It may be off the body, out of range, or out "
                "of battery."
            )
        except Exception as error:
            failure = error  # told last, because its reader will then cancel this task
        finally:
            if client is not None:
                with suppress(Exception):  # it may be gone already, in any of many ways
                    await asyncio.wait_for(client.disconnect(), _DISCONNECT_S)
        self._received.put(failure)

    async def _subscribe(self, client: BleakClient, gone: asyncio.Event) -> None:
        def take(_: object, data: bytearray) -> None:
            self._received.put(Packet(bytes(data), clock.read_clocks()))

        try:
            await client.connect()
            gone.clear()  # bleak also reports the end of an attempt that it then makes again
            if client.services.get_characteristic(_MEASUREMENTS[self._kind]) is None:
                raise SourceError(self._explain_unfit(client))
            with suppress(BleakError, TimeoutError):  # few have to tell it
                level = await asyncio.wait_for(client.read_gatt_char(_BATTERY_LEVEL), _BATTERY_S)
                self.battery_percent = level[0] if level and level[0] <= 100 else None
            self.connected_s = clock.read_clocks().monotonic_s
            await client.start_notify(_MEASUREMENTS[self._kind], take)
        except (BleakError, TimeoutError) as error:
            if any(words in str(error).lower() for words in _WANTS_PAIRING):
                raise SourceError(
                    f"{self._title} must be paired with this computer first. Run "
                    f"`bluetoothctl pair {self._address}` once."
                ) from error
            raise SourceError(
                f"{self._title} was found, but the connection failed: {str(error) or 'no answer'}. "
                "Bring it closer to the gateway."
            ) from error

    def _explain_unfit(self, client: BleakClient) -> str:
        has = client.services.get_characteristic
        if self._kind == "oximeter" and has(_SPOT_CHECK):
            return f"{self._title} takes only single readings, so it can't follow a night."
        for kind, measurement in _MEASUREMENTS.items():
            if has(measurement):
                return f"{self._address} is no {self._kind}. Give its address as the {kind}."
        return (
            f"{self._title} does not speak Bluetooth's standard service, so it can't be read "
            "live. Export its file from its maker's app, and use `bedside analyze`."
        )
