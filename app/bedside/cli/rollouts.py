"""`bedside rollout`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.operating import NEEDS, AsJson, assignments, control
from bedside.operating.output import print_json, tell
from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from bedside.operating.client import Control
    from bedside_proto.v1.rollouts_pb2 import Model, Rollout

commands = typer.Typer(
    help=f"Try a model on the fleet, and change to it. {NEEDS}", no_args_is_help=True
)

TaskName = Annotated[str, typer.Option("--task", help="apnea or pause.")]

_POLL_S = 0.3
_NEXT_NIGHT = "A night that is under way keeps its model."


@commands.command()
def register(
    bundle: Annotated[str, typer.Argument(help="A bundle's folder, or a shipped model's name.")],
) -> None:
    """Check a bundle and store it. `start` does so too."""
    with control() as client:
        model = _register(client, bundle)
    print(f"Registered {model.name}:{model.version} for the {model.task} task.")


@commands.command()
def start(
    model: Annotated[
        str,
        typer.Argument(help="A bundle's folder, a shipped model, or a registered NAME:VERSION."),
    ],
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Score every bed and alert for none. The default.")
    ] = False,
    percent: Annotated[int, typer.Option(min=0, max=100, help="Of beds, in place of shadow.")] = 0,
    limit: Annotated[
        list[str] | None, typer.Option(help="Changes a limit, as in min_agreement=0.85.")
    ] = None,
    wait: Annotated[bool, typer.Option(help="Wait until its server is ready.")] = True,
    as_json: AsJson = False,
) -> None:
    """Start a candidate beside the stable model. Exits with 1 if it does not come up."""
    if shadow and percent:
        raise InputError("Give --shadow or --percent, not both.")
    given = assignments(limit, "min_agreement=0.85")
    try:
        limits = {name: float(value) for name, value in given.items()}
    except ValueError:
        raise InputError("A limit is a number, as in min_agreement=0.85.") from None
    with control() as client:
        name, colon, version = model.partition(":")
        if not colon or Path(model).exists():
            registered = _register(client, model)
            name, version = registered.name, registered.version
        request = client.rollouts_pb.StartRolloutRequest(
            model=name, version=version, percent=percent, limits=limits
        )
        rollout = client.rollouts.StartRollout(request).rollout
        if wait:
            tell(f"Waiting for the server of {name} {version}.")
        while wait and rollout.state == "starting":
            time.sleep(_POLL_S)
            again = client.rollouts_pb.GetRolloutRequest(id=rollout.id)
            rollout = client.rollouts.GetRollout(again).rollout
    came_up = not rollout.reason
    _report(rollout, _NEXT_NIGHT if percent and came_up else "", as_json)
    if not came_up:
        raise typer.Exit(1)


@commands.command()
def ramp(
    percent: Annotated[int, typer.Argument(min=0, max=100, help="Of beds; 0 for shadow.")],
    task: TaskName = "apnea",
    as_json: AsJson = False,
) -> None:
    """Change the candidate's share of beds, from each bed's next night."""
    with control() as client:
        request = client.rollouts_pb.RampRolloutRequest(task=task, percent=percent)
        rollout = client.rollouts.RampRollout(request).rollout
    _report(rollout, _NEXT_NIGHT, as_json)


@commands.command()
def promote(task: TaskName = "apnea", as_json: AsJson = False) -> None:
    """Make the candidate the stable model, from each bed's next night."""
    with control() as client:
        request = client.rollouts_pb.PromoteRolloutRequest(task=task)
        rollout = client.rollouts.PromoteRollout(request).rollout
    _report(rollout, _NEXT_NIGHT, as_json)


@commands.command()
def abort(task: TaskName = "apnea", as_json: AsJson = False) -> None:
    """End the candidate at once. The stable model scores its nights again."""
    with control() as client:
        ended = client.rollouts.AbortRollout(client.rollouts_pb.AbortRolloutRequest(task=task))
    _report(ended.rollout, _stable_now(ended.stable), as_json)


@commands.command()
def rollback(task: TaskName = "apnea", as_json: AsJson = False) -> None:
    """Undo the last promotion at once or, while there is a candidate, end that."""
    with control() as client:
        ended = client.rollouts.RollBack(client.rollouts_pb.RollBackRequest(task=task))
    _report(ended.rollout, _stable_now(ended.stable), as_json)


@commands.command()
def status(
    rollout_id: Annotated[
        int | None, typer.Argument(metavar="[ID]", min=1, max=2**31, help="[default: the newest]")
    ] = None,
    task: TaskName = "apnea",
    as_json: AsJson = False,
) -> None:
    """Compare a rollout's arms: agreement, apnea rate, alerts, errors and latency."""
    with control() as client:
        from bedside.operating.rollout_view import print_status

        request = client.rollouts_pb.GetRolloutRequest(id=rollout_id or 0, task=task)
        found = client.rollouts.GetRollout(request)
    print_json(found) if as_json else print_status(found.rollout, found.comparison)


@commands.command("list")
def list_rollouts(as_json: AsJson = False) -> None:
    """Show the stable models, the registered bundles and the latest rollouts."""
    with control() as client:
        from bedside.operating.rollout_view import print_overview

        found = client.rollouts.ListRollouts(client.rollouts_pb.ListRolloutsRequest())
    print_json(found) if as_json else print_overview(found)


def _register(client: "Control", bundle: str) -> "Model":
    from bedside_models.bundle import locate
    from bedside_proto.bundle_pieces import bundle_pieces

    folder = locate(bundle)
    try:
        files = [(folder / name).read_bytes() for name in ("model.json", "model.onnx")]
    except OSError as error:
        raise InputError(f"Can't read {error.filename}: {error.strerror}.") from None
    pieces = (client.rollouts_pb.RegisterBundleRequest(**piece) for piece in bundle_pieces(*files))
    return client.rollouts.RegisterBundle(pieces).model


def _stable_now(model: "Model") -> str:
    return f"The stable model is {model.name} {model.version}."


def _report(rollout: "Rollout", note: str, as_json: bool) -> None:
    from bedside.operating.rollout_view import headline

    print_json(rollout) if as_json else print(f"{headline(rollout)} {note}".strip())
