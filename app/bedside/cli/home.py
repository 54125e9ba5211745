"""`bedside home`, and how the operator's commands find it."""

import getpass
import os
import signal
import sys
import threading
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.extras import require_extras
from bedside_proto.errors import InputError
from bedside_services.runtime.state_dir import state_dir

if TYPE_CHECKING:
    from bedside.home.options import Options

_ELSEWHERE = ("BEDSIDE_CONTROL", "BEDSIDE_OPERATOR_TOKEN")

commands = typer.Typer()


@commands.command()
def home(
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, metavar="N", envvar="BEDSIDE_PORT", help="For this machine's browser."
        ),
    ] = 8080,
    lan: Annotated[
        bool | None,
        typer.Option(help="Let phones on the home network in, over TLS. The choice is remembered."),
    ] = None,
    lan_port: Annotated[
        int, typer.Option(min=1, max=65535, metavar="N", help="For phones.")
    ] = 8443,
    lan_address: Annotated[
        str | None,
        typer.Option(metavar="IP", help="This machine's address for phones, if it has several."),
    ] = None,
    systemd: Annotated[
        bool, typer.Option("--systemd", help="Write a unit that starts it with the machine.")
    ] = False,
) -> None:
    """Watch one household's beds from this machine, and set them up in a browser."""
    require_extras("edge", "cloud")
    if sys.platform == "win32":
        raise InputError("`bedside home` needs Linux or macOS. On Windows, run it under WSL.")
    # As in the gateway: both are read once, at import.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from bedside.home.options import Options

    options = Options(port, lan, lan_port, lan_address)
    if systemd:
        _write_unit(options)
        return
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: stopping.set())
    from bedside.home.run import run_home

    run_home(state_dir().absolute(), options, stopping)


def operate_running_home() -> None:
    """Point the operator's commands at this machine's home, unless they are pointed elsewhere."""
    if sys.platform == "win32" or any(map(os.environ.get, _ELSEWHERE)):
        return
    from bedside.home.folder import HomeFolder

    for name, value in HomeFolder(state_dir()).announced().items():
        if not os.environ.get(variable := f"BEDSIDE_{name.upper()}"):
            os.environ[variable] = value


def _write_unit(options: "Options") -> None:
    from bedside.home.systemd import UNIT, write_unit

    print(write_unit(state_dir().absolute(), options.flags()))
    print(
        "Stop any `bedside home` that is running. Then, to start it now and with the machine:\n"
        "  systemctl --user daemon-reload\n"
        f"  systemctl --user enable --now {UNIT}\n"
        f"  sudo loginctl enable-linger {getpass.getuser()}",
        file=sys.stderr,
    )
