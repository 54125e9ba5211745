"""Writes this release's sample of each stored format: python -m tests.formats.samples

Run it once for a release that changes a format, and commit the new folder. The night is simulated.
"""

import json
import os
import subprocess
import sys
from dataclasses import asdict
from datetime import timedelta
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

import numpy as np

from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import local_cloud
from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.settings import load_settings
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_edge.spool import Spool
from bedside_models.bundle import load_bundle
from bedside_models.verdict import judge_all
from bedside_proto.epoch import Sensor, to_message
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_services.ingest.housekeeping import Housekeeper
from bedside_services.report.formats import to_json
from bedside_services.store.beds.records import find_bed
from bedside_services.store.nights.reports import load_report
from tests.bundles import write_bundle
from tests.cloud import EVENING, postgres_tool, query, upload, wait_for
from tests.nights import HOSTILE

RELEASES = Path(__file__).parent
BED = "room-1"
USER, PASSWORD = "caregiver", "a sample's password"
RULES = {"window_min": 6, "apnea_min": 4, "burden_min": 3}
_OPERATOR = "a-sample-operator-token"
_NIGHT_MIN = 20


def recorded(run, scenario, start=EVENING, **options):
    recording = simulate(scenario).recording()
    return list(
        recording_epochs(recording, run=run, start=start, options=PipelineOptions(**options))
    )


def plain(epoch):
    """Each field as JSON holds it. Of the waveform, one sample a second is enough."""
    thinned = {"waveform": None if epoch.waveform is None else epoch.waveform[::100]}
    fields = asdict(epoch) | thinned | {"start": epoch.start.isoformat()}
    text = json.dumps(fields, default=np.ndarray.tolist)
    return json.loads(text, parse_constant=lambda _: None)


def probabilities(bundle_folder, epochs):
    bundle = load_bundle(bundle_folder)
    runs = [list(own) for _, own in groupby(epochs, lambda epoch: epoch.run)]
    verdicts = [v for run in runs for v in judge_all(bundle.spec, bundle.predict, run)]
    return [verdict.probability for verdict in verdicts]


def write_wire_and_spool(folder):
    ecg = Scenario(minutes=2.5, rate_hz=100, ahi=40)
    mat = Scenario(sensor=Sensor.BCG, minutes=5, rate_hz=50, holds=[Span(200, 30)])
    epochs = recorded("ecg", ecg, waveform=True, hilbert_huang=True)
    epochs += recorded("mat", mat, EVENING + timedelta(minutes=3))
    request = UploadRequest(epochs=map(to_message, epochs))
    (folder / "upload.binpb").write_bytes(request.SerializeToString())
    buf = Path(sys.executable).with_name("buf")
    build = [buf, "build", "proto", "--exclude-source-info", "-o", folder / "protos.binpb"]
    subprocess.run(build, check=True)
    with Spool(folder / "spool.db") as spool:
        spool.add(epochs, live=True)
        spool.acknowledge([], {spool.oldest(1)[0].seq: "A sample's refusal."})
    return epochs


def write_bundles(folder, epochs):
    """One for each kind of input, with weights that feel any change in it."""
    hrv, frames = sorted(epochs[-1].features), sorted(epochs[-2].breaths.features)
    kinds = {
        "features": ({"features": hrv, "feature_schema": 1}, 1e-3, [len(hrv)], 0),
        "breaths": ({"features": frames}, 0.01, [len(frames)], 0),
        "rhythm": ({}, 0.05, [2, 360], 1),
        "waveform": ({}, 0.02, [3000], 0),
    }
    random = np.random.default_rng(0)
    for kind, (reads, scale, shape, context_min) in kinds.items():
        write_bundle(
            folder / kind,
            weights=random.normal(0, scale, shape),
            name=f"sample-{kind}",
            task="pause" if kind == "breaths" else "apnea",
            input={"kind": kind, **reads},
            context_before_min=context_min,
            context_after_min=context_min,
            ahi={"slope": 80, "intercept": -3, "root_spread": 2},
        )
    return {kind: probabilities(folder / kind, epochs) for kind in kinds}


def write_database_and_settings(folder):
    """A night with an alert, a rollout that ended, and two minutes still in the queue."""
    night = recorded("night", Scenario(minutes=_NIGHT_MIN + 5, rate_hz=100, ahi=70))
    now = EVENING + timedelta(minutes=_NIGHT_MIN)
    with webhook_receiver(lambda message: None) as webhook, local_cloud(now) as cloud:
        Housekeeper(cloud.database, cloud.clock, None).step()
        inference, ingest = cloud.serve("inference"), cloud.serve("ingest")
        scoring = cloud.serve("scoring", inference_address=inference.address)
        alerting = cloud.serve("alerting", webhook_secret=_OPERATOR)
        control = cloud.serve("control", operator_token=_OPERATOR)
        for service in (inference, ingest, scoring, alerting, control):
            service.wait_until_ready()
        environment = os.environ | {
            "BEDSIDE_CONTROL": control.address,
            "BEDSIDE_OPERATOR_TOKEN": _OPERATOR,
            "BEDSIDE_DATABASE_URL": cloud.database.url,
            "LOGNAME": "operator",
        }

        def run(*arguments, typed=None):
            command = [sys.executable, "-m", "bedside", *arguments]
            subprocess.run(command, env=environment, input=typed, text=True, check=True)

        where = ["--server", "ingest.example.org:443", "--time-zone", "Europe/Madrid"]
        run("bed", "add", BED, "--name", HOSTILE, *where, "--out", folder / "edge.toml")
        run("bed", "rules", BED, *(f"sustained_apnea.{k}={v}" for k, v in RULES.items()))
        run("contact", "add", BED, "Caregiver", f"webhook:{webhook}", "sms:+12025550123")
        run("user", "add", USER, "--bed", BED)
        run("user", "password", USER, typed=PASSWORD)
        run("rollout", "start", folder / "bundles/rhythm")
        wait_for(lambda: query(cloud.database, "SELECT FROM rollouts WHERE state = 'running'"))
        token = load_settings(folder / "edge.toml").token.get_secret_value()
        upload(ingest, token, night[:_NIGHT_MIN])
        wait_for(lambda: query(cloud.database, "SELECT FROM deliveries WHERE state != 'pending'"))
        wait_for(lambda: query(cloud.database, "SELECT FROM verdicts WHERE shadow"))
        run("rollout", "abort")
        for service in (control, scoring, alerting):
            service.stop()
        upload(ingest, token, night[_NIGHT_MIN : _NIGHT_MIN + 2])
        dump = ["--no-owner", f"--file={folder / 'database.sql'}", cloud.database.url]
        postgres_tool(cloud.database, "pg_dump", *dump)
        return stored_report(cloud.database)


def stored_report(database):
    """Without its sentences, whose wording may change."""
    with database.transaction() as conn:
        report = json.loads(to_json(load_report(conn, find_bed(conn, BED), EVENING.date())))
    return {name: value for name, value in report.items() if name not in ("notice", "reason")}


def main():
    folder = RELEASES / version("bedside")
    folder.mkdir()  # fails if it exists: a released sample is never rewritten
    epochs = write_wire_and_spool(folder)
    expected = {
        "epochs": [plain(epoch) for epoch in epochs],
        "probabilities": write_bundles(folder / "bundles", epochs),
        "report": write_database_and_settings(folder),
    }
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main()
