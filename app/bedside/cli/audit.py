"""`bedside audit`."""

from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.operating import AsJson, control
from bedside.operating.output import moment, print_json, print_table

if TYPE_CHECKING:
    from bedside_proto.v1.fleet_pb2 import ListAuditResponse

commands = typer.Typer()


@commands.command()
def audit(
    bed: Annotated[str, typer.Option(help="Only this bed's entries.")] = "",
    last: Annotated[int, typer.Option(min=1, help="How many entries.")] = 50,
    as_json: AsJson = False,
) -> None:
    """Show who changed which bed, contact or rollout, newest first."""
    with control() as client:
        entries: list[ListAuditResponse.Entry] = []
        while len(entries) < last:
            before, limit = entries[-1].id if entries else 0, min(last - len(entries), 1000)
            request = client.fleet_pb.ListAuditRequest(bed_id=bed, limit=limit, before=before)
            if not (page := client.fleet.ListAudit(request).entries):
                break
            entries += page
    if as_json:
        print_json(entries)
    else:
        print_table(
            ["entry", "time", "who", "action", "bed", "details"],
            [[e.id, moment(e.at), e.actor, e.action, e.bed_id, e.details] for e in entries],
        )
