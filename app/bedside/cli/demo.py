"""`bedside demo`."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from bedside.cli.analyze import ChannelOption, RateOption, SignalOption
from bedside.cli.extras import require_extras
from bedside_proto.errors import InputError

commands = typer.Typer()


@commands.command()
def demo(
    record: Annotated[
        Path | None, typer.Argument(help="A recording to play in place of the simulated beds.")
    ] = None,
    signal_kind: SignalOption = None,
    rate: RateOption = None,
    channel: ChannelOption = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the reports go.")] = Path(
        "bedside-demo"
    ),
    serve: Annotated[
        bool | None, typer.Option(help="Keep the portal up. By default, only on a terminal.")
    ] = None,
) -> None:
    """Run the whole system on this machine, and play a night through it."""
    require_extras("edge", "cloud")
    if sys.platform == "win32":
        raise InputError("The demo needs pseudo-terminals, which Windows lacks. Run it under WSL.")
    from bedside.demo.beds import recorded_bed, simulated_beds
    from bedside.demo.run import run_demo
    from bedside.local.processes import ChildFailed
    from bedside.logs import log_as_text
    from bedside_edge.sources.files import read_recording

    log_as_text()
    if record is None:
        print("These nights are simulated. To play a real one: bedside demo RECORD", flush=True)
        beds = simulated_beds()
    else:
        recording = read_recording(record, signal=signal_kind, rate_hz=rate, channel=channel)
        beds = [recorded_bed(record, recording)]
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # a shell may have muted SIGINT
        signal.signal(number, signal.default_int_handler)
    try:
        run_demo(beds, out, keep_serving=sys.stdout.isatty() if serve is None else serve)
    except KeyboardInterrupt:
        print("\nStopped.", file=sys.stderr)
    except (ChildFailed, TimeoutError) as error:
        sys.exit(f"The demo failed. {error}")
