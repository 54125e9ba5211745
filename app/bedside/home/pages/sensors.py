"""The set-up's steps for a sensor: choosing it, and seeing its signal."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from fastapi import APIRouter, Response

from bedside.home.gateway.mattress import IN_BED
from bedside.home.gateway.sensors import SerialPort, choose_sensor, sensor_settings, serial_ports
from bedside.home.pages.context import Home, Owner
from bedside_proto.arrays import FloatArray
from bedside_proto.errors import InputError
from bedside_services.portal.household.changes import actor_of
from bedside_services.portal.request_context import Form, RequestContext, redirect
from bedside_services.store.beds.local_gateways import LocalGateway, list_local_gateways
from bedside_services.store.users.audit import add_entry

routes = APIRouter(prefix="/setup/beds/{bed_id}")

_WIDTH, _HEIGHT = 600, 200  # of the trace, in its own units


@routes.get("/sensor")
def sensor_form(context: Owner, bed_id: str) -> Response:
    return _form(context, bed_id)


@routes.post("/scan")
def scan(context: Owner, bed_id: str, _: Form) -> Response:
    from bedside_edge.sources.bluetooth import radio  # a serial board doesn't need bleak

    try:
        found = radio.scan()
    except InputError as error:
        return _form(context, bed_id, problem=str(error))
    near = {(device.kind, device.address): device.name for device in found}
    return _form(context, bed_id, near=near, problem=None if near else radio.NONE_FOUND)


@routes.post("/sensor")
def choose(context: Owner, home: Home, bed_id: str, form: Form) -> Response:
    with context.database.transaction() as conn:
        bed, now = context.bed(conn, bed_id), context.portal.clock()
    try:
        with home.gateways.paused(bed.id):  # its own gateway may be holding the port
            settings = sensor_settings(form)
            with context.database.transaction() as conn:
                choose_sensor(conn, context.bed(conn, bed_id), settings, now)
                kind = "real" if settings else "simulated"
                add_entry(conn, now, actor_of(context.user), "bed sensor", bed.id, kind)
    except InputError as error:
        return _form(context, bed_id, form, problem=str(error))
    return redirect(f"/setup/beds/{bed.id}/signal")


@routes.get("/signal")
def signal(context: Owner, home: Home, bed_id: str) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        gateway = list_local_gateways(conn).get(bed.id)
    if gateway is None:
        return redirect(f"/setup/beds/{bed.id}/sensor")
    look = home.gateways.look(gateway)
    return context.page(
        "setup_signal.html", bed=bed, look=look, path=_path(look.trace), in_bed=IN_BED
    )


def _form(
    context: RequestContext,
    bed_id: str,
    given: Mapping[str, str] | None = None,
    *,
    near: Mapping[tuple[Any, str], str] | None = None,
    problem: str | None = None,
) -> Response:
    """It offers what is plugged in, what is `near`, and what has been chosen already."""
    with context.database.transaction() as conn:
        bed, gateway = context.bed(conn, bed_id), list_local_gateways(conn).get(bed_id)
    ports = serial_ports()
    given = given or (_answers(gateway, ports) if gateway else {})
    kind, _, address = given.get("source", "").partition(":")
    chosen = [(kind, address), ("oximeter", given.get("oximeter", ""))]
    wireless = {pair: "" for pair in chosen if pair[0] in ("strap", "oximeter") and pair[1]}
    return context.form_page(
        "setup_sensor.html",
        problem,
        bed=bed,
        given=given,
        ports=ports,
        wireless={**wireless, **(near or {})},
    )


def _answers(gateway: LocalGateway, ports: list[SerialPort]) -> dict[str, str]:
    """Without the board and its speed, which are found afresh in case it has been swapped."""
    given = {name: str(value) for name, value in gateway.settings.items()}
    if gateway.simulated:
        source = "simulated"
    elif "port" in given:
        listed = given["port"] in [port.path for port in ports]
        source = f"port:{given.pop('port')}" if listed else "other"
    else:
        kind = "strap" if "strap" in given else "oximeter"
        source = f"{kind}:{given.pop(kind)}"
    return given | {"source": source, "board": "", "baud": ""}


def _path(trace: FloatArray) -> str:
    """An SVG path, broken where samples are missing."""
    known = np.isfinite(trace)
    if known.sum() < 2:
        return ""
    low, high = trace[known].min(), trace[known].max()
    heights = (high - trace) / (high - low) if high > low else np.full(len(trace), 0.5)
    xs, ys = np.linspace(0, _WIDTH, len(trace)), _HEIGHT * (0.05 + 0.9 * heights)
    joined = np.concatenate([[False], known[:-1]])
    return "".join(
        f"{'L' if joined[i] else 'M'}{xs[i]:.1f} {ys[i]:.0f}" for i in np.flatnonzero(known)
    )
