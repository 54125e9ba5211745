"""What a household is told of whole days, and of hearts that can't be read.

The shipped models have learnt from some of these recordings. These tests hold that the parts work
together; `benchmarks/grades.py` has the figures on strangers.
"""

import json

import numpy as np
import pytest

import bedside
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.training.datasets import afdb, nsr2db
from bedside_models.training.datasets.wfdb_records import read_qrs
from bedside_services.report.formats import to_json
from bedside_services.report.page import to_html
from tests.pages import Page
from tests.parity.nights import real_beats


def joined(*parts_s):
    """Each part is some intervals."""
    return bedside.Beats(np.cumsum(np.concatenate(parts_s)))


@pytest.fixture(scope="module")
def waking_s(data):
    day_s = nsr2db.daytime_intervals_s(read_qrs(data / "nsr2db/nsr002.ecg").times_s)
    return day_s[np.cumsum(day_s) < 5 * 3600]


def test_a_healthy_mans_day_and_night_is_one_sleep_and_normal(data):
    night = bedside.analyze(data / "mmash/user_12/RR.csv")
    [period] = night.periods
    assert (night.severity, night.alerts) == ("normal", ())
    assert (period.first_minute, period.minutes) == pytest.approx((905, 364), abs=75)  # in bed
    assert night.minutes[300].asleep is False
    assert night.minutes[300].probability is not None


def test_two_nights_with_a_day_between_are_graded_each_by_itself(data, waking_s):
    ill_s, well_s = (np.diff(real_beats(data, record)) for record in ("a01", "c03"))
    alone = bedside.analyze(joined(ill_s))
    night = bedside.analyze(joined(waking_s, ill_s, waking_s, waking_s, well_s, waking_s))

    assert [period.severity for period in night.periods] == ["severe", "normal"]
    assert night.periods[0].ahi == pytest.approx(alone.ahi, rel=0.1)
    assert night.periods[1].ahi < night.ahi < night.periods[0].ahi
    assert [p["severity"] for p in json.loads(to_json(night))["periods"]] == ["severe", "normal"]
    page = to_html(night)
    assert 'class="awake"' in page
    assert all(words in Page(page).text for words in ("Each sleep", "Sleep graded", "firmer"))


def test_a_night_of_fibrillation_has_no_grade_and_advises_a_doctor(data):
    [record] = [record for record in afdb.read(data) if record.record == "07162"]
    night = bedside.analyze(record.beats())
    assert (night.ahi, night.alerts, night.periods) == (None, (), ())
    assert "see a doctor" in night.reason
    assert "rhythm that can't be read" in Page(to_html(night)).text
    assert all(m.probability is None for m in night.minutes if m.rhythm == "irregular")


def test_a_heart_paced_at_a_fixed_rate_is_not_called_normal():
    night = bedside.analyze(bedside.Beats(np.arange(0, 7 * 3600, 60 / 70).round(2)))
    assert {minute.rhythm for minute in night.minutes[2:]} == {"fixed"}
    assert (night.severity, "see a doctor" in night.reason) == (None, True)


def test_a_nap_is_not_a_night(waking_s):
    nap_s = np.diff(simulate(Scenario(minutes=90, ahi=60)).beats_s)
    night = bedside.analyze(joined(waking_s, nap_s, waking_s))
    assert sum(bool(minute.asleep) for minute in night.minutes[300:390]) > 80
    assert (night.ahi, night.periods) == (None, ())
