"""Tables for people, JSON for scripts, and files that only their owner can read."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from google.protobuf.message import Message
    from google.protobuf.timestamp_pb2 import Timestamp


def printable(text: str) -> str:
    """A name can't move the cursor, colour the terminal or start a line of its own."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A row is one line, and is never cut short, so grep and copying work."""
    from rich.cells import cell_len

    lines = [[printable(str(cell)) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (c + " " * (width - cell_len(c)) for c, width in zip(line, widths, strict=True))
        print("  ".join(cells).rstrip())


def print_json(value: Message | Iterable[Message]) -> None:
    from google.protobuf.json_format import MessageToDict

    as_dict = partial(
        MessageToDict, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )
    plain = [*map(as_dict, value)] if isinstance(value, Iterable) else as_dict(value)
    print(json.dumps(plain, indent=2))


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def moment(time: Timestamp) -> str:
    return f"{time.ToDatetime(UTC):%Y-%m-%d %H:%M} UTC" if time.seconds else "never"


@contextmanager
def private_output(path: Path | None) -> Iterator[TextIO]:
    """A new file, which is removed if the block fails; with no path, standard output."""
    if path is None:
        yield sys.stdout
        return
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        raise InputError(f"{path} already exists. Remove it, or choose another name.") from None
    except OSError as error:
        raise InputError(f"{path} can't be written: {error.strerror}.") from None
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            yield file
    except BaseException as error:
        path.unlink()
        if isinstance(error, OSError):
            raise InputError(f"{path} can't be written: {error.strerror}.") from None
        raise
