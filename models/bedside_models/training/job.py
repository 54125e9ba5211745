"""What the command line asks of a recipe."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path


class LeaveOut(StrEnum):
    PEOPLE = "people"
    DATABASES = "databases"
    BLOCKS = "blocks"  # of time, so each person is on both sides


@dataclass(frozen=True, kw_only=True)
class Job:
    data: Path | None  # holds the public databases, a folder each
    out: Path
    own: Path | None = None  # holds the user's labelled WFDB records
    cache: Path | None = None  # keeps epochs between runs
    sleep: Path | None = None  # an evaluation of the sleep model, with a bundle for each fold
    range_from: Path | None = None  # an evaluation with databases left out, which sets the range
    variant: str | None = None  # one of a recipe's other forms, such as "paper"
    leave_out: LeaveOut = LeaveOut.PEOPLE
    seed: int = 0
    folds: int | None = None  # the recipe's own number unless given
    effort: float = 1.0  # scales the length of training; far below 1 for a trial run
    progress: Callable[[str], None] = lambda message: None

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.effort))

    def staged(self, stage: str) -> "Job":
        """The same job, with its progress told as part of a stage."""
        self.progress(stage)
        return replace(self, progress=lambda message: self.progress(f"{stage}: {message}"))
