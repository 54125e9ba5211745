"""`bedside serve`."""

from enum import StrEnum

import typer

from bedside.cli.extras import require_extras

commands = typer.Typer()


class ServiceName(StrEnum):
    INGEST = "ingest"
    SCORING = "scoring"
    INFERENCE = "inference"
    ALERTING = "alerting"
    CONTROL = "control"
    PORTAL = "portal"


@commands.command()
def serve(service: ServiceName) -> None:
    """Run one cloud service, with its settings from BEDSIDE_* variables."""
    require_extras("cloud")
    from bedside.wiring import run_service

    run_service(service)
