import pytest

from bedside_services.runtime.pace import Pace


@pytest.mark.parametrize(
    ("items", "beds", "seconds"),
    [
        pytest.param(0, 0, 0.3, id="idle"),
        pytest.param(60, 1, 0.3, id="one home's backlog"),
        pytest.param(60, 60, 1, id="a fleet"),
        pytest.param(100, 100, 0, id="a fleet that is behind"),
    ],
)
def test_only_a_fleet_that_keeps_up_gathers_for_long(items, beds, seconds):
    pace = Pace(0.3, 1, full=100)
    pace.note(50, 50)
    pace.note(items, beds)
    assert pace.seconds == seconds
