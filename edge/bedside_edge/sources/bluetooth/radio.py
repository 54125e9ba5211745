"""This computer's Bluetooth, through bleak: what is near, and why it can't be used."""

import asyncio
import threading
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from bleak import BleakAdapter, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.exc import (
    BleakBluetoothNotAvailableError,
    BleakBluetoothNotAvailableReason,
    BleakDBusError,
)
from bleak.uuids import normalize_uuid_16

from bedside_edge.acquisition.source import SourceError

Kind = Literal["strap", "oximeter"]  # each is also the setting that takes its address
SERVICES: dict[Kind, str] = {
    "strap": normalize_uuid_16(0x180D),
    "oximeter": normalize_uuid_16(0x1822),
}
NONE_FOUND = (
    "No strap or oximeter was found. Put it on, since most sleep until they are worn, and close "
    "any phone app that is connected to it. One that speaks only to its maker's app can't be read "
    "live: export its file instead."
)
_FIND_S = 10.0  # a sensor that saves its battery may advertise only every few seconds
_TURN_S = 60.0  # beyond any step's own time-out: BlueZ has been known never to answer
_NO_ADAPTER = "This computer has no Bluetooth LE. Plug in a USB Bluetooth adapter."
_NO_SERVICE = "Bluetooth is not running on this computer. Install BlueZ, and start its service."
_DENIED = "This user may not use Bluetooth. On Linux, add it to the group bluetooth."
_UNAVAILABLE = {
    BleakBluetoothNotAvailableReason.NO_BLUETOOTH: _NO_ADAPTER,
    BleakBluetoothNotAvailableReason.NO_BLE_CENTRAL_ROLE: _NO_ADAPTER,
    BleakBluetoothNotAvailableReason.POWERED_OFF: (
        "Bluetooth is switched off. Switch it on, as with `bluetoothctl power on`."
    ),
    BleakBluetoothNotAvailableReason.DENIED_BY_USER: _DENIED,
    BleakBluetoothNotAvailableReason.DENIED_BY_SYSTEM: _DENIED,
    BleakBluetoothNotAvailableReason.DENIED_BY_UNKNOWN: _DENIED,
}
_Result = TypeVar("_Result")

# BlueZ fails a scan or a connection that begins during another. So the whole process has one event
# loop for Bluetooth, on which they take turns.
_turn = asyncio.Lock()
_starting = threading.Lock()
_loop: asyncio.AbstractEventLoop | None = None


@dataclass(frozen=True)
class Device:
    kind: Kind
    address: str
    name: str  # as the device gives it, so anyone's text; it may be empty
    signal_dbm: int | None  # None for one that is already connected to this computer


def scan(seconds: float = 5.0) -> list[Device]:
    """The straps and oximeters that are near, the nearest first. It raises `SourceError`."""
    return run(_scan(seconds))


def run(work: Coroutine[Any, Any, _Result]) -> _Result:
    """Wait for `work` to be done on the Bluetooth thread."""
    global _loop
    with _starting:
        if _loop is None:
            _loop = asyncio.new_event_loop()
            threading.Thread(target=_loop.run_forever, name="bluetooth", daemon=True).start()
    return asyncio.run_coroutine_threadsafe(work, _loop).result()


@asynccontextmanager
async def turn() -> AsyncIterator[None]:
    """The sole use of the adapter. Whatever goes wrong meanwhile is a `SourceError`."""
    try:
        async with _turn, asyncio.timeout(_TURN_S):
            yield
    except SourceError:
        raise
    except Exception as error:  # bleak lets through the errors of each system's own libraries
        raise SourceError(_explain(error)) from error


async def find(kind: Kind, address: str) -> BLEDevice | None:
    for device in await _connected(kind):
        if device.address.upper() == address:
            return device
    return await BleakScanner.find_device_by_address(address, timeout=_FIND_S)


async def _connected(kind: Kind) -> list[BLEDevice]:
    """These don't advertise. BlueZ keeps a device connected even after its program is killed."""
    return await (await BleakAdapter.get()).get_connected_devices([SERVICES[kind]])


async def _scan(seconds: float) -> list[Device]:
    found: dict[tuple[Kind, str], Device] = {}

    def add(kind: Kind, device: BLEDevice, name: str | None, signal_dbm: int | None) -> None:
        address, printable = device.address.upper(), "".join(filter(str.isprintable, name or ""))
        found[kind, address] = Device(kind, address, printable.strip(), signal_dbm)

    async with turn():
        heard = await BleakScanner.discover(seconds, return_adv=True)
        for kind, service in SERVICES.items():
            for device, advertised in heard.values():
                if service in advertised.service_uuids:
                    add(kind, device, advertised.local_name or device.name, advertised.rssi)
            for device in await _connected(kind):
                add(kind, device, device.name, None)
    return sorted(found.values(), key=lambda device: -(device.signal_dbm or 0))


def _explain(error: Exception) -> str:
    if isinstance(error, BleakBluetoothNotAvailableError) and error.reason in _UNAVAILABLE:
        return _UNAVAILABLE[error.reason]
    name = error.dbus_error if isinstance(error, BleakDBusError) else ""
    if isinstance(error, PermissionError) or name.endswith(".AccessDenied"):
        return _DENIED
    no_bus = isinstance(error, FileNotFoundError | ConnectionRefusedError)
    if no_bus or name.endswith((".ServiceUnknown", ".NoSuchUnit")):
        return _NO_SERVICE
    cause = "it did not answer in time" if isinstance(error, TimeoutError) else error
    return f"Bluetooth failed: {cause}. If this goes on, switch Bluetooth off and on again."
