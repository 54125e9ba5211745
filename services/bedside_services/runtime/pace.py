"""How long a loop lets work gather between two batches."""

from dataclasses import dataclass

_BUSY_BEDS = 4


@dataclass
class Pace:
    """A batch costs as much as several of its items, so a busy service gathers for longer.

    One with few beds has nothing to gain by that, and one with a full batch has no time to lose.
    """

    quiet_s: float
    busy_s: float
    full: int
    _gather_s: float | None = None

    @property
    def seconds(self) -> float:
        return self.quiet_s if self._gather_s is None else self._gather_s

    def note(self, items: int, beds: int) -> None:
        """What the last batch held."""
        busy_s = self.busy_s if beds >= _BUSY_BEDS else None
        self._gather_s = 0 if items >= self.full else busy_s
