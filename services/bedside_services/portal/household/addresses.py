"""A contact's addresses in a form. A secret one is never sent back to the browser."""

import secrets
from collections.abc import Mapping

from bedside_proto.errors import InputError
from bedside_services.portal.request_context import RequestContext
from bedside_services.store.beds.addresses import Address, Channel, Route, parse_address

CHANNEL_NAMES = {
    Channel.PUSH: "Push message",
    Channel.SMS: "Text message",
    Channel.WHATSAPP: "WhatsApp",
    Channel.VOICE: "Phone call",
    Channel.EMAIL: "E-mail",
    Channel.WEBHOOK: "Webhook",
    Channel.MQTT: "MQTT topic",
}

_TOPIC_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be misread


def new_topic() -> str:
    """Whoever knows an ntfy topic can read it, so this has 79 random bits. It can be typed."""
    groups = ("".join(secrets.choice(_TOPIC_LETTERS) for _ in range(4)) for _ in range(4))
    return "-".join(["bedside", *groups])


def offered_channels(context: RequestContext) -> list[Channel]:
    allowed = context.portal.settings.caregiver_channels.replace(",", " ").split()
    return [channel for channel in CHANNEL_NAMES if context.user.operator or channel in allowed]


def typed_address(context: RequestContext, channel: str, target: str) -> Address:
    offered = offered_channels(context)
    if channel not in offered:
        names = ", ".join(CHANNEL_NAMES[one] for one in offered) or "none"
        raise InputError(f"Only the operator can add that kind of address. You can add: {names}.")
    address = parse_address(channel, target, trusted=context.user.operator)
    context.portal.settings.check_address(address)
    return address


def route_summary(route: Route) -> str:
    """Sent with a form, to tell whether its rows still are the contact's addresses."""
    return " ".join(f"{address.channel}:{address.shown}" for address in route)


def edited_route(context: RequestContext, route: Route, form: Mapping[str, str]) -> list[Address]:
    """A row that is left blank or as it was keeps its address, whoever entered that."""
    if form.get("was") != route_summary(route):
        raise InputError("Someone has changed this contact meanwhile. Look again, and then save.")
    edited = []
    for row, old in enumerate(route):
        target = form.get(f"address-{row}", "").strip()
        if f"remove-{row}" not in form:
            kept = target in ("", old.shown)
            edited.append(old if kept else typed_address(context, old.channel, target))
    if target := form.get("address", "").strip():
        place = 0 if "first" in form else len(edited)
        edited.insert(place, typed_address(context, form.get("channel", ""), target))
    return edited
