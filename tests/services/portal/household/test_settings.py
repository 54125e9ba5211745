import json
from datetime import date

import pytest

from bedside_services.portal.household.switches import switches_of
from bedside_services.rules.settings import DEFAULT_RULES
from bedside_services.store.beds.export import export_pieces
from bedside_services.store.beds.records import find_bed
from bedside_services.store.beds.rules import rules_of
from tests.cloud import query
from tests.services.portal.households import MORNING, raise_alert, read, send, store_night, submit

SETTINGS = "/beds/bed-1/settings"


def stored(database):
    with database.transaction() as conn:
        return find_bed(conn, "bed-1")


def test_a_rule_is_switched_and_keeps_the_operators_figures(database, ana):
    query(
        database, """UPDATE beds SET rules = '{"breathing_pause": {"length_s": 45}}' RETURNING 1"""
    )
    submit(ana, "/beds/bed-1/rules", rule="breathing_pause", enabled="true")
    submit(ana, "/beds/bed-1/rules", rule="trend", enabled="false")
    rules = rules_of(stored(database))
    assert (rules.breathing_pause.enabled, rules.breathing_pause.length_s) == (True, 45)
    assert (rules.trend.enabled, rules.sustained_apnea.enabled) == (False, True)
    text = read(ana, SETTINGS).text
    assert "no breathing for 45 seconds" in text
    assert "moderate or worse. Off Turn on" in text


def test_every_rule_has_plain_words():
    switches = switches_of(DEFAULT_RULES)
    assert all(switch.text for switch in switches)
    assert [s.rule for s in switches if s.wakes] == ["sustained_apnea", "breathing_pause"]


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("rules", {"rule": "daytime", "enabled": "false"}),
        ("rules", {"rule": "trend", "enabled": "perhaps"}),
        ("rules", {}),
        ("away", {"until": "2025-01-01"}),
        ("away", {"until": "2062-01-20"}),
        ("away", {"until": "soon"}),
        ("erase", {"confirm": "no"}),
    ],
)
def test_a_bad_form_changes_nothing(database, ana, bed, path, fields):
    assert submit(ana, f"/beds/bed-1/{path}", **fields).status_code == 400
    assert stored(database) == bed
    assert query(database, "SELECT FROM audit_log") == []


def test_a_bed_is_away_until_a_date_or_until_someone_says_otherwise(database, ana):
    submit(ana, "/beds/bed-1/away", until="2026-01-20")
    assert stored(database).away_until == date(2026, 1, 20)
    assert "Away until Tue 20 Jan" in read(ana, SETTINGS).text
    submit(ana, "/beds/bed-1/away")
    assert stored(database).away_until is None


def test_the_export_is_the_operators_but_for_the_secrets_of_addresses(database, ana, bed):
    store_night(database, bed, "..AA")
    send(database, raise_alert(database, bed), address=("webhook", "https://example.org/s3cret"))
    response = submit(ana, "/beds/bed-1/export")
    assert "bed-1-2026-01-11.jsonl" in response.headers["content-disposition"]
    whole = "".join(export_pieces(database, bed.id, MORNING))
    assert "s3cret" in whole
    own, operators = (
        [json.loads(line) for line in text.splitlines()[1:]]
        for text in (response.text, whole.replace("s3cret", "…"))
    )
    assert own == operators
    assert [line["kind"] for line in own].count("epochs") == 4


def test_erasing_removes_the_bed_and_leaves_the_account(database, ana, bed):
    store_night(database, bed, "..AA")
    assert "The bed is erased" in submit(ana, "/beds/bed-1/erase", confirm="Erase ").text
    assert stored(database) is None
    assert query(database, "SELECT FROM epochs UNION ALL SELECT FROM bed_tokens") == []
    assert "No bed has been shared" in read(ana, "/").text
