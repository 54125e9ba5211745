"""Which files of a folder are recordings, and what each one's report is called."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, count
from pathlib import Path

from bedside_services.report.files import report_stem

TABLE_FILE = "nights.csv"
DOCTOR_FILE = "doctor.html"

_OUR_REPORT = re.compile(r"(.+-report)\.(html|json|csv|apn)")
_LITTER = {"thumbs.db", "desktop.ini", "__macosx"}
# WFDB lets an annotation file have any suffix, so beside a header only these stand alone.
_STANDALONE = {".bdf", ".csv", ".edf", ".hrm", ".raw", ".tsv", ".txt", ".vld"}
_MAX_HEADER_BYTES = 1 << 20


def find_recordings(folder: Path, out: Path | None = None) -> list[Path]:
    """Subfolders included, in the order of their names. A WFDB record counts once, by its header.

    A subfolder that can't be listed is returned itself, so that it is reported.
    """
    found: list[Path] = []
    seen = set() if out is None or out.resolve() == folder.resolve() else {out.resolve()}
    for root, folders, names in os.walk(
        folder, onerror=lambda error: found.append(Path(error.filename)), followlinks=True
    ):
        here = Path(root)
        if here.resolve() in seen:  # the reports' own folder, or a link that leads back
            folders.clear()
            continue
        seen.add(here.resolve())
        folders[:] = sorted(filter(_is_shown, folders))
        shown = set(filter(_is_shown, names))
        found.extend(here / name for name in shown - _our_own(shown) - set(_parts(here, shown)))
    return sorted(found)


def report_stems(names: Iterable[str]) -> list[str]:
    """One for each name, different even where the file system ignores case."""
    stems: dict[str, str] = {}
    for stem in map(report_stem, names):
        choices = chain([stem], (f"{stem}-{number}" for number in count(2)))
        free = next(choice for choice in choices if choice.casefold() not in stems)
        stems[free.casefold()] = free
    return list(stems.values())


def _is_shown(name: str) -> bool:
    return not name.startswith(".") and name.lower() not in _LITTER


def _our_own(names: set[str]) -> set[str]:
    """What an earlier run wrote here."""
    reports = {
        name
        for name in names
        if (match := _OUR_REPORT.fullmatch(name))
        and {f"{match[1]}.html", f"{match[1]}.json"} <= names
    }
    return reports | {TABLE_FILE, DOCTOR_FILE} if reports else set()


def _parts(folder: Path, names: set[str]) -> Iterator[str]:
    """The signal files, annotations and segments of the WFDB records in a folder."""
    records = {name.removesuffix(".hea") for name in names if name.endswith(".hea")}
    for path in map(Path, names):
        if path.stem in records and path.suffix.lower() not in {".hea", *_STANDALONE}:
            yield path.name
    for record in records:
        for named in _named_in(folder / f"{record}.hea"):
            yield from {named, f"{named}.hea"} - {f"{record}.hea"}


def _named_in(header: Path) -> list[str]:
    """After the record's own line, each line of a header begins with a file or a segment."""
    if not header.is_file():
        return []
    try:
        with header.open(encoding="latin-1") as file:
            lines = [line.split() for line in file.read(_MAX_HEADER_BYTES).splitlines()]
    except OSError:
        return []  # its reader will say why
    return [line[0] for line in lines if line and not line[0].startswith("#")][1:]
