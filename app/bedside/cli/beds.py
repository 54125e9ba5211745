"""`bedside bed`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.operating import NEEDS, AsJson, BedId, assignments, control
from bedside.operating.output import (
    moment,
    print_json,
    print_table,
    printable,
    private_output,
    tell,
)
from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from bedside_proto.v1.fleet_pb2 import Bed

commands = typer.Typer(help=f"Enrol, change, export and erase beds. {NEEDS}", no_args_is_help=True)

Name = Annotated[str | None, typer.Option(help="What pages and messages call the bed.")]
TimeZone = Annotated[str | None, typer.Option(help="Such as Europe/Madrid. A new bed has UTC.")]
Emergency = Annotated[str | None, typer.Option(help="The number that an urgent alert gives.")]
Out = Annotated[Path | None, typer.Option(help="A new file, which only you can read.")]
_WAVEFORM = "Whether the owner lets the ECG waveform leave the home."
_GATEWAY = "For the gateway: "


@commands.command()
def add(
    bed_id: BedId,
    name: Name = None,
    time_zone: TimeZone = None,
    emergency_number: Emergency = None,
    waveform: Annotated[bool, typer.Option("--waveform", help=_WAVEFORM)] = False,
    simulated: Annotated[bool, typer.Option("--simulated", help="It has no sleeper.")] = False,
    server: Annotated[
        str, typer.Option(envvar="BEDSIDE_INGEST", help=_GATEWAY + "ingest's host:port.")
    ] = "127.0.0.1:50051",
    ca_file: Annotated[str | None, typer.Option(help=_GATEWAY + "your CA's certificate.")] = None,
    sensor: Annotated[str, typer.Option(help=_GATEWAY + "ecg, or bcg for a piezo mat.")] = "ecg",
    board: Annotated[str, typer.Option(help=_GATEWAY + "text, cyton, olimex or bedside.")] = "text",
    port: Annotated[str, typer.Option(help=_GATEWAY + "the serial port.")] = "/dev/ttyUSB0",
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Enrol a bed, and give the settings file for its gateway. Its token is shown only now."""
    with control() as client:
        from bedside.operating.agent_file import agent_file, check_agent_settings

        gateway = {"server": server, "ca_file": ca_file, "sensor": sensor, "board": board}
        settings = {**gateway, "port": port, "waveform": waveform}
        check_agent_settings(settings)
        bed = client.fleet_pb.Bed(
            id=bed_id,
            name=name or "",
            time_zone=time_zone or "",
            emergency_number=emergency_number or "",
            waveform_opt_in=waveform,
            simulated=simulated,
        )
        with private_output(out) as file:
            added = client.fleet.AddBed(client.fleet_pb.AddBedRequest(bed=bed))
            if out or not as_json:
                file.write(agent_file(bed_id, added.token, settings))
    if as_json:
        print_json(added)
    else:
        tell(
            f"Added {bed_id} (sensor {sensor}, time zone {added.bed.time_zone}, server {server}). "
            f"Copy {out or 'these settings'} to its gateway: the token is not shown again."
        )


@commands.command("list")
def list_beds(as_json: AsJson = False) -> None:
    """List all beds."""
    with control() as client:
        beds: list[Bed] = []
        while page := client.fleet.ListBeds(
            client.fleet_pb.ListBedsRequest(after=beds[-1].id if beds else "")
        ).beds:
            beds += page
    print_json(beds) if as_json else _print_beds(beds)


@commands.command()
def show(bed_id: BedId, as_json: AsJson = False) -> None:
    """Show one bed."""
    with control() as client:
        bed = client.fleet.GetBed(client.fleet_pb.GetBedRequest(bed_id=bed_id)).bed
    print_json(bed) if as_json else _print_beds([bed])


@commands.command("set")
def update(
    bed_id: BedId,
    name: Name = None,
    time_zone: TimeZone = None,
    emergency_number: Emergency = None,
    waveform: Annotated[bool | None, typer.Option(help=_WAVEFORM, show_default=False)] = None,
    away_until: Annotated[
        str | None,
        typer.Option(help='The day of return, as in 2027-01-31; "" for a sleeper who is back.'),
    ] = None,
) -> None:
    """Change a bed's name, time zone, emergency number or consent, or mark it as away."""
    with control() as client:
        request = client.fleet_pb.UpdateBedRequest(
            bed_id=bed_id,
            name=name,
            time_zone=time_zone,
            emergency_number=emergency_number,
            waveform_opt_in=waveform,
            away_until=away_until,
        )
        _print_beds([client.fleet.UpdateBed(request).bed])


@commands.command()
def rules(
    bed_id: BedId,
    values: Annotated[list[str] | None, typer.Argument(metavar="[SETTING=VALUE]...")] = None,
    reset: Annotated[
        list[str] | None, typer.Option(help="A setting or a rule to put back to its default.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show a bed's alert rules, or change them, as in breathing_pause.enabled=true."""
    changes = assignments(values, "breathing_pause.enabled=true")
    with control() as client:
        request = client.fleet_pb.UpdateRulesRequest(bed_id=bed_id, values=changes, resets=reset)
        settings = client.fleet.UpdateRules(request).settings
    if as_json:
        print_json(settings)
    else:
        print_table(
            ["setting", "value", "default, if other"],
            [[s.name, s.value, s.default_value * (s.default_value != s.value)] for s in settings],
        )


@commands.command()
def rotate(
    bed_id: BedId,
    grace_hours: Annotated[
        int, typer.Option(min=0, max=720, help="How long the old token goes on working.")
    ] = 0,
) -> None:
    """Print a new token for a bed, and end its old ones."""
    with control() as client:
        request = client.fleet_pb.RotateTokenRequest(bed_id=bed_id, grace_s=3600 * grace_hours)
        print(client.fleet.RotateToken(request).token)
    ending = f"works for {grace_hours} h more" if grace_hours else "no longer works"
    tell(f"Put it in the gateway's settings as `token`. The old one {ending}.")


@commands.command()
def revoke(bed_id: BedId) -> None:
    """End all of a bed's tokens. Its data stays, and `rotate` gives it a new one."""
    with control() as client:
        client.fleet.RevokeTokens(client.fleet_pb.RevokeTokensRequest(bed_id=bed_id))
    print(f"No token of {bed_id} works any more.")


@commands.command()
def export(bed_id: BedId, out: Out = None) -> None:
    """Write all that is held on a bed, as JSON Lines."""
    with control() as client, private_output(out) as file:
        request = client.fleet_pb.ExportBedRequest(bed_id=bed_id)
        for piece in client.fleet.ExportBed(request, timeout=None):
            file.write(piece.json_lines)
    if out:
        tell(f"Wrote {out}.")


@commands.command()
def erase(
    bed_id: BedId, yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False
) -> None:
    """Erase a bed for good: its nights, tokens, contacts, queued alerts and MQTT topics."""
    with control() as client:
        bed = client.fleet.GetBed(client.fleet_pb.GetBedRequest(bed_id=bed_id)).bed
        if not yes and not sys.stdin.isatty():
            raise InputError(f"Erasing {bed_id} can't be undone. Pass --yes to go ahead.")
        if not yes:
            question = f"Erase all that is held on {bed_id} ({printable(bed.name)}) for good?"
            typer.confirm(question, abort=True, err=True)
        erased = client.fleet.EraseBed(client.fleet_pb.EraseBedRequest(bed_id=bed_id))
    print(f"Erased {bed_id}. Audit entry {erased.audit_id} records it, without naming the bed.")


def _print_beds(beds: list["Bed"]) -> None:
    def notes(bed: "Bed") -> str:
        said = {
            "revoked": not bed.tokens,
            "simulated": bed.simulated,
            f"away until {bed.away_until}": bed.away_until,
            "waveform": bed.waveform_opt_in,
            f"emergency {bed.emergency_number}": bed.emergency_number,
        }
        return ", ".join(note for note, applies in said.items() if applies)

    print_table(
        ["bed", "name", "time zone", "last seen", "notes"],
        [[b.id, b.name, b.time_zone, moment(b.last_seen_at), notes(b)] for b in beds],
    )
