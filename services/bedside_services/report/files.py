"""The report's files, by format, and writing them to a folder."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bedside_models.night.result import Night
from bedside_proto.errors import InputError
from bedside_services.report.annotations import to_apn
from bedside_services.report.formats import to_csv, to_json
from bedside_services.report.page import to_html

_MAX_STEM = 50  # characters of up to four bytes, within a file name's 255


@dataclass(frozen=True)
class Format:
    label: str
    media_type: str
    render: Callable[[Night], bytes]


FORMATS = {
    "html": Format("Page", "text/html", lambda night: to_html(night).encode(errors="replace")),
    "json": Format("JSON", "application/json", lambda night: to_json(night).encode()),
    "csv": Format("CSV", "text/csv", lambda night: to_csv(night).encode(errors="replace")),
    "apn": Format("WFDB", "application/octet-stream", to_apn),
}


def write_report(night: Night, folder: Path | str, *, stem: str | None = None) -> list[Path]:
    """Write the page, JSON, CSV and WFDB annotations, and return their paths, the page first."""
    contents = {
        Path(folder) / f"{stem or report_stem(night.name)}-report.{suffix}": form.render(night)
        for suffix, form in FORMATS.items()
        if night.minutes or suffix != "apn"  # WFDB has no empty annotation file
    }
    return write_files(folder, contents)


def write_files(folder: Path | str, contents: dict[Path, bytes]) -> list[Path]:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"The report can't be written to {error.filename or folder}: {error.strerror}. "
            "Choose another folder."
        ) from error
    return list(contents)


def report_stem(name: str) -> str:
    """Safe in a path. With "-report" after it, it never replaces the recording or its labels."""
    bare = re.sub(r"\.[A-Za-z][A-Za-z0-9]{1,3}$", "", unicodedata.normalize("NFC", name))
    return re.sub(r"\W+", "-", bare).strip("-")[:_MAX_STEM] or "night"
