"""`bedside edge`: the gateway beside the bed."""

import json
import os
import signal
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.extras import require_extras
from bedside.logs import log_as_json
from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from bedside_edge.agent import Agent
    from bedside_edge.settings import Settings

commands = typer.Typer()
edge = typer.Typer(
    help="The gateway beside the bed. Flags override BEDSIDE_EDGE_* variables, which override "
    "the --config file. The token has no flag, because other users could read it.",
    short_help="Run and check the gateway beside the bed.",
    no_args_is_help=True,
)
commands.add_typer(edge, name="edge")

Config = Annotated[
    Path | None,
    typer.Option(metavar="FILE", envvar="BEDSIDE_EDGE_CONFIG", help="A TOML file of settings."),
]
Server = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="The ingest service.")]
CaFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Trust this authority, not the system's.")
]
Tls = Annotated[bool | None, typer.Option(help="By default, on unless the server is loopback.")]
Port = Annotated[str | None, typer.Option(metavar="DEVICE", help="The board's serial port.")]
Board = Annotated[
    str | None, typer.Option(metavar="NAME", help="text (the default), cyton, olimex or bedside.")
]
Baud = Annotated[int | None, typer.Option(metavar="N", help="By default, the board's usual.")]
Channel = Annotated[int | None, typer.Option(metavar="N", help="The channel or column, from 1.")]
Sensor = Annotated[str | None, typer.Option(metavar="KIND", help="ecg, or bcg for a piezo mat.")]
Strap = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Bluetooth strap, in place of a board."),
]
Oximeter = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Bluetooth oximeter: alone, or beside either."),
]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="A replay's rate. A live board's is measured.")
]
SpoolPath = Annotated[Path | None, typer.Option(metavar="FILE", help="Where unsent minutes wait.")]


@edge.command()
def run(
    config: Config = None,
    server: Server = None,
    ca_file: CaFile = None,
    tls: Tls = None,
    port: Port = None,
    board: Board = None,
    baud: Baud = None,
    channel: Channel = None,
    sensor: Sensor = None,
    strap: Strap = None,
    oximeter: Oximeter = None,
    rate: Rate = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="Replay a night that began at this time.")
    ] = None,
    spool: SpoolPath = None,
    waveform: Annotated[bool | None, typer.Option(help="Also upload the raw signal.")] = None,
    hilbert_huang: Annotated[
        bool | None, typer.Option(help="Also compute the costly Hilbert-Huang features.")
    ] = None,
    once: Annotated[
        bool, typer.Option("--once", help="When the port closes, upload all and exit.")
    ] = False,
) -> None:
    """Record from the bed's sensors and upload each minute."""
    settings = _load(
        config,
        server=server,
        ca_file=ca_file,
        tls=tls,
        port=port,
        board=board,
        baud=baud,
        channel=channel,
        sensor=sensor,
        strap=strap,
        oximeter=oximeter,
        rate_hz=rate,
        start=start,
        spool=spool,
        waveform=waveform,
        hilbert_huang=hilbert_huang,
    )
    _agent(settings).run(once=once)


@edge.command()
def scan(
    seconds: Annotated[int, typer.Option(min=1, max=30, help="How long to listen.")] = 8,
) -> None:
    """List the Bluetooth chest straps and oximeters that are near."""
    require_extras("edge")
    from bedside_edge.sources.bluetooth import radio

    typer.echo(f"Listening for {seconds} s.", err=True)
    if not (devices := radio.scan(seconds)):
        typer.echo(radio.NONE_FOUND, err=True)
        raise typer.Exit(1)
    for device in devices:
        signal = "connected" if device.signal_dbm is None else f"{device.signal_dbm} dBm"
        print(f"--{device.kind:<9}{device.address}  {signal:>9}  {device.name}".rstrip())


@edge.command()
def check(
    config: Config = None,
    port: Port = None,
    board: Board = None,
    baud: Baud = None,
    channel: Channel = None,
    sensor: Sensor = None,
    strap: Strap = None,
    oximeter: Oximeter = None,
    seconds: Annotated[int, typer.Option(min=3, max=60, help="How long to listen.")] = 30,
) -> None:
    """Listen to a new sensor, and say what to fix."""
    settings = _load(
        config,
        port=port,
        board=board,
        baud=baud,
        channel=channel,
        sensor=sensor,
        strap=strap,
        oximeter=oximeter,
    )
    from bedside_edge.check import check as check_sensor

    findings = check_sensor(
        settings,
        seconds=seconds,
        on_open=lambda: typer.echo(
            f"Listening to each sensor for {seconds} s. Lie still on the bed.", err=True
        ),
    )
    print(findings)
    if findings.fixes:
        raise typer.Exit(1)


@edge.command()
def health(
    config: Config = None,
    spool: SpoolPath = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also fail on trouble with sensor, cloud or disk.")
    ] = False,
) -> None:
    """Print the agent's status; exit with 1 if it is stopped or stuck."""
    settings = _load(config, spool=spool)
    from bedside_edge.health import read_status

    status = read_status(settings.spool)
    print(json.dumps({"running": status is not None, **(asdict(status) if status else {})}))
    if status is None or (strict and status.problems):
        raise typer.Exit(1)


@edge.command("spool")
def show_spool(
    config: Config = None,
    spool: SpoolPath = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Put refused minutes back in the queue.")
    ] = False,
    adopt: Annotated[
        bool, typer.Option("--adopt", help="Queue an earlier token's minutes as this bed's.")
    ] = False,
) -> None:
    """Count the minutes that wait, were dropped or were refused."""
    settings = _with_spool(_load(config, spool=spool))
    from bedside_edge.spool import Spool

    with Spool(settings.spool, rescue=False) as opened:
        if retry:
            opened.retry_refused()
        if adopt:
            opened.adopt()
        print(json.dumps(asdict(opened.contents()), indent=2))


@edge.command()
def upload(
    config: Config = None,
    server: Server = None,
    ca_file: CaFile = None,
    tls: Tls = None,
    spool: SpoolPath = None,
) -> None:
    """Send what a spool holds, without recording."""
    settings = _load(config, server=server, ca_file=ca_file, tls=tls, spool=spool)
    _agent(_with_spool(settings)).upload()


def _load(config: Path | None, **flags: object) -> "Settings":
    require_extras("edge")
    # Both are read once, at import. gRPC's own lines would break the JSON log, and the
    # gateway's small arrays gain nothing from threads that spin after each product.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from bedside_edge.settings import load_settings

    return load_settings(config, **flags)


def _with_spool(settings: "Settings") -> "Settings":
    if not settings.spool.is_file():
        raise InputError(f"There is no spool at {settings.spool}. Pass --spool or --config.")
    from bedside_edge.spool import check_is_database

    check_is_database(settings.spool)
    return settings


def _agent(settings: "Settings") -> "Agent":
    from bedside_edge.agent import Agent

    log_as_json("edge", settings.log_level)
    agent = Agent(settings)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: agent.stop())
    return agent
