"""Downloads PhysioNet's databases, resuming where it stopped and checking every file."""

import hashlib
import re
from collections.abc import Callable, Sequence
from http import HTTPStatus
from pathlib import Path

import httpx

from bedside_models.training.datasets import hugcdn
from bedside_proto.errors import InputError

PHYSIONET = "https://physionet.org/files"

# The files that Bedside reads. None may name a folder, so a list can't write outside its own.
_WANTED = {
    "apnea-ecg": r"[abcx]\d\d\.(hea|dat|apn|qrs)|additional-information\.txt",
    "ucddb": r"ucddb\d{3}(\.rec|_respevt\.txt|_stage\.txt)|SubjectDetails\.xls",
    "nsr2db": r"nsr\d{3}\.(hea|ecg)",
    "chf2db": r"chf\d{3}\.(hea|ecg)",
    "afdb": r"\d{5}\.(hea|atr|qrs|qrsc)",
    "mitdb": r"\d{3}\.(hea|dat|atr)",
    "nstdb": r"\w+\.(hea|dat|atr)",
}
_FOR_TRAINING = ("apnea-ecg", "ucddb")
_VERSION = "1.0.0"  # of each of them
_CHECKSUMS = "SHA256SUMS.txt"
_LINE = re.compile(r"^([0-9a-f]{64}) +\*?(\S+)\s*$", re.MULTILINE)
_ATTEMPTS = 4
_TIMEOUT_S = 60


def checked_names(names: Sequence[str] | None) -> Sequence[str]:
    for name in names or ():
        if name not in _WANTED:
            raise InputError(f"Can't fetch {name!r}. Choose from {', '.join(_WANTED)}.")
    return names or _FOR_TRAINING


def hugcdn_advice(data: Path) -> str:
    if (data / hugcdn.NAME / "RR").is_dir():
        return ""
    return (
        "HuGCDN2014-OXI is not on PhysioNet. To train on it too, get it from "
        f"https://doi.org/10.17632/cdxs63gdzc.1 and put RR, SAT and LABELS in "
        f"{data / hugcdn.NAME}.\n"
    )


def fetch(name: str, data: Path, mirror: str, progress: Callable[[str], None]) -> int:
    """Bring `data/name` up to date, and give the number of its files."""
    address = f"{mirror.rstrip('/')}/{name}/{_VERSION}/"
    try:
        with httpx.Client(base_url=address, follow_redirects=True, timeout=_TIMEOUT_S) as client:
            listed = _LINE.findall(client.get(_CHECKSUMS).raise_for_status().text)
            sums = {file: digest for digest, file in listed if re.fullmatch(_WANTED[name], file)}
            if not sums:
                raise InputError(f"{address}{_CHECKSUMS} lists no file of {name}. Check --mirror.")
            (data / name).mkdir(parents=True, exist_ok=True)
            for count, (file, digest) in enumerate(sums.items(), 1):
                stage = f"{name}: file {count} of {len(sums)}, {file}"
                progress(stage)
                _fetch_file(client, data / name / file, digest, stage, progress)
    except httpx.HTTPStatusError as error:
        raise InputError(
            f"{error.request.url} answered {error.response.status_code} "
            f"{error.response.reason_phrase}. Run the command again later to resume."
        ) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise InputError(
            f"Can't download from {address}: {error}. Run the command again to resume."
        ) from None
    return len(sums)


def _fetch_file(
    client: httpx.Client, path: Path, digest: str, stage: str, progress: Callable[[str], None]
) -> None:
    if path.is_file() and _digest(path) == digest:
        return
    part = path.with_name(f"{path.name}.part")
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            _download(client, part, lambda size: progress(f"{stage}, {size / 1e6:.1f} MB"))
        except httpx.TransportError:
            if attempt == _ATTEMPTS:
                raise
            continue
        if _digest(part) == digest:
            part.replace(path)
            return
        part.unlink()
    raise InputError(
        f"{path.name} does not match its published checksum, so it was not kept. "
        "Try again later, or from another --mirror."
    )


def _download(client: httpx.Client, part: Path, tell_size: Callable[[int], None]) -> None:
    held = part.stat().st_size if part.is_file() else 0
    # A range counts the bytes as sent, so they must not be compressed.
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {})
    with client.stream("GET", part.stem, headers=headers) as response:
        if held and response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # all of it is here already
        resumed = response.raise_for_status().status_code == HTTPStatus.PARTIAL_CONTENT
        with part.open("ab" if resumed else "wb") as file:
            for chunk in response.iter_bytes():
                file.write(chunk)
                tell_size(file.tell())


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
