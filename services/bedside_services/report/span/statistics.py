"""What several nights say together, and what they leave unsaid."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import median, quantiles

from bedside_models.night.grade import MIN_SCORED_MINUTES, Severity, range_of, severity_of
from bedside_models.night.summary import NightSummary
from bedside_services.report.span.rows import NightRow

_FEWEST_FOR_QUARTILES = 4


@dataclass(frozen=True)
class Pooled:
    """The graded nights of a span."""

    nights: int
    ahi: float  # the median
    ahi_range: tuple[float, float] | None  # for the true figure; narrower than one night's
    quartiles: tuple[float, float] | None
    extremes: tuple[float, float]
    grades: Counter[Severity]
    sleep_minutes: float | None  # the median

    @property
    def severity(self) -> Severity:
        return severity_of(self.ahi)


def pool(nights: Sequence[NightRow | NightSummary]) -> Pooled | None:
    """None if no night has a grade."""
    graded = [(night, night.ahi) for night in nights if night.ahi is not None]
    if not graded:
        return None
    ahis = [ahi for _, ahi in graded]
    spreads = [sqrt(n.ahi_high) - sqrt(ahi) for n, ahi in graded if n.ahi_high is not None]
    quartiles = quantiles(ahis, method="inclusive") if len(ahis) >= _FEWEST_FOR_QUARTILES else None
    return Pooled(
        nights=len(ahis),
        ahi=median(ahis),
        ahi_range=range_of(median(ahis), median(spreads), len(ahis)) if spreads else None,
        quartiles=(quartiles[0], quartiles[2]) if quartiles else None,
        extremes=(min(ahis), max(ahis)),
        grades=Counter(map(severity_of, ahis)),
        sleep_minutes=known_median(night.sleep_minutes for night, _ in graded),
    )


@dataclass(frozen=True)
class PooledOxygen:
    """The medians of the nights that have oxygen, graded or not, and the lowest of them all."""

    nights: int
    mean: float | None
    lowest: float
    below_90_min: float | None
    odi3: float | None
    odi4: float | None


def pool_oxygen(rows: Sequence[NightRow]) -> PooledOxygen | None:
    lows = [row.spo2_lowest for row in rows if row.spo2_lowest is not None]
    if not lows:
        return None
    return PooledOxygen(
        nights=len(lows),
        mean=known_median(row.spo2_mean for row in rows),
        lowest=min(lows),
        below_90_min=known_median(row.below_90_min for row in rows),
        odi3=known_median(row.odi3 for row in rows),
        odi4=known_median(row.odi4 for row in rows),
    )


def known_median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None


def why_ungraded(row: NightRow) -> str:
    """In a few words, from the figures: a stored night keeps no reason."""
    if row.unreadable_minutes:
        return "rhythm unreadable"
    if (row.scored_minutes or 0) < MIN_SCORED_MINUTES:
        return "poor signal" if (row.signal_minutes or 0) >= MIN_SCORED_MINUTES else "too short"
    return "model gives no AHI" if row.sleep_minutes else "too little sleep"
