"""`bedside contact`."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.operating import NEEDS, AsJson, BedId, control
from bedside.operating.output import print_json, print_table, printable, tell
from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from bedside_proto.v1.fleet_pb2 import Contact

commands = typer.Typer(help=f"Who is told of a bed's alerts. {NEEDS}", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The contact's name.")]

_POLL_S = 0.5
_UNFINISHED = {
    "pending": "Not sent yet. Is alerting running?",
    "sending": "No answer yet.",
    "accepted": "The provider has it, and has not said that it arrived.",
}


@commands.command()
def add(
    bed_id: BedId,
    name: Name,
    addresses: Annotated[
        list[str],
        typer.Argument(
            metavar="CHANNEL:ADDRESS...",
            help="Tried in order. Channels: push, whatsapp, sms, voice, email, webhook, mqtt.",
        ),
    ],
    level: Annotated[
        int | None,
        typer.Option(min=1, max=100, help="The lowest is told first. [default: after the others]"),
    ] = None,
) -> None:
    """Add a contact, as in: add room-1 Ana whatsapp:+12025550123 email:ana@example.org"""
    with control() as client:
        contact = _contact(name, level, addresses)
        request = client.fleet_pb.AddContactRequest(bed_id=bed_id, contact=contact)
        _print_contacts([client.fleet.AddContact(request).contact])


@commands.command()
def edit(
    bed_id: BedId,
    name: Name,
    addresses: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CHANNEL:ADDRESS]...", help="They replace all the old ones."),
    ] = None,
    level: Annotated[int | None, typer.Option(min=1, max=100, help="A new level.")] = None,
    new_name: Annotated[str, typer.Option("--name", help="A new name.")] = "",
) -> None:
    """Change a contact's addresses, level or name. The rest stays as it is."""
    with control() as client:
        changes = _contact(new_name, level, addresses or [])
        request = client.fleet_pb.UpdateContactRequest(bed_id=bed_id, name=name, changes=changes)
        _print_contacts([client.fleet.UpdateContact(request).contact])


@commands.command("list")
def list_contacts(bed_id: BedId, as_json: AsJson = False) -> None:
    """List a bed's contacts, in the order in which they are told."""
    with control() as client:
        request = client.fleet_pb.ListContactsRequest(bed_id=bed_id)
        contacts = client.fleet.ListContacts(request).contacts
    print_json(contacts) if as_json else _print_contacts(contacts)


@commands.command()
def remove(bed_id: BedId, name: Name) -> None:
    """Remove a contact, with the messages that still wait to go to it."""
    with control() as client:
        client.fleet.RemoveContact(client.fleet_pb.RemoveContactRequest(bed_id=bed_id, name=name))
    print(f"Removed {printable(name)} from {bed_id}.")


@commands.command("test")
def send_trials(
    bed_id: BedId,
    name: Name,
    wait_s: Annotated[float, typer.Option(min=0, help="How long to wait for the outcome.")] = 60,
    as_json: AsJson = False,
) -> None:
    """Send a trial to each of a contact's addresses. Exits with 1 unless all went out."""
    with control() as client:
        sent = client.fleet.SendTrials(client.fleet_pb.SendTrialsRequest(bed_id=bed_id, name=name))
        tell(f"Waiting up to {wait_s:g} s for the outcome.")
        deadline = time.monotonic() + wait_s
        while True:
            trials = client.fleet.GetTrials(client.fleet_pb.GetTrialsRequest(ids=sent.ids)).trials
            if time.monotonic() >= deadline or not any(t.state in _UNFINISHED for t in trials):
                break
            time.sleep(_POLL_S)
    if as_json:
        print_json(trials)
    else:
        print_table(
            ["channel", "address", "outcome", ""],
            [
                [t.address.channel, t.address.target, t.state, _UNFINISHED.get(t.state, t.detail)]
                for t in trials
            ],
        )
    if any(trial.state not in ("delivered", "accepted") for trial in trials):
        raise typer.Exit(1)


def _contact(name: str, level: int | None, addresses: Sequence[str]) -> "Contact":
    from bedside_proto.v1.fleet_pb2 import Address, Contact

    route = [address.partition(":") for address in addresses]
    if not all(colon for _, colon, _ in route):
        raise InputError("Put its channel before each address, as in sms:+12025550123.")
    given = [Address(channel=channel.lower(), target=target) for channel, _, target in route]
    return Contact(name=name, level=level or 0, addresses=given)


def _print_contacts(contacts: Sequence["Contact"]) -> None:
    print_table(
        ["level", "name", "addresses, in order"],
        [
            [c.level, c.name, " ".join(f"{a.channel}:{a.target}" for a in c.addresses)]
            for c in contacts
        ],
    )
