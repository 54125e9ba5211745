"""What the operator's commands share."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli.extras import require_extras
from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from bedside.operating.client import Control

NEEDS = "Needs a running `bedside home`, or BEDSIDE_CONTROL and BEDSIDE_OPERATOR_TOKEN."

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
BedId = Annotated[str, typer.Argument(metavar="BED", help="The bed's id.")]


def control() -> AbstractContextManager["Control"]:
    require_extras("cloud")
    from bedside.operating.client import connect

    return connect()


def assignments(given: list[str] | None, example: str) -> dict[str, str]:
    pairs = [one.partition("=") for one in given or []]
    for name, equals, _ in pairs:
        if not equals:
            raise InputError(f"{name!r} has no value. Write it as in {example}.")
    return {name.strip(): value.strip() for name, _, value in pairs}
