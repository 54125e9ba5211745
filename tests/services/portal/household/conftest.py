import pytest

from tests.cloud import enrol
from tests.services.portal.households import add_user


@pytest.fixture
def bed(database):
    return enrol(database, name="Rosa", time_zone="Europe/Madrid")[0]


@pytest.fixture
def ana(database, visit, bed):
    """The bed's caregiver, signed in."""
    return visit(add_user(database, "ana", bed.id))
