"""Each alert rule in promtool: loud for as long as its fault lasts, and quiet without one."""

import json
import re

import pytest
import yaml

from tests.deploy.chart import CHART, ROOT, of_kind, parse, run, template

RULES = CHART / "files/rules.yaml"
[GROUP] = yaml.safe_load(RULES.read_text())["groups"]
ALERTS = {rule["alert"].removeprefix("Bedside") for rule in GROUP["rules"] if "alert" in rule}
SERVICES = ("ingest", "scoring", "inference", "alerting", "control", "portal")
DAY_S, FAULT_MIN, END_MIN = 86400, 120, 1800  # a sample a minute, for 30 hours
GONE = "stale"


def series(name, container=None, **labels):
    if container:
        labels = {"job": "bedside", "container": container, "pod": f"{container}-a"} | labels
    inside = ",".join(f'{key}="{value}"' for key, value in ({"namespace": "n"} | labels).items())
    return f"{name}{{{inside}}}"


def up(container, **labels):
    return series("up", container, **labels)


def expiry(file):
    return series("bedside_certificate_expiry_timestamp_seconds", "ingest", file=file)


def queue(kind):
    return series("bedside_scoring_queue", "scoring", kind=kind)


def calls(code):
    return series("bedside_rpc_calls_total", "ingest", method="Upload", code=code)


def delay(le):
    return series("bedside_scoring_delay_seconds_bucket", "scoring", le=le)


def volume(what, claim="data-bedside-postgres-0", **labels):
    return series(f"kubelet_volume_stats_{what}_bytes", persistentvolumeclaim=claim, **labels)


def backup(what):
    return series(f"kube_cronjob_{what}", cronjob="bedside-backup")


STORED = series("bedside_ingest_epochs_total", "ingest", outcome="stored")
VERDICTS = series("bedside_scoring_verdicts_total", "scoring", model="m", outcome="negative")
MATS, WORN = (series("bedside_beds_in_use", "alerting", sensor=s) for s in ("mattress", "worn"))
BACKLOG = series("bedside_alerting_backlog", "alerting")
WAIT = series("bedside_oldest_work_seconds", "alerting")
OUTBOX = series("bedside_outbox_oldest_seconds", "alerting", channel="sms")
UNHEARD = series("bedside_alerts_unheard_total", "alerting")
UNSERVED = series("bedside_control_unserved_models", "control", task="apnea")
ROLLBACKS = series("bedside_control_automatic_rollbacks_total", "control", task="apnea")
FAILURES = series("bedside_scoring_inference_failures_total", "scoring", model="m")
SCHEDULED, SUCCEEDED = backup("status_last_schedule_time"), backup("status_last_successful_time")

# A number is a gauge's level, and "+N" is what a counter gains a minute.
NEW = {
    **{up(name): 1 for name in SERVICES},
    **{series("bedside_ready", name): 1 for name in SERVICES},
    **dict.fromkeys([MATS, WORN, BACKLOG, WAIT, OUTBOX, UNSERVED], 0),
    **dict.fromkeys([queue("live"), queue("backlog"), backup("created")], 0),
    **dict.fromkeys([calls("OK"), UNHEARD, ROLLBACKS], "+0"),
    expiry("certificate"): 825 * DAY_S,
    expiry("ca"): 3650 * DAY_S,
    **{
        volume(w, c): 100
        for w in ("available", "capacity")
        for c in ("data-bedside-postgres-0", "bedside-backups")
    },
}
HEALTHY = NEW | {
    **dict.fromkeys([STORED, VERDICTS, calls("OK"), delay("10.0"), delay("+Inf")], "+100"),
    **dict.fromkeys([calls("UNAVAILABLE"), FAILURES], "+0"),
    MATS: 90,
    WORN: 10,
    queue("live"): 60,
    BACKLOG: 40,
    WAIT: 1,
    up("ingest", pod="b"): 1,
    SCHEDULED: 0,
    SUCCEEDED: 60,
    backup("status_active"): 0,
}
NO_GAUGE = {key: value for key, value in HEALTHY.items() if key not in (MATS, WORN)}
STRAPS = HEALTHY | {MATS: 0}


def pods_of(*containers):
    return {key: GONE for key in HEALTHY if any(f'container="{c}"' in key for c in containers)}


FAULTS = {
    "every pod vanishes": ("Gone", pods_of(*SERVICES)),
    **{f"{name}'s pods vanish": ("ServiceMissing", pods_of(name)) for name in SERVICES},
    "scoring crashes": ("ServiceDown", {up("scoring"): 0}),
    "the portal is not ready": ("NotReady", {series("bedside_ready", "portal"): 0}),
    "alerting is cut off": ("DatabaseUnread", {BACKLOG: GONE}),
    "scoring is cut off": ("DatabaseUnread", {queue("live"): GONE, queue("backlog"): GONE}),
    "control is cut off": ("DatabaseUnread", {UNSERVED: GONE}),
    "nothing is stored": ("NoEpochs", {STORED: "+0"}),
    "ingest's counter is gone": ("NoEpochs", {STORED: GONE}),
    "nothing is stored, and beds can't be counted": ("NoEpochs", {STORED: GONE}, NO_GAUGE),
    "nothing was stored in all that Prometheus knows": ("NoEpochs", {}, NEW | {MATS: 5}),
    "no strap calls": ("NoEpochs", {STORED: "+0", calls("OK"): "+0"}, STRAPS),
    "calls fail": ("CallsFail", {calls("UNAVAILABLE"): "+20"}),
    "verdicts are slow": ("ScoringBehind", {delay("10.0"): "+0"}),
    "scoring is stuck": ("ScoringStuck", {queue("live"): 300_000, VERDICTS: "+0"}),
    "a small fleet's scoring never began": ("ScoringStuck", {queue("backlog"): 3}, NEW),
    "live minutes pile up": ("ScoringQueueLong", {queue("live"): 300_000}),
    "a backlog never shrinks": ("ScoringQueueLong", {queue("backlog"): 300_000}),
    "a small fleet's rules are stuck": ("WorkWaits", {WAIT: 900}),
    "a model fails": ("InferenceFails", {FAILURES: "+5"}),
    "the rules are behind": ("RulesBehind", {BACKLOG: 5000}),
    "a message is stuck": ("MessagesStuck", {OUTBOX: 900}),
    "alerts reach nobody": ("AlertUnheard", {UNHEARD: "+1"}),
    "candidates are rolled back": ("RolledBack", {ROLLBACKS: "+1"}),
    "a model has no server": ("ModelUnserved", {UNSERVED: 1}),
    "the certificate runs out": ("CertificateExpires", {expiry("certificate"): 20 * DAY_S}),
    "the certificate has expired": ("CertificateCritical", {expiry("certificate"): 0}),
    "the authority runs out": ("AuthorityExpires", {expiry("ca"): 100 * DAY_S}),
    "the authority has days left": ("CertificateCritical", {expiry("ca"): 5 * DAY_S}),
    "the disk fills": ("DiskFills", {volume("available"): 15}),
    "the backups' disk fills": ("DiskFills", {volume("available", "bedside-backups"): 15}),
    "the disk is full": ("DiskFull", {volume("available"): 0}),
    "a backup fails": ("BackupFailed", {SCHEDULED: 7200}),
    "the first backup fails": ("BackupFailed", {SCHEDULED: 7200, SUCCEEDED: GONE}),
    "the backup is old": ("BackupOld", {SUCCEEDED: -2 * DAY_S}),
    "there never was a backup": ("BackupOld", {backup("created"): -2 * DAY_S}, NEW),
}
CALM = {
    "healthy": ({}, HEALTHY),
    "new and empty": ({}, NEW),
    "one replica of two is down": ({up("ingest", pod="b"): 0}, HEALTHY),
    "straps lie in their drawers": ({STORED: "+0", VERDICTS: "+0", queue("live"): 0}, STRAPS),
    "every bed is away": ({STORED: "+0", calls("OK"): "+0", MATS: 0, WORN: 0}, HEALTHY),
    "a backlog shrinks": ({queue("backlog"): "-500"}, HEALTHY | {queue("backlog"): "+5000"}),
    "a backup runs": ({SCHEDULED: 7200, backup("status_active"): 1}, HEALTHY),
    "another program's disk is full": (
        {},
        HEALTHY | {volume("available", namespace="o"): 0, volume("capacity", namespace="o"): 9},
    ),
}


def samples(before, after, end_min):
    rest = end_min - FAULT_MIN
    if isinstance(before, str):
        first, reached = f"0{before}x{FAULT_MIN}", int(before) * FAULT_MIN
    else:
        first, reached = f"{before}+0x{FAULT_MIN}", before
    if after == GONE:
        return f"{first} stale"
    if isinstance(after, str):
        return f"{first} {reached}{after}x{rest}"
    return f"{first} {after}+0x{rest}"


def check(folder, rules, fleet, fault, firing, minutes):
    """`firing` are the names of all that fire at each of `minutes`."""
    used = set(re.findall(r"\w+", " ".join(rule["expr"] for rule in rules)))
    (folder / "rules.json").write_text(json.dumps({"groups": [{"name": "a", "rules": rules}]}))
    case = {
        "interval": "1m",
        "input_series": [
            {"series": key, "values": samples(value, fault.get(key, value), minutes[-1])}
            for key, value in fleet.items()
            if key.partition("{")[0] in used
        ],
        "promql_expr_test": [
            {
                "expr": 'group by (alertname) (ALERTS{alertstate="firing"})',
                "eval_time": f"{minute}m",
                "exp_samples": [{"labels": f'{{alertname="{n}"}}', "value": 1} for n in firing],
            }
            for minute in minutes
        ],
    }
    test = {"rule_files": ["rules.json"], "evaluation_interval": "30m", "tests": [case]}
    (folder / "test.json").write_text(json.dumps(test))
    run("promtool", "test", "rules", folder / "test.json")


@pytest.mark.parametrize("name", FAULTS)
def test_a_rule_fires_from_within_an_hour_of_its_fault_until_the_next_day(name, tmp_path):
    alert, fault, fleet = (*FAULTS[name], HEALTHY)[:3]
    rules = [r for r in GROUP["rules"] if "record" in r or r["alert"] == f"Bedside{alert}"]
    minutes = range(FAULT_MIN + 60, END_MIN + 1, 30)
    check(tmp_path, rules, fleet, fault, [f"Bedside{alert}"], minutes)


@pytest.mark.parametrize("name", CALM)
def test_no_rule_fires_without_a_fault(name, tmp_path):
    change, fleet = CALM[name]
    check(tmp_path, GROUP["rules"], fleet, change, [], range(FAULT_MIN + 30, 301, 30))


def test_every_rule_has_a_case_and_a_line_on_what_to_do():
    run("promtool", "check", "rules", RULES)
    assert {case[0] for case in FAULTS.values()} == ALERTS
    manual = (ROOT / "docs/monitoring.md").read_text()
    assert set(re.findall(r"^\| `Bedside(\w+)` \|.+\|.+\|.+\|$", manual, re.M)) == ALERTS


def test_the_charts_rules_miss_their_own_namespace_while_another_runs(tmp_path):
    objects = parse(template("--set=monitoring.rules=true"))
    [group] = of_kind(objects, "PrometheusRule")["bedside-rules"]["spec"]["groups"]
    check(tmp_path, group["rules"], HEALTHY, {}, ["BedsideGone"], [180])
