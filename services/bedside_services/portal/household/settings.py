"""A bed's settings: its rules in plain words, and being away."""

from dataclasses import replace

from fastapi import APIRouter, Response

from bedside_proto.errors import InputError
from bedside_services.portal.household.changes import changing
from bedside_services.portal.household.switches import switches_of
from bedside_services.portal.request_context import Form, RequestContext, SignedIn, redirect
from bedside_services.rules.changes import changed_rules
from bedside_services.store.beds.changes import parse_away, save_bed
from bedside_services.store.beds.rules import rules_of

routes = APIRouter()


@routes.get("/beds/{bed_id}/settings")
def settings_page(context: SignedIn, bed_id: str) -> Response:
    return _page(context, bed_id)


@routes.post("/beds/{bed_id}/rules")
def switch_rule(context: SignedIn, bed_id: str, form: Form) -> Response:
    setting = f"{form.get('rule', '')}.enabled"
    try:
        with changing(context, bed_id) as change:
            rules = changed_rules(change.bed.rules, {setting: form.get("enabled", "")}, ())
            save_bed(change.conn, replace(change.bed, rules=rules))
            change.audit("bed rules", setting)
    except InputError as error:
        return _page(context, bed_id, str(error))
    return redirect(f"/beds/{bed_id}/settings#{form['rule']}")


@routes.post("/beds/{bed_id}/away")
def mark_away(context: SignedIn, bed_id: str, form: Form) -> Response:
    try:
        with changing(context, bed_id) as change:
            until = parse_away(form.get("until", ""), change.bed, change.now)
            save_bed(change.conn, replace(change.bed, away_until=until))
            change.audit("bed set", "away_until")
    except InputError as error:
        return _page(context, bed_id, str(error))
    return redirect(f"/beds/{bed_id}/settings")


def _page(context: RequestContext, bed_id: str, problem: str | None = None) -> Response:
    with context.database.transaction() as conn:
        bed = context.bed(conn, bed_id)
    rules = rules_of(bed)
    return context.form_page(
        "settings.html",
        problem,
        bed=bed,
        today=context.portal.clock().astimezone(bed.zone).date(),
        switches=switches_of(rules),
        daytime=rules.daytime,
    )
