import re
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bedside_models.night.grade import severity_of
from bedside_models.verdict import Pause
from bedside_proto.epoch import Sensor
from bedside_services.report.charts import timeline_chart
from bedside_services.report.page import to_html
from bedside_services.report.plot import Span
from bedside_services.report.stretch import calmest_stretch, worst_stretch
from bedside_services.report.words import events
from tests.nights import CYCLE_S, HOSTILE, SPEC, SWING_BPM, beats_of, made_up_night
from tests.pages import Page

SEVERE = "." * 100 + "A" * 200 + "?" * 10


def text(night):
    return Page(to_html(night)).text


def test_the_grade_and_its_range_are_given_in_plain_words():
    words = text(replace(made_up_night(SEVERE), ahi=41.2, ahi_range=(24.0, 58.0)))
    assert "Signs of severe sleep apnea" in words
    assert "about 41 times an hour" in words
    assert "between 24 and 58, so the grade could be moderate to severe" in words
    assert "10 minutes could not be scored, because of movement." in words
    assert "Sustained apnea" in words
    assert "screening aid" in words
    assert "not a diagnosis" in words


@given(st.floats(0, 150))
def test_the_figure_shown_never_contradicts_the_grade(ahi):
    assert severity_of(events(ahi)) == severity_of(ahi)
    assert abs(events(ahi) - ahi) < 1


def test_an_ungraded_night_says_why_and_is_not_called_normal():
    night = made_up_night("." * 30)
    assert night.reason in text(night)
    assert "No clear signs" not in text(night)


def test_the_page_needs_no_other_file():
    page = Page(to_html(made_up_night(SEVERE)))
    assert [link for link in page.links if not link.startswith("data:")] == []
    assert "script" not in page.tags
    assert not re.search(r"@import|url\((?!#)", page.html)


def test_a_hostile_name_stays_text():
    page = Page(to_html(made_up_night("..", name=HOSTILE)))
    assert HOSTILE in page.text
    assert "b" not in page.tags


def test_each_caution_shows_only_where_it_applies():
    odd = made_up_night(
        "." * 20,
        simulated=True,
        sensor=Sensor.BCG,
        spec=SPEC.model_copy(update={"experimental": True}),
        pauses=(Pause(100, 12), Pause(300, 41)),
    )
    for words in ("is simulated", "is experimental", "is unproven", "41 seconds, at 22:05"):
        assert words in text(odd)
        assert words not in text(made_up_night("." * 20))


def test_unknown_minutes_are_drawn_as_a_gap_in_every_lane():
    chart = timeline_chart(made_up_night("A.??."), None)
    assert chart.apnea.gaps == [Span(40, 40)]
    assert chart.apnea.paths == {
        "apnea": "M0.00 100V5H20.00V100z",
        "calm": "M20.00 100V95H40.00V100zM80.00 100V95H100.00V100z",
    }
    assert [path.count("M") for lane in chart.rates for path in lane.paths.values()] == [2, 2]


def test_the_time_axis_skips_the_hour_that_the_clocks_skip():
    start = datetime(2026, 3, 28, 22, 30, 20, tzinfo=UTC)
    night = made_up_night("." * 330, start=start, zone=ZoneInfo("Europe/Madrid"))
    labels = [tick.label for tick in timeline_chart(night, None).times]
    assert labels == ["00:00", "01:00", "03:00", "04:00", "05:00", "06:00"]


def test_the_close_up_finds_the_worst_stretch_and_measures_its_cycles():
    night = made_up_night("." * 30 + "A" * 3 + "." * 7 + "A" * 10 + "." * 5)
    worst = worst_stretch(night)
    assert (worst.first, worst.apnea_minutes) == (40, 10)
    assert worst.cycles.period_s == pytest.approx(CYCLE_S, abs=1)
    assert worst.cycles.swing_bpm == pytest.approx(SWING_BPM, rel=0.2)
    assert "slowed and quickened 12 times in 10 minutes" in text(night)
    assert calmest_stretch(night).cycles is None


def test_missed_beats_are_not_counted_as_cycles():
    beats_s = np.delete(beats_of("." * 10), np.arange(20, 600, 45))
    night = made_up_night("A" * 10, beats_s=beats_s)
    assert worst_stretch(night).rates_bpm == pytest.approx(60)
    assert "too faint or too few to count" in text(night)


def test_unknown_minutes_never_pass_for_the_calmest_stretch():
    assert calmest_stretch(made_up_night("A" * 10 + ".....?" * 5)) is None


def test_a_week_is_shown_day_by_day_in_a_small_page():
    night = made_up_night(("A" * 240 + "." * 1200) * 7, beats_s=beats_of("A" * 20))
    page = Page(to_html(night))
    assert "Day by day" in page.text
    assert "averages the whole recording" in page.text
    assert len(page.html) < 150_000


@settings(max_examples=40)
@given(st.text(".A? ", max_size=25), st.sampled_from([UTC, None]), st.booleans())
def test_any_short_recording_renders_with_no_hole_in_its_text(pattern, zone, beatless):
    beats_s = np.empty(0) if beatless else beats_of(pattern)
    html = to_html(made_up_night(pattern, zone=zone, beats_s=beats_s))
    assert "No grade" in html
    assert not re.search(r"\b(None|nan|inf)\b", html)
