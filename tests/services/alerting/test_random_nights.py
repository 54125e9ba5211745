import pytest

from tests.services.alerting.random_nights import play


@pytest.mark.parametrize("first", [0, 20])
def test_whatever_fails_no_night_is_silent_and_no_message_is_false(database, first):
    faults, counted = play(database, range(first, first + 10))
    assert faults == []
    assert counted["unwatched nights"] > 0
    assert counted["waking messages"] > 0
