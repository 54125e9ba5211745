import pytest
from pydantic import ValidationError

from bedside_models.night.grade import grade_night, severity_of
from bedside_models.night.minute import Minute
from bedside_models.spec import AhiCalibration, AhiCurve
from tests.models.graphs import spec
from tests.models.night.letters import minutes

MODEL = spec(ahi=AhiCalibration(slope=100, intercept=-5, root_spread=1))
CURVE = AhiCurve(least=0.2, most=0.5, shares=(0, 0.1, 0.2, 1), ahis=(0, 5, 15, 75))
CURVED = spec(ahi=AhiCalibration(slope=100, intercept=-5, root_spread=2, curve=CURVE))


def scored(probability):
    return Minute(probability=probability, apnea=probability >= 0.5)


def test_the_estimate_comes_from_the_scored_minutes_alone():
    grade = grade_night(MODEL, [scored(0.3)] * 240 + [Minute()] * 200)
    assert (grade.ahi, *grade.ahi_range) == pytest.approx((25, 16, 36))
    assert (grade.severity, grade.reason) == ("moderate", None)


def test_a_quiet_night_is_not_below_zero():
    grade = grade_night(MODEL, [scored(0.0)] * 240)
    assert (grade.ahi, grade.ahi_range, grade.severity) == (0, (0, 1), "normal")


def test_under_four_scored_hours_there_is_a_reason_and_no_grade():
    grade = grade_night(MODEL, [scored(0.9)] * 239 + [Minute()] * 200)
    assert (grade.ahi, grade.severity) == (None, None)
    assert "has 239" in grade.reason


def test_a_model_without_a_calibration_gives_no_grade():
    assert "no AHI calibration" in grade_night(spec(), [scored(0.9)] * 240).reason


def test_each_class_begins_at_its_limit():
    classes = [severity_of(ahi) for ahi in (4.9, 5, 14.9, 15, 29.9, 30)]
    assert classes == ["normal", "mild", "mild", "moderate", "moderate", "severe"]


def test_on_a_curve_small_probabilities_add_up_to_nothing():
    assert grade_night(CURVED, [scored(0.19)] * 300).ahi == 0
    assert grade_night(CURVED, [scored(0.35)] * 90 + [scored(0.1)] * 210).ahi == pytest.approx(10)


@pytest.mark.parametrize("change", [{"most": 0.2}, {"shares": (0, 0.2, 0.1, 1)}, {"ahis": (0, 5)}])
def test_a_curve_that_does_not_rise_is_refused(change):
    with pytest.raises(ValidationError, match="must rise"):
        AhiCurve(**(CURVE.model_dump() | change))


def test_waking_hours_neither_raise_nor_dilute_the_grade():
    night = "nAnnn" * 80
    assert grade_night(CURVED, minutes(night)).ahi == pytest.approx(15)
    for waking in "wW":
        grade = grade_night(CURVED, minutes(waking * 300 + night + waking * 300))
        assert grade.ahi == pytest.approx(15)
        assert [(p.first_minute, p.minutes, p.sleep_minutes) for p in grade.periods] == [
            (300, 400, 400)
        ]


def test_each_sleep_has_its_grade_a_nap_has_none_and_two_are_firmer_than_one():
    day = "w" * 400 + "A" * 90 + "w" * 400
    grade = grade_night(CURVED, minutes("n" * 400 + day + "nAAnn" * 80))
    assert [period.severity for period in grade.periods] == ["normal", "severe"]
    assert grade.ahi == pytest.approx(15)
    low, high = grade_night(CURVED, minutes("nAnnn" * 80)).ahi_range
    assert low < grade.ahi_range[0] < 15 < grade.ahi_range[1] < high


def test_a_day_with_only_a_nap_has_no_grade():
    grade = grade_night(CURVED, minutes("w" * 300 + "n" * 100 + "w" * 300))
    assert (grade.ahi, grade.periods) == (None, ())
    assert "the longest here has 100" in grade.reason


@pytest.mark.parametrize("letters", ["x" * 400, "xxxxxxxxxn" * 40, "w" * 900 + "x" * 200])
def test_an_unreadable_rhythm_gives_advice_in_place_of_a_grade_and_no_diagnosis(letters):
    grade = grade_night(CURVED, minutes(letters))
    assert grade.ahi is None
    assert "see a doctor" in grade.reason
    assert not any(word in grade.reason for word in ("fibril", "flutter", "pacemaker", "arrhyth"))


def test_a_few_unreadable_minutes_are_not_blamed_for_a_short_night():
    assert "four hours" in grade_night(CURVED, minutes("n" * 200 + "x" * 10)).reason
