import pytest

from bedside_services.alerting.evaluator import Evaluator
from bedside_services.alerting.scheduler import Scheduler
from tests.cloud import enrol
from tests.nights import HOSTILE
from tests.services.alerting.household import Household
from tests.services.alerting.nights import RULES, at
from tests.services.alerting.providers import HttpServer, Mailbox, Ntfy, Twilio


@pytest.fixture
def bed(database):
    """An hour ahead of UTC in January, so EVENING is 23:00 there."""
    bed, _ = enrol(
        database, name=HOSTILE, time_zone="Europe/Madrid", emergency_number="112", rules=RULES
    )
    return bed


@pytest.fixture
def receiver():
    with HttpServer() as server:
        yield server


@pytest.fixture
def twilio():
    with Twilio() as server:
        yield server


@pytest.fixture
def ntfy():
    with Ntfy() as server:
        yield server


@pytest.fixture
def mailbox():
    with Mailbox() as server:
        yield server


@pytest.fixture
def run_at(database):
    """Takes one step of the rules and the timers, on a clock that stands at that minute."""

    def run(minute):
        Evaluator(database, lambda: at(minute), None).step()
        Scheduler(database, lambda: at(minute), None).step()

    return run


@pytest.fixture
def home(database):
    return Household(database)
