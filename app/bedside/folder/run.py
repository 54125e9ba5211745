"""A folder in; each night's report, the table of nights and the report for the doctor out."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bedside.folder.job import Job, Options, Outcome, score_and_report, unread
from bedside.folder.recordings import DOCTOR_FILE, TABLE_FILE, find_recordings, report_stems
from bedside.folder.workers import on_every_core
from bedside_models.bundle import load_spec
from bedside_proto.errors import InputError
from bedside_services.report.files import write_files
from bedside_services.report.span.doctor import DoctorReport, Treatment, doctor_html, worst_first
from bedside_services.report.span.nights_csv import COLUMNS, to_nights_csv
from bedside_services.report.span.rows import NightRow, one_a_night

_DIED = "The process that read it was stopped, most likely for want of memory. Split the file."


@dataclass(frozen=True)
class FolderResult:
    rows: list[NightRow]
    read: int  # recordings
    unread: int
    table: Path
    doctor: Path | None  # None if no night is dated


def plan_jobs(folder: Path, out: Path, options: Options) -> list[Job]:
    """What would fail every file is refused here, before any is read."""
    if options.model is not None:
        load_spec(options.model)
    paths = find_recordings(folder, out)
    if paths in ([], [folder]):
        raise InputError(f"{folder} holds no files that can be read. Check the path.")
    if (out / TABLE_FILE).resolve() in map(Path.resolve, paths):
        with (out / TABLE_FILE).open("rb") as file:
            if not file.readline(1000).startswith(",".join(COLUMNS[:4]).encode()):
                raise InputError(f"{out / TABLE_FILE} would be overwritten. Choose another --out.")
    write_files(out, {})
    names = [path.relative_to(folder).as_posix() for path in paths]
    return [
        Job(path, name, stem, out, options)
        for path, name, stem in zip(paths, names, report_stems(names), strict=True)
    ]


def run_jobs(
    jobs: list[Job], *, title: str, treatment: date | None, done: Callable[[Outcome], None]
) -> FolderResult:
    """`done` is called as each recording ends."""
    outcomes = {}
    for job, outcome in on_every_core(score_and_report, jobs):
        outcomes[job.name] = outcome or unread(job, _DIED)
        done(outcomes[job.name])
    rows = [row for job in jobs for row in outcomes[job.name].rows]
    out = jobs[0].out
    contents = {out / TABLE_FILE: to_nights_csv(rows)}
    if nights := one_a_night(rows):
        worst = next((row for _, row in worst_first(nights)), None)
        report = DoctorReport(
            name=title,
            first=min(nights),
            last=max(nights),
            nights=nights,
            worst=(worst, outcomes[worst.name].sleeps[worst.sleep - 1]) if worst else None,
            treatment=Treatment(treatment) if treatment else None,
            left_out=len(rows) - len(nights),
        )
        contents[out / DOCTOR_FILE] = doctor_html(report).encode(errors="replace")
    write_files(out, contents)
    read = sum(outcome.read for outcome in outcomes.values())
    return FolderResult(
        rows, read, len(jobs) - read, out / TABLE_FILE, out / DOCTOR_FILE if nights else None
    )
