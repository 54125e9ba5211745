"""The sensors that a household can choose from, and giving one to a bed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from serial.tools.list_ports import comports

from bedside_edge.check import identify
from bedside_edge.settings import load_settings
from bedside_proto.errors import InputError
from bedside_services.store.beds.local_gateways import (
    LocalGateway,
    has_signal,
    list_local_gateways,
    save_local_gateway,
    start_afresh,
)
from bedside_services.store.beds.records import Bed
from bedside_services.store.postgres.database import Connection

_BY_ID = Path("/dev/serial/by-id")


@dataclass(frozen=True)
class SerialPort:
    path: str  # where it can, a name that outlasts a restart
    device: str
    description: str


def serial_ports() -> list[SerialPort]:
    """Those on USB come first."""
    lasting = {str(link.resolve()): str(link) for link in _BY_ID.glob("*")}
    return [
        SerialPort(
            lasting.get(port.device, port.device),
            port.device,
            port.description if port.vid is not None else "A built-in or Bluetooth serial port",
        )
        for port in sorted(comports(), key=lambda port: (port.vid is None, port.device))
    ]


def sensor_settings(form: Mapping[str, str]) -> dict[str, Any]:
    """A gateway's settings, from the set-up's form. They are empty for the simulated mattress."""
    kind, _, address = form.get("source", "").partition(":")
    if kind == "simulated":
        return {}
    given = {"oximeter": form.get("oximeter", "")}
    if kind in ("strap", "oximeter") and address:
        given[kind] = address
    else:
        given |= _board(address if kind == "port" else form.get("port", "").strip(), form)
    settings = load_settings(None, **{name: value or None for name, value in given.items()})
    return settings.model_dump(include=set(given), exclude_none=True)


def choose_sensor(conn: Connection, bed: Bed, settings: dict[str, Any], now: datetime) -> None:
    """Real and simulated nights are never mixed."""
    gateway = LocalGateway(bed.id, settings, now)
    for other in list_local_gateways(conn).values():
        if other.bed_id != bed.id and _devices(other) & _devices(gateway):
            raise InputError("That sensor already belongs to another bed.")
    if gateway.simulated != bed.simulated:
        if gateway.simulated and has_signal(conn, bed.id):
            raise InputError(
                "This bed has real recordings. To try the simulated mattress, add another bed."
            )
        start_afresh(conn, bed.id, simulated=gateway.simulated)
    save_local_gateway(conn, gateway)


def _board(port: str, form: Mapping[str, str]) -> dict[str, str]:
    given = {name: form.get(name, "").strip() for name in ("sensor", "board", "baud", "channel")}
    if not port.startswith("/") or not port.isprintable():
        raise InputError("Choose a sensor, or give its port's whole name, as in /dev/ttyUSB0.")
    if not given["sensor"]:
        raise InputError("Say whether the sensor has electrodes or is a mat.")
    if not given["board"]:
        given["board"], baud = identify(port)
        given["baud"] = given["baud"] or str(baud)
    return {"port": port, **given}


def _devices(gateway: LocalGateway) -> set[str]:
    return {gateway.settings.get(name, "") for name in ("port", "strap", "oximeter")} - {""}
