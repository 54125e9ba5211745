"""Recording files: WFDB, EDF and BDF, Polar HRM, and tables of samples, intervals or beats."""

import os
from pathlib import Path

from bedside_edge.recording import Recording
from bedside_edge.sources.files.edf import is_edf, read_edf
from bedside_edge.sources.files.hrm import is_hrm, read_hrm
from bedside_edge.sources.files.request import FileError, Request
from bedside_edge.sources.files.table.reader import read_table
from bedside_edge.sources.files.text import Text
from bedside_edge.sources.files.wfdb_record import find_header, read_wfdb, refuse_capitals
from bedside_proto.errors import InputError

__all__ = ["read_recording"]


def read_recording(
    path: str | os.PathLike[str],
    *,
    signal: str | None = None,
    rate_hz: float | None = None,
    channel: str | None = None,
) -> Recording:
    """Read one channel of a local file. What is missing from it becomes NaN or a long interval.

    `signal` ("ecg", "bcg" or "rr"), `rate_hz` and `channel` say what the file does not.
    Doubts that don't stop the reading are logged as warnings; the rest raise `InputError`.
    """
    request = Request.checked(Path(path), signal, rate_hz, channel)
    try:
        return _read(request)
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
    text = Text.opened(request, opening)
    return read_hrm(text) if is_hrm(text) else read_table(text)
