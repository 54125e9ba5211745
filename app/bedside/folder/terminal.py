"""A folder's analysis in the terminal: progress on standard error, results on standard output."""

import json
import sys
from datetime import date
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from bedside.folder.job import Options, Outcome
from bedside.folder.run import plan_jobs, run_jobs
from bedside_proto.errors import InputError
from bedside_services.report import words
from bedside_services.report.formats import NOTICE
from bedside_services.report.span.nights_csv import plain_fields
from bedside_services.report.span.rows import NightRow

_NAME_WIDTH = 40


def analyze_folder(
    folder: Path, out: Path, options: Options, *, treatment: date | None, as_json: bool
) -> None:
    jobs = plan_jobs(folder, out, options)
    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with bar:
        task = bar.add_task("", total=len(jobs))

        def done(outcome: Outcome) -> None:
            bar.advance(task)
            if not console.is_terminal:
                name = outcome.rows[0].name
                console.print(_printable(f"{bar.tasks[0].completed:.0f}/{len(jobs)} {name}"))
            for warning in outcome.warnings:
                console.print(_printable(f"Warning: {warning}"))

        result = run_jobs(jobs, title=folder.resolve().name, treatment=treatment, done=done)
    if as_json:
        print(json.dumps([plain_fields(row) for row in result.rows], allow_nan=False))
    else:
        width = min(_NAME_WIDTH, max(len(row.name) for row in result.rows))
        print(*(_printable(_line(row, width)) for row in result.rows), "", NOTICE, sep="\n")
    if not result.read:
        raise InputError(f"No file in {folder} could be read. {result.table} has the causes.")
    console.print(_printable(f"Wrote {words.count(result.read, 'report')} and {result.table}"))
    if result.doctor:
        console.print(_printable(f"Wrote the report for the doctor, {result.doctor}"))
    else:
        console.print("No recording has a date, so there is no report for the doctor.")
    if result.unread:
        console.print(f"{words.count(result.unread, 'file')} could not be read.")


def _line(row: NightRow, width: int) -> str:
    opening = f"{row.name:{width}}  " + (f"{row.night}  " if row.night else "")
    if row.ahi is None:
        return f"{opening}{'not graded' if row.recorded_minutes else 'not read'}: {row.reason}"
    figures = f"AHI about {words.events(row.ahi)}, over {words.duration(row.sleep_minutes or 0)}"
    return f"{opening}{row.severity:8}  {figures} of sleep{' (simulated)' * row.simulated}"


def _printable(text: str) -> str:
    """A file's name can hold a terminal's control codes, or bytes that are no text."""
    shown = "".join(c if c.isprintable() else "?" for c in text.replace("\xa0", " "))
    return shown.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding)
