"""`bedside analyze`."""

import os
import sys
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from bedside_proto.errors import InputError

commands = typer.Typer()


class SignalKind(StrEnum):
    ECG = "ecg"
    BCG = "bcg"
    RR = "rr"
    SPO2 = "spo2"


SignalOption = Annotated[
    SignalKind | None,
    typer.Option(
        "--signal", case_sensitive=False, help="What the file holds, where it does not say."
    ),
]
RateOption = Annotated[
    float | None, typer.Option(metavar="HZ", help="The sampling rate, where the file has none.")
]
ChannelOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The channel or column to read.")
]


@commands.command()
def analyze(
    file: Annotated[Path, typer.Argument(help="A recording (EDF, WFDB, CSV...) or a folder.")],
    signal: SignalOption = None,
    rate: RateOption = None,
    channel: ChannelOption = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A name from `bedside models`, or a bundle's folder."),
    ] = None,
    spo2: Annotated[
        Path | None,
        typer.Option("--spo2", metavar="FILE", help="An oximeter's recording of the same night."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the night as JSON.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the report here: HTML, JSON, CSV and WFDB."),
    ] = None,
    treatment: Annotated[
        datetime | None,
        typer.Option(
            metavar="DATE",
            formats=["%Y-%m-%d"],
            help="For a folder: the evening on which a treatment began, as in 2026-03-01.",
        ),
    ] = None,
) -> None:
    """Score a recording minute by minute and grade the night, or do so for a whole folder."""
    if os.path.isdir(file):  # noqa: PTH112 (Path's own raises on a name that is too long)
        if out is None:
            raise InputError(f"{file} is a folder. To analyse all that it holds, add --out DIR.")
        if spo2 is not None:
            raise InputError("--spo2 goes with one night's recording. Leave it out for a folder.")
        from bedside.folder.workers import prepare_workers

        prepare_workers("bedside.analysis", "bedside.folder.job", "wfdb")
        from bedside.folder.job import Options
        from bedside.folder.terminal import analyze_folder

        options = Options(model, signal, rate, channel)
        began = treatment.date() if treatment else None
        analyze_folder(file, out, options, treatment=began, as_json=as_json)
        return
    if treatment:
        raise InputError("--treatment compares the nights of a folder. Leave it out for one file.")
    from bedside import analysis
    from bedside.logs import log_as_text

    log_as_text()
    night = analysis.analyze(
        file, model=model, signal=signal, rate_hz=rate, channel=channel, spo2=spo2
    )
    if out is not None:
        from bedside_services.report.files import write_report

        for path in write_report(night, out):
            print(f"Wrote {path}", file=sys.stderr)
    if as_json:
        from bedside_services.report.formats import to_json

        print(to_json(night))
    else:
        from bedside.summary import print_summary

        print_summary(night)
