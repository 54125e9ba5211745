"""Alerts, and acknowledging them: signed in, or by the link in a message."""

from collections.abc import Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Path, Response

from bedside_services.portal.paging import PAGE_SIZE, PageNumber, offset_of
from bedside_services.portal.request_context import Anyone, Form, RequestContext, SignedIn, redirect
from bedside_services.store.alerts import records as alerts
from bedside_services.store.alerts.deliveries import Delivery, deliveries_of
from bedside_services.store.alerts.records import StoredAlert
from bedside_services.store.beds.records import Bed, find_bed, find_beds
from bedside_services.store.postgres.database import Connection
from bedside_services.store.users.fleet import fleet_alerts

routes = APIRouter()

Which = Literal["all", "waiting"]


@dataclass(frozen=True)
class AlertCard:
    alert: StoredAlert
    bed: Bed
    deliveries: list[Delivery]


def alert_cards(conn: Connection, found: Sequence[StoredAlert]) -> list[AlertCard]:
    beds = find_beds(conn, {alert.bed_id for alert in found})
    deliveries = deliveries_of(conn, [alert.id for alert in found])
    return [
        AlertCard(alert, beds[alert.bed_id], [d for d in deliveries if d.alert_id == alert.id])
        for alert in found
        if alert.bed_id in beds
    ]


@routes.get("/alerts")
def all_alerts(context: SignedIn, show: Which = "all", page: PageNumber = 1) -> Response:
    with context.database.transaction() as conn:
        return _list_page(context, conn, None, show, page)


@routes.get("/beds/{bed_id}/alerts")
def bed_alerts(
    context: SignedIn, bed_id: str, show: Which = "all", page: PageNumber = 1
) -> Response:
    with context.database.transaction() as conn:
        return _list_page(context, conn, context.bed(conn, bed_id), show, page)


@routes.post("/beds/{bed_id}/alerts/{alert_id}/acknowledge")
def acknowledge(
    context: SignedIn, bed_id: str, alert_id: Annotated[int, Path(ge=0, lt=2**63)], form: Form
) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
        alert = alerts.find_alert(conn, alert_id)
        if alert is None or alert.bed_id != bed.id or not alert.wants_ack:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        alerts.acknowledge(conn, alert.id, context.user.login, context.portal.clock())
    return redirect(form.get("next", f"/beds/{bed.id}"))


@routes.get("/ack/{token}")
def open_link(context: Anyone, token: str) -> Response:
    """Shows only a button, so that a link preview acknowledges nothing."""
    with context.database.transaction() as conn:
        link = alerts.find_link(conn, token, context.portal.clock())
        bed = link and find_bed(conn, link.alert.bed_id)
    if link is None or bed is None:
        return context.page("ack.html", HTTPStatus.GONE, alert=None, bed=None)
    return context.page("ack.html", alert=link.alert, bed=bed)


@routes.post("/ack/{token}")
def acknowledge_by_link(context: Anyone, token: str) -> Response:
    """The link is itself a secret, so this needs no cookie: a messaging app may keep none."""
    with context.database.transaction() as conn:
        if alerts.acknowledge_link(conn, token, context.portal.clock()) is None:
            return context.page("ack.html", HTTPStatus.GONE, alert=None, bed=None)
    return redirect(f"/ack/{token}")


def _list_page(
    context: RequestContext, conn: Connection, bed: Bed | None, show: Which, page: int
) -> Response:
    found = fleet_alerts(
        conn,
        context.user,
        bed=bed,
        waiting_at=context.portal.clock() if show == "waiting" else None,
        limit=PAGE_SIZE + 1,
        offset=offset_of(page),
    )
    return context.page(
        "alerts.html",
        bed=bed,
        cards=alert_cards(conn, found[:PAGE_SIZE]),
        show=show,
        page=page,
        more=len(found) > PAGE_SIZE,
    )
