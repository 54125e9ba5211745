import pytest

from bedside_models.night.grade import grade_night, severity_of
from bedside_models.night.minute import Minute
from bedside_models.spec import AhiCalibration
from tests.models.graphs import spec

MODEL = spec(ahi=AhiCalibration(slope=100, intercept=-5, root_spread=1))


def test_the_estimate_comes_from_the_scored_minutes_alone():
    grade = grade_night(MODEL, [Minute(probability=0.3)] * 240 + [Minute()] * 200)
    assert (grade.ahi, *grade.ahi_range) == pytest.approx((25, 16, 36))
    assert (grade.severity, grade.reason) == ("moderate", None)


def test_a_quiet_night_is_not_below_zero():
    grade = grade_night(MODEL, [Minute(probability=0.0)] * 240)
    assert (grade.ahi, grade.ahi_range, grade.severity) == (0, (0, 1), "normal")


def test_under_four_scored_hours_there_is_a_reason_and_no_grade():
    grade = grade_night(MODEL, [Minute(probability=0.9)] * 239 + [Minute()] * 200)
    assert (grade.ahi, grade.severity) == (None, None)
    assert "has 239" in grade.reason


def test_a_model_without_a_calibration_gives_no_grade():
    assert "no AHI calibration" in grade_night(spec(), [Minute(probability=0.9)] * 240).reason


def test_each_class_begins_at_its_limit():
    classes = [severity_of(ahi) for ahi in (4.9, 5, 14.9, 15, 29.9, 30)]
    assert classes == ["normal", "mild", "mild", "moderate", "moderate", "severe"]
