"""One recording of a folder, as a worker scores it."""

import logging
import warnings
from dataclasses import dataclass, field, replace
from logging.handlers import BufferingHandler
from pathlib import Path
from sys import maxsize

from bedside_models.night.result import Night
from bedside_proto.errors import InputError
from bedside_services.report.files import write_report
from bedside_services.report.span.rows import NightRow, each_sleep, recorded_rows


@dataclass(frozen=True)
class Options:
    """As `bedside.analyze` takes them."""

    model: str | None = None
    signal: str | None = None
    rate_hz: float | None = None
    channel: str | None = None
    spo2: Path | None = None


@dataclass(frozen=True)
class Job:
    path: Path
    name: str  # its path within the folder
    stem: str
    out: Path
    options: Options


@dataclass(frozen=True)
class Outcome:
    rows: list[NightRow]
    warnings: list[str] = field(default_factory=list)
    read: bool = True
    sleeps: list[Night] = field(default_factory=list)  # one for each row, if they are dated


def unread(job: Job, reason: str) -> Outcome:
    return Outcome([NightRow(name=job.name, reason=reason)], read=False)


def score_and_report(job: Job) -> Outcome:
    """Only a report that can't be written raises, since every other would fail too."""
    try:
        night, doubts = score_file(job.path, job.name, job.options)
    except InputError as error:
        return unread(job, str(error))
    write_report(night, job.out, stem=job.stem)
    # For the worst night's timeline. With only their minutes, years of them fit in memory.
    bare = replace(night, beats_s=night.beats_s[:0], spo2=None)
    sleeps = each_sleep(bare) if night.start else []
    return Outcome(recorded_rows(night), doubts, sleeps=sleeps)


def score_file(path: Path, name: str, options: Options) -> tuple[Night, list[str]]:
    """The night and the warnings about it. Any failure is an `InputError`."""
    from bedside import analysis  # only a worker needs the signal code

    def short(message: object) -> str:
        """It may be passed on, and should not say where on the disk the file lies."""
        text = str(message).replace(str(path), name)
        return text.replace(str(options.spo2), options.spo2.name) if options.spo2 else text

    logged = BufferingHandler(maxsize)
    logging.getLogger().addHandler(logged)
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            night = analysis.analyze(path, **vars(options))
    except InputError as error:
        raise InputError(short(error)) from None
    except MemoryError:
        raise InputError(f"{name} needs more memory than there is for it. Split it.") from None
    except Exception as error:  # a fault of ours, which must not cost the other nights
        raise InputError(short(f"Bedside failed on {name}: {error!r}. Please report it.")) from None
    finally:
        logging.getLogger().removeHandler(logged)
    doubts = [short(record.getMessage()) for record in logged.buffer]
    return replace(night, name=name), doubts + [f"{name}: {w.message}" for w in caught or []]
