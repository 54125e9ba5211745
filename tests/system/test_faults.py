import pytest

from benchmarks.faults.__main__ import run
from benchmarks.faults.night import Plan


@pytest.mark.timeout(600)
def test_a_night_of_kills_outages_and_floods_loses_nothing():
    plan = Plan(
        live_beds=6,
        returning_beds=12,
        backlog_min=200,
        tick_s=0.1,
        inference_down_min=12,
        outage_s=0,
        time_outs_s=2,
    )
    figures = run(plan)  # it checks every minute, verdict and alert

    assert figures["calls"]["UNAVAILABLE"] > 0
    assert figures["calls"]["rogue RESOURCE_EXHAUSTED"] > 0
    assert figures["alerts due"] >= 3
    assert figures["live rounds scored ahead of the backlog"] > 0
    assert sum(name.startswith("seconds to recover") for name in figures) == 7
