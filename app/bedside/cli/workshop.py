"""The model workshop: `data fetch`, `train`, `evaluate` and `models`."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bedside.cli.extras import require_extras
from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from bedside_models.training.job import Job

commands = typer.Typer()
data_commands = typer.Typer(help="The public databases that models learn from.")
commands.add_typer(data_commands, name="data", no_args_is_help=True)

_QUIET_S = 10  # between lines of progress in a log

Data = Annotated[
    Path | None,
    typer.Option(envvar="BEDSIDE_DATA", help="Folder of the public databases. [default: data]"),
]
Records = Annotated[
    Path | None, typer.Option(help="Folder of your own WFDB records, labelled in .apn files.")
]
Cache = Annotated[Path | None, typer.Option(help="Folder that keeps epochs between runs.")]
Sleep = Annotated[
    Path | None,
    typer.Option(help="An evaluation of sleep-net, to use in place of the shipped one."),
]
Variant = Annotated[str | None, typer.Option(help="Another form of the recipe, such as paper.")]
Seed = Annotated[int, typer.Option(min=0, max=2**31 - 1, help="Seeds all that is random.")]
Folds = Annotated[int | None, typer.Option(min=2, help="[default: the recipe's own]")]
Effort = Annotated[
    float, typer.Option(min=0.001, max=100, help="Scales the length of training; 0.05 for a trial.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


@data_commands.command()
def fetch(
    databases: Annotated[
        list[str] | None,
        typer.Argument(help="apnea-ecg, ucddb, nsr2db, chf2db, afdb, mitdb or nstdb."),
    ] = None,
    data: Data = None,
    mirror: Annotated[
        str | None, typer.Option(help="Another address of PhysioNet's files.")
    ] = None,
) -> None:
    """Download PhysioNet's databases: apnea-ecg and ucddb, unless you name others.

    Each file is checked against the publisher's checksum. Run it again to resume.
    """
    require_extras("train")
    from bedside_models.training.datasets import fetch as physionet

    folder = data or Path("data")
    for name in physionet.checked_names(databases):
        with _progress() as progress, _writing(folder):
            count = physionet.fetch(name, folder, mirror or physionet.PHYSIONET, progress)
        print(f"{folder / name}: {count} files, each matching its checksum")
    print(physionet.hugcdn_advice(folder), end="", file=sys.stderr)


@commands.command()
def train(
    context: typer.Context,
    model: Annotated[str, typer.Argument(help="A recipe's name; see `bedside models`.")],
    out: Annotated[Path | None, typer.Option(help="[default: out/MODEL]")] = None,
    data: Data = None,
    records: Records = None,
    variant: Variant = None,
    seed: Seed = 0,
    folds: Folds = None,
    effort: Effort = 1.0,
    cache: Cache = None,
    sleep: Sleep = None,
    range_from: Annotated[
        Path | None,
        typer.Option(
            help="An evaluation with databases left out, whose errors set the AHI's range."
        ),
    ] = None,
) -> None:
    """Train a model, measure it on people left out, and write its bundle."""
    require_extras("train")
    from bedside_models.training.evaluation.summary import summarise
    from bedside_models.training.recipes import find_recipe

    recipe, out = find_recipe(model), out or Path("out", model)
    with _job(context, out) as job:
        spec = recipe.train(job)
    print(summarise(spec.figures))
    if spec.experimental:
        print(f"{model} saw whole nights of few people, so it is experimental.", file=sys.stderr)
    print(f"Wrote {out}. Try it with: bedside analyze FILE --model {out}", file=sys.stderr)


@commands.command()
def evaluate(
    context: typer.Context,
    model: Annotated[str, typer.Argument(help="A recipe's name, or a bundle's folder.")],
    out: Annotated[Path | None, typer.Option(help="[default: out/MODEL-evaluation]")] = None,
    data: Data = None,
    records: Records = None,
    leave_out: Annotated[str, typer.Option(help="people, databases or blocks.")] = "people",
    frozen: Annotated[
        bool, typer.Option("--frozen", help="Train nothing: score the bundle on unseen nights.")
    ] = False,
    variant: Variant = None,
    seed: Seed = 0,
    folds: Folds = None,
    effort: Effort = 1.0,
    cache: Cache = None,
    sleep: Sleep = None,
    as_json: AsJson = False,
) -> None:
    """Measure a model on what it has not seen, and write figures, predictions and plots.

    A recipe is trained anew for each fold. A bundle's folder is scored as it is.
    """
    require_extras("train")
    from bedside_models.bundle import load_bundle
    from bedside_models.training.evaluation.scoring import evaluate_bundle
    from bedside_models.training.evaluation.summary import summarise
    from bedside_models.training.recipes import RECIPES, find_recipe

    bundle = load_bundle(model) if frozen or model not in RECIPES else None
    out = out or Path("out", f"{bundle.spec.name if bundle else model}-evaluation")
    with _job(context, out) as job:
        figures = evaluate_bundle(bundle, job) if bundle else find_recipe(model).evaluate(job)
    print(json.dumps(figures, indent=1) if as_json else summarise(figures))
    if out.is_dir():
        print(f"Predictions and plots are in {out}.", file=sys.stderr)


@commands.command()
def models(as_json: AsJson = False) -> None:
    """List the models that come with Bedside."""
    from bedside_models.bundle import load_spec, shipped_names
    from bedside_models.tasks import DEFAULT_MODELS, OXYGEN_MODELS, SLEEP_MODEL

    specs = [load_spec(name) for name in shipped_names()]
    if as_json:
        print(json.dumps([spec.model_dump(mode="json") for spec in specs], indent=1))
        return
    for spec in specs:
        notes = [f"version {spec.version}", f"{spec.task}", f"reads {spec.input.kind}"]
        notes += ["default"] * (
            spec.name in (*DEFAULT_MODELS.values(), SLEEP_MODEL, *OXYGEN_MODELS)
        )
        notes += ["experimental: never drives an alert"] * spec.experimental
        print(f"{spec.name} ({', '.join(notes)})\n    {spec.description}")
        groups: Any = spec.figures.get("groups", {})
        if aucs := [
            f"{name} {group['figures']['auc']['value']:.3f}"
            for name, group in groups.items()
            if name != "all" and "," not in name and "auc" in group["figures"]
        ]:
            print(f"    AUC on people left out: {', '.join(aucs)}")


@contextmanager
def _job(context: typer.Context, out: Path) -> Iterator["Job"]:
    """The job that a command's options describe, with its progress shown."""
    from bedside_models.training.job import Job, LeaveOut

    given = context.params
    if (leave_out := given.get("leave_out", "people")) not in list(LeaveOut):
        raise InputError(f"--leave-out takes {', '.join(LeaveOut)}, not {leave_out!r}.")
    folders = (given.get(name) for name in ("data", "records", "cache", "sleep", "range_from"))
    data, own, cache, sleep, range_from = (folder and Path(folder) for folder in folders)
    with _progress() as progress, _writing(out):
        yield Job(
            data=_databases(data),
            out=out,
            own=own,
            cache=cache,
            sleep=sleep,
            range_from=range_from,
            leave_out=LeaveOut(leave_out),
            progress=progress,
            **{name: given[name] for name in ("variant", "seed", "folds", "effort")},
        )


def _databases(data: Path | None) -> Path | None:
    if data is None:
        return Path("data") if Path("data").is_dir() else None
    if not data.is_dir():
        raise InputError(f"There is no folder {data}. Fill it with: bedside data fetch")
    return data


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    """Find out before the work, not after it, that its results can't be kept."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"Can't use {error.filename or folder}: {error.strerror}.") from None
    finally:
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """One changing line on a terminal; elsewhere, a line now and then."""
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    if console.is_terminal:
        with console.status("") as status:
            yield lambda message: status.update(Text(message))
        return
    told_at = -float("inf")

    def tell(message: str) -> None:
        nonlocal told_at
        if time.monotonic() - told_at >= _QUIET_S:
            told_at = time.monotonic()
            print(message, file=sys.stderr, flush=True)

    yield tell
