"""The demo from start to end, and what it prints."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.text import Text

from bedside.demo.beds import DemoBed
from bedside.demo.playback import Playback, last_bedtime
from bedside.demo.services import CANDIDATE, DemoServices
from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import LocalCloud, local_cloud
from bedside.summary import verdict_line
from bedside_services.report.files import write_report
from bedside_services.report.formats import NOTICE
from bedside_services.rules.calendar import night_of
from bedside_services.store.beds.addresses import parse_address
from bedside_services.store.beds.contacts import add_contact
from bedside_services.store.beds.records import Bed, add_bed
from bedside_services.store.minutes.progress import read_progress
from bedside_services.store.nights.reports import load_report

_out = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
_err = Console(highlight=False, markup=False, emoji=False, soft_wrap=True, stderr=True)


def run_demo(beds: Sequence[DemoBed], reports: Path, *, keep_serving: bool) -> None:
    start = last_bedtime(beds)
    _err.print("Starting PostgreSQL and the services on loopback ...")
    with webhook_receiver(_print_message) as webhook, local_cloud(start) as cloud:
        services = DemoServices(cloud, operated=keep_serving)
        with cloud.database.transaction() as conn:
            for demo in beds:
                add_bed(conn, demo.bed, start)
                add_contact(conn, demo.bed.id, "Caregiver", [parse_address("webhook", webhook)])
        playback = Playback(cloud, services.ingest, beds, start)
        services.wait_until_ready()
        _play(playback, start)
        _out.print()
        for demo in beds:
            _report(cloud, demo.bed, start, reports)
        _out.print(f"\n{NOTICE}", style="dim")
        if keep_serving:
            _print_next_steps(services)
            playback.play_empty_beds()


def _play(playback: Playback, start: datetime) -> None:
    columns = TextColumn("Playing the night"), BarColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=_err, transient=True, disable=not _err.is_terminal) as bar:
        task = bar.add_task("earlier nights", total=playback.minutes)
        playback.send_earlier_nights()
        for played in playback.play():
            clock = f"{start + timedelta(minutes=played):%H:%M}"
            bar.update(task, completed=played, description=clock)
            if not _err.is_terminal and played % 120 == 0:
                _err.print(f"Played {played} of {playback.minutes} minutes, to {clock} UTC")


def _print_message(message: dict[str, Any]) -> None:
    line = Text.assemble(("Webhook received: ", "yellow"), message["title"])
    # On a terminal, only the progress bar's own console can print above the bar.
    (_err if _out.is_terminal and _err.is_terminal else _out).print(line)


def _report(cloud: LocalCloud, bed: Bed, start: datetime, folder: Path) -> None:
    first, last = night_of(start, bed.zone), night_of(cloud.clock(), bed.zone)
    with cloud.database.transaction() as conn:
        stored = read_progress(conn, bed.id, start, cloud.clock()).stored_minutes
        dates = [first + timedelta(days=days) for days in range((last - first).days + 1)]
        nights = {date: night for date in dates if (night := load_report(conn, bed, date))}
    for date, night in nights.items():
        page, *_ = write_report(night, folder / str(date) if len(nights) > 1 else folder)
        _out.print(verdict_line(night))
        _out.print(f"  Report: {page}", style="dim")
    _out.print(f"  {stored} minutes stored", style="dim")


def _print_next_steps(services: DemoServices) -> None:
    _out.print(Text.assemble("\nOpen the portal, signed in: ", (services.open_portal(), "bold")))
    _out.print(f"\n{CANDIDATE} ran in shadow. To compare it, and to operate, in another terminal:")
    variables = (f"BEDSIDE_{name.upper()}={value}" for name, value in services.operator.items())
    _out.print(f"  export {' '.join(variables)}\n  bedside rollout status")
    _out.print("\nPress Ctrl-C to stop.")
