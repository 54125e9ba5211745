import json
import stat
import tomllib
from datetime import timedelta

import grpc
import numpy as np
import pytest

from bedside_edge.settings import load_settings
from bedside_models.bundle import load_spec
from bedside_models.verdict import Verdict
from bedside_proto.channels import bearer, open_channel
from bedside_proto.epoch import to_message
from bedside_proto.errors import InputError
from bedside_proto.v1 import fleet_pb2, rollouts_pb2
from bedside_proto.v1.fleet_pb2_grpc import FleetServiceStub
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_proto.v1.rollouts_pb2_grpc import RolloutServiceStub
from bedside_services.ingest.intake import take_in
from bedside_services.rules.changes import changed_rules
from bedside_services.store.alerts.deliveries import queue_trial
from bedside_services.store.alerts.records import issue_link
from bedside_services.store.beds.records import find_bed
from bedside_services.store.minutes.verdicts import ScoredMinute, save_verdicts
from tests.bundles import write_bundle
from tests.certificates import make_certificate
from tests.cloud import EVENING, enrol, query
from tests.epochs import epoch
from tests.operating import TOKEN
from tests.services.alerting.providers import HttpServer

AWKWARD = 'Zoë "[bold]\\\n\x1b[2J=1+1'


def status_of(call, request, token):
    try:
        answer = call(request, metadata=bearer(token) if token else (), timeout=60)
        if isinstance(answer, grpc.Call):
            list(answer)
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


def everything_stored(database):
    tables = query(database, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    return str([query(database, f"SELECT t::text FROM {table} t") for (table,) in tables])


def test_control_does_not_start_without_a_long_token(serve):
    for process in (serve("control", False), serve("control", False, operator_token="hunter2")):
        assert process.process.wait(120) == 2
        assert "BEDSIDE_OPERATOR_TOKEN" in process.log.read_text()
        assert "hunter2" not in process.log.read_text()


def test_every_call_refuses_a_missing_a_wrong_and_a_beds_token(database, operator):
    _, bed_token = enrol(database)
    with open_channel(operator.start_control().address) as channel:
        for module, stub in (
            (fleet_pb2, FleetServiceStub(channel)),
            (rollouts_pb2, RolloutServiceStub(channel)),
        ):
            [service] = module.DESCRIPTOR.services_by_name.values()
            for method in service.methods:
                found = []
                for token in (None, TOKEN[:-1], bed_token):
                    request = getattr(module, method.input_type.name)()
                    request = iter([request]) if method.client_streaming else request
                    found.append(status_of(getattr(stub, method.name), request, token))
                for_a_bed = (
                    "UNAUTHENTICATED" if method.name == "FetchBundle" else "PERMISSION_DENIED"
                )
                assert found == ["UNAUTHENTICATED", "UNAUTHENTICATED", for_a_bed], method.name

        fleet = FleetServiceStub(channel)
        for bed, code in (
            (fleet_pb2.Bed(id="huge", name="x" * 5_000_000), "RESOURCE_EXHAUSTED"),
            (fleet_pb2.Bed(id="bed-1"), "ALREADY_EXISTS"),
            (fleet_pb2.Bed(id="a/b"), "INVALID_ARGUMENT"),
            (fleet_pb2.Bed(id="b", time_zone="Mars/Olympus"), "INVALID_ARGUMENT"),
            (fleet_pb2.Bed(id="b", emergency_number="call Bob"), "INVALID_ARGUMENT"),
        ):
            assert status_of(fleet.AddBed, fleet_pb2.AddBedRequest(bed=bed), TOKEN) == code
        assert status_of(fleet.GetBed, fleet_pb2.GetBedRequest(bed_id="b"), TOKEN) == "NOT_FOUND"
        nul = fleet_pb2.RevokeTokensRequest(bed_id="\0")
        assert status_of(fleet.RevokeTokens, nul, TOKEN) == "INVALID_ARGUMENT"
    assert query(database, "SELECT count(*) FROM audit_log") == [(0,)]


def test_a_token_writes_only_its_bed_and_only_until_it_is_rotated_or_revoked(
    database, clock, serve, operator, tmp_path
):
    ingest, file = serve("ingest", wait=False), tmp_path / "agent.toml"
    control = operator.start_control()
    ingest.wait_until_ready()
    port = '/dev/"odd"\\ö😴\x7f'
    operator("bed", "add", "one", "--server", ingest.address, "--port", port, "--out", file)
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    settings = load_settings(file)
    assert (settings.server, settings.port) == (ingest.address, port)
    first = settings.token.get_secret_value()
    other = tomllib.loads(operator("bed", "add", "two").out)["token"]

    assert "already exists" in operator("bed", "add", "three", "--out", file, status=2).err
    assert "sensor" in operator("bed", "add", "three", "--sensor", "eeg", status=2).err
    operator("bed", "add", "one", "--out", tmp_path / "again.toml", status=2)
    assert not (tmp_path / "again.toml").exists()
    assert [bed["id"] for bed in operator("bed", "list", "--json").json] == ["one", "two"]

    with open_channel(ingest.address) as channel:

        def upload(token, heart_rate_bpm=60.0):
            request = UploadRequest(epochs=[to_message(epoch(heart_rate_bpm=heart_rate_bpm))])
            return status_of(IngestServiceStub(channel).Upload, request, token)

        assert (upload(first), upload(other, 90.0), upload(TOKEN)) == (
            "OK",
            "OK",
            "UNAUTHENTICATED",
        )
        stored = query(database, "SELECT bed_id, heart_rate_bpm FROM epochs ORDER BY 1")
        assert stored == [("one", 60), ("two", 90)]

        second = operator("bed", "rotate", "one", "--grace-hours", 1).out.strip()
        assert (upload(first), upload(second)) == ("OK", "OK")
        clock.set(EVENING + timedelta(hours=2))
        assert (upload(first), upload(second)) == ("UNAUTHENTICATED", "OK")
        third = operator("bed", "rotate", "one").out.strip()
        assert (upload(second), upload(third)) == ("UNAUTHENTICATED", "OK")
        operator("bed", "revoke", "one")
        assert (upload(third), upload(other)) == ("UNAUTHENTICATED", "OK")

    assert "revoked" in operator("bed", "show", "one").out
    actions = [entry["action"] for entry in operator("audit", "--bed", "one", "--json").json]
    assert actions == ["bed revoke", "bed rotate", "bed rotate", "bed add"]
    kept = everything_stored(database) + control.log.read_text()
    assert not any(secret in kept for secret in (first, second, third, other, TOKEN))


def test_a_bed_is_exported_whole_and_erased_without_a_trace(database, operator, tmp_path):
    operator.start_control()
    spec = load_spec(write_bundle(tmp_path / "tiny"))
    for bed_id, name in (("zoe-room", AWKWARD), ("other", "Other")):
        operator("bed", "add", bed_id, "--name", name, "--waveform")
        operator("contact", "add", bed_id, f"Aunt of {name}", f"email:{bed_id}@example.org")
        operator("bed", "rules", bed_id, "trend.nights=7")
        with database.transaction() as conn:
            bed = find_bed(conn, bed_id)
            epochs = [epoch(index, waveform=np.ones(6000, np.float32)) for index in range(30)]
            take_in(conn, bed, [*map(to_message, epochs)], EVENING)
            save_verdicts(conn, [ScoredMinute(bed, "run-1", EVENING, spec, Verdict(0.25))], EVENING)
            [delivery] = queue_trial(conn, bed_id, f"Aunt of {name}", EVENING)
            issue_link(conn, delivery, EVENING)
            conn.execute("INSERT INTO mqtt_beds VALUES (%s, %s, %s)", [bed_id, name, EVENING])
    table = operator("bed", "list").out
    assert r'Zoë "[bold]\\n\x1b[2J=1+1' in table
    assert len(table.splitlines()) == 3

    operator("bed", "export", "zoe-room", "--out", file := tmp_path / "export.jsonl")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    rows = {}
    for line in map(json.loads, file.read_text().splitlines()):
        rows.setdefault(line["kind"], []).append(line["data"])
    assert rows["beds"][0]["name"] == AWKWARD
    assert [row["minute"] for row in rows["epochs"]] == list(range(30))
    assert len(rows["epochs"][0]["message"]["beat_ticks"]) == 60
    assert rows["verdicts"][0]["probability"] == 0.25
    assert {len(rows[kind]) for kind in ("contacts", "deliveries", "ack_links", "bed_tokens")} == {
        1
    }
    assert rows["end"] == [{"rows": sum(map(len, rows.values())) - 2}]
    assert "other" not in file.read_text().lower()
    assert "sha256" not in file.read_text()

    assert "--yes" in operator("bed", "erase", "zoe-room", status=2).err
    operator("bed", "erase", "zoe-room", "--yes")
    # Its id waits here for alerting, which needs it to retract the retained topics.
    orphan = "DELETE FROM mqtt_beds WHERE bed_id = 'zoe-room' RETURNING announced_name"
    assert query(database, orphan) == [(None,)]
    assert "zoe" not in everything_stored(database).lower().replace("ë", "e")
    assert query(database, "SELECT DISTINCT bed_id FROM epochs") == [("other",)]
    assert operator("audit", "--last", 1, "--json").json[0]["action"] == "bed erase"
    assert "no bed" in operator("bed", "export", "zoe-room", status=2).err


def test_beds_rules_and_contacts_are_changed_over_tls(database, operator, monkeypatch, tmp_path):
    certificate, key = make_certificate(tmp_path)
    operator.start_control(tls_cert_file=certificate, tls_key_file=key)
    assert "BEDSIDE_TLS_CA_FILE" in operator("bed", "list", status=1).err
    monkeypatch.setenv("BEDSIDE_TLS_CA_FILE", str(certificate))

    operator("bed", "add", "one", "--name", "Room 1", "--emergency-number", "112", "--waveform")
    operator("bed", "set", "one", "--time-zone", "Asia/Jakarta", "--no-waveform")
    assert (
        "window_min"
        in operator("bed", "rules", "one", "sustained_apnea.apnea_min=99", status=2).err
    )
    assert "08:00" in operator("bed", "rules", "one", "daytime.start=09:30").out
    with database.transaction() as conn:
        bed = find_bed(conn, "one")
    assert (bed.name, bed.time_zone, bed.emergency_number) == ("Room 1", "Asia/Jakarta", "112")
    assert (bed.waveform_opt_in, bed.rules) == (False, {"daytime": {"start": "09:30:00"}})

    assert "away until 2026-01-20" in operator("bed", "set", "one", "--away-until=2026-01-20").out
    assert "within a year" in operator("bed", "set", "one", "--away-until=2062-01-20", status=2).err
    assert "away" not in operator("bed", "set", "one", "--away-until=").out

    hook = "webhook:https://example.org/secret-path"
    operator("contact", "add", "one", "Ana", "SMS:+1 202 555 0123", hook)
    operator("contact", "add", "one", "Ben", "email:ben@example.org")
    assert "already" in operator("contact", "add", "one", "Ana", hook, status=2).err
    assert "country code" in operator("contact", "add", "one", "Cy", "sms:555", status=2).err
    operator("contact", "edit", "one", "Ben", "sms:+12025550124", "--level", 5)
    assert operator("contact", "edit", "one", "Ben", "--name", "Ben").out.split()[-3:] == [
        *("5", "Ben", "sms:+12025550124")
    ]
    assert "Nothing was given" in operator("contact", "edit", "one", "Ben", status=2).err
    operator("contact", "remove", "one", "Ben")
    assert "'Ana'" in operator("contact", "remove", "one", "Ben", status=2).err
    [_, ana] = operator("contact", "list", "one").out.splitlines()
    assert ana.split() == ["1", "Ana", "sms:+12025550123", "webhook:https://example.org/…"]
    assert (
        "Is alerting running"
        in operator("contact", "test", "one", "Ana", "--wait-s", 0, status=1).out
    )


def test_rules_change_setting_by_setting_and_go_back_by_setting_or_by_rule():
    rules = changed_rules(
        {}, {"trend.nights": "7", "trend.enabled": "no", "late_after_min": "20"}, []
    )
    assert rules == {"trend": {"nights": 7, "enabled": False}, "late_after_min": 20}
    assert changed_rules(rules, {}, ["trend.nights"])["trend"] == {"enabled": False}
    assert changed_rules(rules, {}, ["trend"]) == {"late_after_min": 20}
    for values, resets in (({"trend.days": "1"}, []), ({"trend": "off"}, []), ({}, ["trend.x"])):
        with pytest.raises(InputError, match=r"Choose from trend\.enabled"):
            changed_rules(rules, values, resets)


def test_a_trial_reports_how_each_address_fared(serve, operator):
    serve("alerting", wait=False, webhook_secret="a-secret-for-signing")
    operator.start_control()
    operator("bed", "add", "one")
    with HttpServer() as receiver:
        hook = f"webhook:{receiver.url}/hook"
        operator("contact", "add", "one", "Ana", hook)
        operator("contact", "add", "one", "Ben", hook, "email:ben@example.org")
        assert "delivered" in operator("contact", "test", "one", "Ana").out
        webhook, email = operator("contact", "test", "one", "Ben", "--json", status=1).json
    assert (webhook["state"], email["state"]) == ("delivered", "failed")
    assert "BEDSIDE_SMTP_HOST" in email["detail"]
    assert [request.json["event"] for request in receiver.requests] == ["trial", "trial"]
