"""Time-stamped samples, laid on an even grid whose rate is measured from the stamps."""

from dataclasses import dataclass

import numpy as np

from bedside_edge.recording import check_duration
from bedside_edge.sources.files.plan import SAME_RATE, Plan, plan_samples
from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.timing import clock
from bedside_proto.arrays import FloatArray, IntArray
from bedside_proto.epoch import Sensor

_STALL_S = 10  # Bluetooth and USB can hold samples back for seconds, and then deliver them all
_LEAST_GAP_S = 0.0015  # above the rounding of a millisecond clock
_MAX_DRIFT_S = 1.0  # between the grid and the stamps; a sixtieth of an epoch
_KNOT_S = 20  # stamps are averaged over this long to follow a drifting rate


@dataclass(frozen=True)
class Grid:
    plan: Plan
    samples: FloatArray
    first_s: float  # the clock's time at the first sample


@dataclass(frozen=True)
class _Fit:
    period_s: float
    first_s: float
    jump_rows: IntArray
    jumps_s: FloatArray
    drift_s: FloatArray  # of each anchor from the fitted line


def place_samples(
    request: Request,
    named: Sensor | None,
    samples: FloatArray,
    anchors: clock.Anchors,
    step_s: float,
    stated_hz: float | None,
) -> Grid:
    # Gaps bend the first estimate, and a bent estimate hides small gaps.
    period_s = _fitted(anchors, _steady_period_s(anchors, step_s)).period_s
    fit = _fitted(anchors, period_s if period_s > 0 else step_s)
    if not 0 < fit.period_s < np.inf:
        raise request.error("has times that don't advance. Correct them, or delete their column.")
    duration_s = len(samples) * fit.period_s
    rate_hz = float(f"{1 / fit.period_s:.7g}")
    if stated_hz and abs(stated_hz / rate_hz - 1) * duration_s < _MAX_DRIFT_S:
        rate_hz = stated_hz
    elif stated_hz and not request.rate_hz and abs(stated_hz / rate_hz - 1) > SAME_RATE:
        request.warn(f"states {stated_hz:g} Hz, but is read at the {rate_hz:.5g} Hz of its times.")
    elif abs(round(rate_hz) - rate_hz) * duration_s < 0.5:  # under half a sample in all
        rate_hz = round(rate_hz) or rate_hz

    gaps_s = np.maximum(fit.jumps_s, 0)
    plan = plan_samples(request, named, rate_hz, len(samples))
    check_duration(duration_s + gaps_s.sum())
    clock.warn_of_resets(request, fit.jumps_s)
    missing = np.diff(np.rint(np.cumsum(gaps_s) * rate_hz), prepend=0).astype(np.int64)
    spread = plan.with_gaps(samples, fit.jump_rows, missing)
    if not request.rate_hz:
        shifts = np.append(0, np.cumsum(missing))
        spread = _following_drift(plan, spread, anchors.rows, fit, shifts)
    return Grid(plan, spread, fit.first_s)


def _steady_period_s(anchors: clock.Anchors, step_s: float) -> float:
    """Better than `step_s` where a clean clock has many gaps; in bursts it means nothing."""
    steps_s = np.diff(anchors.times_s[:200_000]) / np.diff(anchors.rows[:200_000])
    median_s = np.median(steps_s)
    steady = abs(steps_s - median_s) < 0.6 * median_s
    return (
        float(steps_s[steady].mean()) if steady.mean() > 0.85 and median_s > step_s / 2 else step_s
    )


def _fitted(anchors: clock.Anchors, period_s: float) -> _Fit:
    lag = clock.lag_s(anchors, np.multiply(anchors.rows, period_s, dtype=np.float64))
    first_s = float(lag[0])
    window = _anchors_in(_STALL_S, anchors.rows, period_s)
    at, jumps_s = clock.find_jumps(lag, window, max(0.75 * period_s, _LEAST_GAP_S))
    lag -= np.repeat(np.append(0, np.cumsum(jumps_s)), np.diff([0, *at, len(lag)]))
    lag -= lag.mean()
    centred = anchors.rows - anchors.rows.mean()
    slope_s = float(centred @ lag / (centred @ centred))
    lag -= slope_s * centred
    return _Fit(period_s + slope_s, first_s, anchors.rows[at], jumps_s, lag)


def _anchors_in(span_s: float, rows: IntArray, period_s: float) -> int:
    return int(np.clip(span_s / period_s * len(rows) / (rows[-1] - rows[0]), 2, len(rows)))


def _following_drift(
    plan: Plan, spread: FloatArray, rows: IntArray, fit: _Fit, shifts: IntArray
) -> FloatArray:
    """Drop or repeat single samples where the rate wanders. Interpolation would blunt the QRS."""
    size = _anchors_in(_KNOT_S, rows, fit.period_s)
    count = len(rows) // size
    drift_s = np.median(fit.drift_s[: count * size].reshape(count, size), axis=1)
    if np.ptp(drift_s) < _MAX_DRIFT_S:
        return spread
    plan.request.warn(
        f"has an unsteady rate, {np.ptp(drift_s):.3g} s off its times at worst. "
        "It is stretched to fit them."
    )
    knots = rows[size // 2 :: size][:count]
    knots = knots + shifts[np.searchsorted(fit.jump_rows, knots, side="right")]
    # The drift at the two ends continues that of their neighbours.
    slopes = np.diff(drift_s)[[0, -1]] / np.diff(knots)[[0, -1]]
    ends = np.array([0, len(spread)])
    first_s, last_s = drift_s[[0, -1]] + slopes * (ends - knots[[0, -1]])
    knots = np.array([0, *knots, len(spread)])
    due = np.maximum.accumulate(
        knots + (np.array([first_s, *drift_s, last_s]) - first_s) * plan.rate_hz
    )
    if due[-1] > 2 * len(spread):
        raise plan.request.error("has times too uneven to give a rate. Pass it, as in --rate 250.")
    picks = np.interp(np.arange(max(1, round(due[-1]))), due, knots)
    return spread[np.minimum(np.rint(picks).astype(np.int64), len(spread) - 1)]
