import csv
import io
import re
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import pytest

from bedside_models.night.grade import range_of, severity_of
from bedside_models.night.minute import OxygenMinute
from bedside_models.verdict import Pause
from bedside_proto.epoch import Sensor
from bedside_services.report.span.doctor import DoctorReport, Treatment, doctor_html, worst_first
from bedside_services.report.span.nights_csv import to_nights_csv
from bedside_services.report.span.rows import NightRow, one_a_night
from bedside_services.report.span.statistics import pool
from tests.nights import HOSTILE, made_up_night
from tests.pages import Page

FIRST = date(2026, 1, 1)


@cache
def severe_night():
    night = made_up_night(("A" * 60 + "." * 50 + "?" * 10) * 4, pauses=(Pause(200, 30),))
    oxygen = [
        OxygenMinute(**vars(m), spo2_mean=95, spo2_lowest=82 if m.apnea else 94)
        for m in night.minutes
    ]
    return replace(night, minutes=tuple(oxygen))


def oxygen(odi3, lowest=80, below_90_min=100):
    figures = {"spo2_mean": 93.0, "spo2_lowest": lowest, "below_90_min": below_90_min}
    return figures | {"odi3": odi3, "odi4": odi3 / 2}


def row(day, ahi, **fields):
    figures = {"sleep_minutes": 390, "signal_minutes": 480, "scored_minutes": 450}
    if ahi is None:
        figures = {"sleep_minutes": 0, "signal_minutes": 480, "scored_minutes": 100}
    else:
        low, high = range_of(ahi, 2.4)
        figures |= {"ahi": ahi, "ahi_low": low, "ahi_high": high, "severity": severity_of(ahi)}
    return NightRow(night=FIRST + timedelta(days=day), **figures | fields)


def report_of(rows, **fields):
    nights = one_a_night(rows)
    worst = next(((row, severe_night()) for _, row in worst_first(nights)), None)
    defaults = {"name": "Ana", "first": min(nights), "last": max(nights), "worst": worst}
    return DoctorReport(nights=nights, **defaults | fields)


def text_of(report):
    return Page(re.sub(r"</t[hd]>", " ", doctor_html(report))).text


def fullest(days, every=1):
    """With every caution and cause that can stand on the page together."""
    rows = [
        row(
            day,
            None if day % 9 == 4 else (day * 37 % 23) * (3 if day < days / 2 else 0.5),
            name="file" * (day % 2),
            sensor=list(Sensor)[day % len(Sensor)],
            simulated=True,
            experimental=True,
            unreadable_minutes=200 * (day % 18 == 4),
            model=f"msc-extratrees-ecg{day % 2}",
            model_version=str(day % 5),
            **oxygen(110),
        )
        for day in range(0, days, every)
    ]
    treatment = Treatment(FIRST + timedelta(days=days // 2), "W" * 30 + " " + "W" * 29)
    report = report_of(rows, name="Wilhelmina " * 18, treatment=treatment, left_out=3)
    return replace(report, worst=(rows[0], severe_night()))


@pytest.mark.parametrize(("days", "every"), [(1, 1), (62, 1), (730, 2), (940, 5), (30 * 365, 25)])
def test_any_span_prints_on_two_pages_at_most(browser, days, every):
    with browser.new_page() as page:
        page.set_content(doctor_html(fullest(days, every)))
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) in (1, 2)


def test_it_has_the_median_its_spread_and_each_nights_grade_and_sleep():
    text = text_of(report_of([row(day, ahi) for day, ahi in enumerate([4, 70, 20, 10, 14.7])]))
    assert "estimated at 14 an hour" in text
    assert "Possible mild sleep apnea" in text
    assert "Yet 1 night of them came out severe" in text
    assert "Middle half 10\N{EN DASH}20" in text
    assert "Best to worst night 4\N{EN DASH}70" in text
    assert "3 Jan 2026 Moderate 20 6.5" in text
    assert "The worst night 2 Jan 2026, with an AHI of 70" in text
    assert "Mild apnea is often graded normal" in text


def test_the_night_on_which_treatment_began_is_the_first_with_it():
    rows = [row(day, ahi) for day, ahi in enumerate([40, 44, 2, 3, 4])]
    text = text_of(report_of(rows, treatment=Treatment(date(2026, 1, 3), "CPAP")))
    assert "Graded nights 5 2 3" in text
    assert "Median AHI 4 42 3" in text
    assert "Before treatment it was 42 (severe)" in text
    assert "treatment (CPAP) began on 3 Jan 2026" in text


@pytest.mark.parametrize(("began", "side"), [(date(2025, 1, 1), "after"), (date.max, "before")])
def test_a_treatment_outside_the_span_is_named_and_compares_nothing(began, side):
    text = text_of(report_of([row(0, 20), row(1, 22)], treatment=Treatment(began)))
    assert f"Every graded night here is from {side} that" in text
    assert "since treatment" not in text


def test_what_could_not_be_scored_is_counted_and_lowers_no_median():
    rows = [row(0, 40), row(1, None), row(4, None, unreadable_minutes=300)]
    text = text_of(report_of(rows))
    assert "estimated at 40 an hour" in text
    assert "Of 5 nights in this span, 2 went unrecorded, and 2 had no grade" in text
    assert "poor signal: 1; rhythm unreadable: 1" in text
    assert "On 1 night the heart's rhythm was too irregular" in text


def test_oxygen_is_pooled_over_the_nights_that_have_it_graded_or_not():
    rows = [
        row(0, None, **oxygen(40, 71)),
        row(1, 2, **oxygen(20)),
        row(2, 2),
        row(3, 1, **oxygen(3, 91, 0)),
    ]
    text = text_of(report_of(rows))
    assert "3 nights 93.0% 1 h 40 min 20.0 10.0 71%" in text
    assert "On 2 nights oxygen stayed under 90% for long" in text
    assert "2 Jan 2026 Normal 2 6.5 20" in text
    treated = text_of(report_of(rows, treatment=Treatment(date(2026, 1, 4))))
    assert "Since, 1 night 93.0% 0 min 3.0 1.5 91%" in treated
    assert "Oxygen fell more often" not in text
    assert "Oxygen fell more often" in text_of(report_of([row(0, 2, **oxygen(40))]))
    assert "ODI" not in text_of(report_of([row(0, 2)]))


def test_a_span_with_no_grade_is_not_called_normal():
    text = text_of(report_of([row(0, None)]))
    assert "That does not mean that breathing was normal" in text
    assert "No clear signs" not in text


def test_two_years_still_show_every_night():
    html = doctor_html(report_of([row(day, 17) for day in range(730)]))
    assert html.count("<b>17</b>6.5") == 730


def test_a_night_that_was_recorded_twice_counts_once_by_its_fullest_recording():
    rows = [row(0, 9, sleep_minutes=200), row(0, 30), row(0, None), NightRow(ahi=80)]
    assert pool(list(one_a_night(rows).values())).extremes == (30, 30)


def test_simulated_nights_have_no_part_in_a_real_persons_median():
    assert list(
        one_a_night([row(0, 2), row(0, 50, simulated=True), row(1, 50, simulated=True)]).values()
    ) == [row(0, 2)]


def test_names_stay_text():
    page = Page(
        doctor_html(report_of([row(0, 9)], name=HOSTILE, treatment=Treatment(FIRST, HOSTILE)))
    )
    assert page.text.count(HOSTILE) == 3  # with the page's title
    assert "b" not in page.tags
    names = ["=1+1", "-2", "@x", 'a,"b"\nc', "a;=1", "夜"]
    table = to_nights_csv(NightRow(name=name, reason=name) for name in names).decode()
    cells = [(r["name"], r["reason"]) for r in csv.DictReader(io.StringIO(table, newline=""))]
    assert cells == [(cell, cell) for cell in ["'=1+1", "'-2", "'@x", 'a,"b"\nc', "a;'=1", "夜"]]
