"""A clear message for a command whose extra is not installed."""

from importlib.util import find_spec

from bedside_proto.errors import InputError

_MARKER_MODULES = {"edge": "serial", "cloud": "psycopg", "train": "torch"}


def require_extras(*extras: str) -> None:
    if missing := [extra for extra in extras if find_spec(_MARKER_MODULES[extra]) is None]:
        raise InputError(
            f"This command needs more than the base install. In a checkout of Bedside, run: "
            f"pip install '.[{','.join(missing)}]'"
        )
