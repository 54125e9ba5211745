"""The command line. Each command imports what it needs when it runs, so that help is quick."""

import sys

import typer

from bedside.cli import (
    analyze,
    audit,
    beds,
    contacts,
    demo,
    edge,
    home,
    rollouts,
    serve,
    simulate,
    users,
    workshop,
)
from bedside_proto.errors import InputError

app = typer.Typer(
    help="Sleep apnea screening from a sensor mattress. A screening aid, not a medical device.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for module in (analyze, home, demo, edge, serve, simulate, workshop, audit, users):
    app.add_typer(module.commands)
for name, module in {"bed": beds, "contact": contacts, "rollout": rollouts}.items():
    app.add_typer(module.commands, name=name)


@app.callback()
def _before(context: typer.Context) -> None:
    if context.invoked_subcommand in ("audit", "bed", "contact", "rollout", "user"):
        home.operate_running_home()


def main() -> None:
    try:
        app(prog_name="bedside")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
