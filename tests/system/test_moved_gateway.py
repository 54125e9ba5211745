"""A spool's minutes reach their own bed and no other, through the real ingest."""

import pytest

from bedside_edge.agent import Agent
from bedside_edge.cloud import Cloud
from bedside_edge.settings import load_settings
from bedside_edge.spool import Spool
from bedside_edge.uplink import Uplink
from bedside_services.store.beds.changes import delete_tokens, erase_bed
from bedside_services.store.beds.records import issue_token
from tests.cloud import EVENING, enrol, query
from tests.epochs import epoch


class Gateway:
    def __init__(self, address, path):
        self._address, self.path = address, path

    def settings(self, token):
        return load_settings(server=self._address, token=token, spool=self.path)

    def record_offline(self, token):
        cloud = Cloud(self.settings(token))
        with Spool(self.path) as spool:
            Uplink(spool, cloud)  # as a start does; it never gets to send
            spool.add([epoch(index) for index in range(10)])
        cloud.close()

    def upload(self, token):
        Agent(self.settings(token)).upload()


@pytest.fixture
def gateway(serve, tmp_path):
    return Gateway(serve("ingest").address, tmp_path / "spool.db")


def stored(database):
    return query(database, "SELECT bed_id, count(*) FROM epochs GROUP BY 1")


def test_spooled_minutes_skip_another_bed_and_reach_their_own_after_a_rotation(database, gateway):
    (_, first), (_, second) = enrol(database, "first"), enrol(database, "second")
    gateway.record_offline(first)
    gateway.upload(second)
    with Spool(gateway.path) as spool:
        spool.retry_refused()
        assert (spool.contents().waiting, [*spool.contents().refused.values()]) == (0, [10])
    assert stored(database) == []
    with database.transaction() as conn:
        delete_tokens(conn, "first")
        rotated = issue_token(conn, "first", EVENING)
    gateway.upload(rotated)
    assert stored(database) == [("first", 10)]


def test_minutes_under_a_mistyped_token_are_sent_and_an_erased_beds_only_by_hand(database, gateway):
    (_, first), (_, second) = enrol(database, "first"), enrol(database, "second")
    gateway.record_offline(first[:-1])
    gateway.upload(first)
    assert stored(database) == [("first", 10)]

    gateway.record_offline(first)
    with database.transaction() as conn:
        erase_bed(conn, "first", EVENING)
    gateway.upload(second)
    assert stored(database) == []
    with Spool(gateway.path) as spool:
        assert spool.adopt() == 10
    gateway.upload(second)
    assert stored(database) == [("second", 10)]
