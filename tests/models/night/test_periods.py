from datetime import timedelta

import pytest

from bedside_models.night.minute import Timeline
from bedside_models.night.periods import find_periods, next_night_start
from tests.cloud import EVENING
from tests.models.night.letters import minutes

NOON = EVENING + timedelta(hours=14)


@pytest.mark.parametrize(
    ("between", "periods"),
    [
        pytest.param("w" * 15, 1, id="the bathroom"),
        pytest.param("w" * 110, 1, id="lying awake"),
        pytest.param(" " * 170, 1, id="a lost strap"),
        pytest.param("w" * 130, 2, id="up and about"),
        pytest.param(" " * 600, 2, id="an empty bed"),
        pytest.param(("w" * 90 + "n" * 4) * 6 + "w" * 90, 2, id="sitting still now and then"),
    ],
)
def test_short_breaks_join_two_sleeps_and_long_ones_part_them(between, periods):
    assert len(find_periods(minutes("n" * 200 + between + "n" * 200))) == periods


@pytest.mark.parametrize(
    ("letters", "hours_from_noon"),
    [
        pytest.param("n" * 540 + "w" * 600, 0, id="up at seven"),
        pytest.param("w" * 420 + "n" * 510 + "w" * 200, 2.5, id="from five to half past one"),
        pytest.param(" " * 420 + "o" * 510 + " " * 200, 2.5, id="by an oximeter alone"),
        pytest.param("w" * 420 + "n" * 390, 0.5, id="still asleep before noon"),
        pytest.param("w" * 420 + "n" * 400 + "w" * 40 + "n" * 100, 3, id="briefly up at noon"),
        pytest.param("n" * 240 + "w" * 540 + "n" * 400, -2, id="a second sleep, a day later"),
    ],
)
def test_the_next_night_starts_at_noon_unless_that_would_cut_a_sleep(letters, hours_from_noon):
    start = next_night_start(Timeline(EVENING, minutes(letters)), NOON)
    assert start == NOON + timedelta(hours=hours_from_noon)
