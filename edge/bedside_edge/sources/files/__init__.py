"""Recording files: one module or folder for each format, and what their readers share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from bedside_edge.recording import Recording, Spo2
from bedside_edge.sources.files.edf.header import is_edf
from bedside_edge.sources.files.edf.reader import read_edf
from bedside_edge.sources.files.eight_sleep import is_eight_sleep, read_eight_sleep
from bedside_edge.sources.files.hrm import is_hrm, read_hrm
from bedside_edge.sources.files.o2ring import is_o2ring, read_o2ring
from bedside_edge.sources.files.request import FileError, NoChannelError, Request
from bedside_edge.sources.files.table.reader import read_table
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.wfdb.header import find_header, refuse_capitals
from bedside_edge.sources.files.wfdb.reader import read_wfdb
from bedside_proto.errors import InputError

__all__ = ["find_oxygen", "read_oxygen", "read_recording"]


def read_recording(
    path: str | os.PathLike[str],
    *,
    signal: str | None = None,
    rate_hz: float | None = None,
    channel: str | None = None,
) -> Recording:
    """Read one channel of a local file. What is missing from it becomes NaN or a long interval.

    The heart is preferred: a file gives its SpO2 only if it has no usable ECG, BCG or intervals.
    `signal` ("ecg", "bcg", "rr" or "spo2"), `rate_hz` and `channel` say what the file does not.
    Doubts that don't stop the reading are logged as warnings; the rest raise `InputError`.
    """
    request = Request.checked(Path(path), signal, rate_hz, channel)
    with _errors_named(request):
        return _read(request)


def read_oxygen(
    path: str | os.PathLike[str], *, rate_hz: float | None = None, channel: str | None = None
) -> Spo2:
    """Read the SpO2 of an oximeter's file, or of any other that has such a channel."""
    return _oxygen(Request.checked(Path(path), "spo2", rate_hz, channel))


def find_oxygen(path: str | os.PathLike[str]) -> Spo2 | None:
    """The channel labelled as SpO2 beside the one that `read_recording` gave, if there is one.

    A channel that can't be read costs a warning, so that the heart is still scored.
    """
    request = Request.checked(Path(path), "spo2", None, None)
    try:
        return _oxygen(replace(request, beside=True))
    except NoChannelError:
        return None
    except InputError as error:
        request.warn(f"is scored without its oxygen. {error}")
        return None


def _oxygen(request: Request) -> Spo2:
    with _errors_named(request):
        recording = _read(request)
    if not isinstance(recording, Spo2):
        raise request.lacks("has no SpO2 channel.")
    return recording


@contextmanager
def _errors_named(request: Request) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"{request.path}: {error}") from None
    except OSError as error:
        raise request.error(f"can't be read: {error.strerror or error}.") from None
    except MemoryError:
        raise request.error("does not fit in this machine's memory. Split it.") from None


def _read(request: Request) -> Recording:
    path = request.path
    if header := find_header(path):
        return read_wfdb(request, header)
    if not path.exists():
        raise request.error("does not exist. Check the path.")
    if not path.is_file():
        raise request.error(f"is {'a folder' if path.is_dir() else 'not a file'}. Pass one file.")
    refuse_capitals(request)
    with path.open("rb") as file:
        opening = file.read(4096)
    if not opening:
        raise request.error("is empty. Export or copy it again.")
    if is_edf(path, opening):
        return read_edf(request)
    if is_o2ring(path, opening):
        return read_o2ring(request)
    if is_eight_sleep(opening):
        return read_eight_sleep(request)
    text = Text.opened(request, opening)
    return read_hrm(text) if is_hrm(text) else read_table(text)
