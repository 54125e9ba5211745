from datetime import date

from prometheus_client import REGISTRY

from bedside_proto.epoch import Sensor
from bedside_services.alerting.metrics import reporting_queues
from tests.cloud import enrol, query

sample = REGISTRY.get_sample_value


def test_the_queues_are_read_with_no_loop_running_and_are_absent_when_they_cant_be(home):
    home.add("nnnn")
    home.down["alerting"] = range(100)
    home.play(20)
    with reporting_queues(home.database, home.clock):
        assert sample("bedside_alerting_backlog") > 0
        assert sample("bedside_oldest_work_seconds") == 15 * 60
        assert sample("bedside_outbox_messages", {"channel": "sms"}) == 0
        home.database.__exit__()
        assert sample("bedside_alerting_backlog") is None
        assert sample("bedside_outbox_oldest_seconds", {"channel": "sms"}) is None


def test_beds_that_are_new_or_away_are_not_in_use(home):
    away, *_ = home.add("n"), home.add("n"), home.add("n"), home.add("n", sensor=Sensor.RR)
    enrol(home.database, "new")
    home.play(5)
    change = "UPDATE beds SET away_until = %s WHERE id = %s RETURNING 1"
    query(home.database, change, date(2026, 2, 1), away.bed.id)
    with reporting_queues(home.database, home.clock):
        counts = [sample("bedside_beds_in_use", {"sensor": s}) for s in ("mattress", "worn")]
    assert counts == [2, 1]
