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
import onnx

import bedside
from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import local_cloud
from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.recording import Beats, Spo2
from bedside_edge.settings import load_settings
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_edge.spool import Spool
from bedside_models.bundle import load_bundle
from bedside_models.inputs import INPUTS
from bedside_models.night.summary import summarize
from bedside_models.spec import ModelSpec
from bedside_models.verdict import judge_all
from bedside_proto.epoch import Sensor, to_message
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_services.ingest.housekeeping import Housekeeper
from bedside_services.report.formats import to_json
from bedside_services.report.span.doctor import Treatment
from bedside_services.report.span.rows import sleep_row
from bedside_services.store.beds.calendars import find_calendar
from bedside_services.store.beds.records import find_bed
from bedside_services.store.minutes.epochs import Span as MinuteSpan
from bedside_services.store.nights.packed import load_running
from bedside_services.store.nights.reports import load_report
from bedside_services.store.nights.spans import find_treatment, save_treatment
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.nights.uploads import add_upload, list_uploads, load_upload
from tests.bundles import write_bundle
from tests.cloud import EVENING, postgres_tool, query, upload, wait_for
from tests.nights import HOSTILE
from tests.oximetry import dipping

RELEASES = Path(__file__).parent
BED, OTHER_BED = "room-1", "room-2"
USER, PASSWORD = "caregiver", "a sample's password"
RULES = {"window_min": 6, "apnea_min": 4, "burden_min": 3}
_OPERATOR = "a-sample-operator-token"
_NIGHT_MIN = 20
_CURVE = {"least": 0.2, "most": 0.8, "shares": [0, 1], "ahis": [0, 70]}


def recorded(run, scenario, start=EVENING, **options):
    recording = simulate(scenario).recording()
    return list(
        recording_epochs(recording, run=run, start=start, options=PipelineOptions(**options))
    )


def with_oximeter(run, minutes, start):
    beats = Beats(simulate(Scenario(minutes=minutes, ahi=40)).beats_s)
    spo2 = Spo2(dipping(minutes / 60, every_s=70), 1)
    return list(recording_epochs(beats, run=run, start=start, spo2=spo2))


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
    epochs = with_oximeter("strap", 8, EVENING - timedelta(hours=1))
    epochs += recorded("ecg", ecg, waveform=True, hilbert_huang=True)
    epochs += recorded("mat", mat, EVENING + timedelta(minutes=3))
    request = UploadRequest(epochs=map(to_message, epochs))
    (folder / "upload.binpb").write_bytes(request.SerializeToString())
    buf = Path(sys.executable).with_name("buf")
    build = [buf, "build", "proto", "--exclude-source-info", "-o", folder / "protos.binpb"]
    subprocess.run(build, check=True)
    with Spool(folder / "spool.db") as spool:
        spool.bind("0" * 64)
        spool.add(epochs, live=True)
        spool.acknowledge([], {spool.oldest(1)[0].seq: "A sample's refusal."})
    return epochs


def write_bundles(folder, epochs):
    """One for each kind of input, with weights that feel any change in it."""
    hrv, frames = sorted(epochs[-1].features), sorted(epochs[-2].breaths.features)
    kinds = {  # what each reads, the size of its weights, and its context before and after
        "features": ({"features": hrv, "feature_schema": 1}, 1e-3, 0, 0),
        "breaths": ({"features": frames}, 0.01, 0, 0),
        "rhythm": ({}, 0.05, 1, 1),
        "tachogram": ({}, 0.05, 1, 1),
        "waveform": ({}, 0.02, 0, 0),
        "minute-waveform": ({}, 0.02, 0, 0),
        "context": ({"features": hrv, "feature_schema": 1}, 1e-3, 2, 2),
        "oxygen": ({}, 2e-3, 25, 2),
        "oxygen-beats": ({}, 2e-3, 25, 2),
    }
    assert kinds.keys() == INPUTS.keys()
    random = np.random.default_rng(0)
    for kind, (reads, scale, before, after) in kinds.items():
        fields = {
            "name": f"sample-{kind}",
            "task": "pause" if kind == "breaths" else "apnea",
            "input": {"kind": kind, **reads},
            "context_before_min": before,
            "context_after_min": after,
            "ahi": {"slope": 80, "intercept": -3, "root_spread": 2, "curve": _CURVE},
        }
        spec = ModelSpec(version="1", sha256="0" * 64, threshold=0.5, **fields)
        weights = random.normal(0, scale, INPUTS[kind].row_shape(spec))
        write_bundle(folder / kind, graph=logistic_graph(weights, INPUTS[kind].one_pass), **fields)
    return {kind: probabilities(folder / kind, epochs) for kind in kinds}


def logistic_graph(weights, any_length):
    """What is unknown counts as 0. With `any_length`, it answers for each minute's window."""
    sizes = [*weights.shape[:-1], "steps" if any_length else weights.shape[-1]]
    product = "rab,ab->r" if weights.ndim == 2 else "ra,a->r"
    operator = "Conv<strides = [120]>" if any_length else f'Einsum<equation = "{product}">'
    model = onnx.parser.parse_model(f"""
        <ir_version: 8, opset_import: ["": 17]>
        sample (float[rows, {", ".join(map(str, sizes))}] input) => (float[answers] probability)
        <float zero = {{0}}, int64[1] flat = {{-1}}>
        {{
            unknown = IsNaN(input)
            known = Where(unknown, zero, input)
            logit = {operator}(known, weights)
            logits = Reshape(logit, flat)
            probability = Sigmoid(logits)
        }}""")
    shaped = (weights[None] if any_length else weights).astype(np.float32)
    model.graph.initializer.append(onnx.numpy_helper.from_array(shaped, "weights"))
    return model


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
        add_what_a_household_does(cloud, ingest, run)
        run("rollout", "start", folder / "bundles/rhythm")
        wait_for(lambda: query(cloud.database, "SELECT FROM rollouts WHERE state = 'running'"))
        token = load_settings(folder / "edge.toml").token.get_secret_value()
        upload(ingest, token, night[:_NIGHT_MIN])
        own = f"bed_id = '{BED}'"
        wait_for(
            lambda: query(
                cloud.database, f"SELECT FROM deliveries WHERE {own} AND state != 'pending'"
            )
        )
        wait_for(lambda: query(cloud.database, "SELECT FROM verdicts WHERE shadow"))
        run("rollout", "abort")
        for service in (control, scoring, alerting):
            service.stop()
        upload(ingest, token, night[_NIGHT_MIN : _NIGHT_MIN + 2])
        dump = ["--no-owner", f"--file={folder / 'database.sql'}", cloud.database.url]
        postgres_tool(cloud.database, "pg_dump", *dump)
        return {"report": stored_report(cloud.database), "household": household(cloud.database)}


def add_what_a_household_does(cloud, ingest, run):
    """A second bed, with a running night of oxygen, an upload, a treatment and a journey."""
    run(
        "bed",
        "add",
        OTHER_BED,
        "--server",
        "ingest.example.org:443",
        "--out",
        cloud.folder / "e.toml",
    )
    token = load_settings(cloud.folder / "e.toml").token.get_secret_value()
    upload(ingest, token, with_oximeter("night", _NIGHT_MIN, EVENING))
    wait_for(lambda: query(cloud.database, "SELECT FROM packed_nights"))
    run("bed", "set", OTHER_BED, "--away-until", "2026-01-20")
    uploaded = bedside.analyze(Spo2(dipping(0.25, every_s=70), 1))
    with cloud.database.transaction() as conn:
        bed = find_bed(conn, OTHER_BED)
        add_upload(conn, bed, uploaded, sleep_row(uploaded, 1), [HOSTILE], EVENING)
        save_treatment(conn, bed, Treatment(EVENING.date(), HOSTILE))


def household(database):
    """What `add_what_a_household_does` left, as JSON holds it."""
    with database.transaction() as conn:
        bed = find_bed(conn, OTHER_BED)
        [listed] = list_uploads(conn, bed)
        key = NightKey(bed.id, EVENING.date())
        span = MinuteSpan(bed.id, *find_calendar(conn, bed, key.night).bounds(key.night))
        running = load_running(conn, {key: span})[key].night
        found = {
            "away_until": bed.away_until,
            "treatment": asdict(find_treatment(conn, bed)),
            "upload": asdict(listed),
            "uploaded": _without_sentences(load_upload(conn, bed, listed.id)),
            "running": asdict(summarize(key.night, running.timeline, running.spec)),
            "report": _without_sentences(load_report(conn, bed, key.night)),
        }
    found["upload"]["row"].pop("reason", None)
    return json.loads(json.dumps(found, default=str))


def stored_report(database):
    with database.transaction() as conn:
        return _without_sentences(load_report(conn, find_bed(conn, BED), EVENING.date()))


def _without_sentences(night):
    """Their wording may change."""
    report = json.loads(to_json(night))
    return {name: value for name, value in report.items() if name not in ("notice", "reason")}


def main():
    folder = RELEASES / version("bedside")
    folder.mkdir()  # fails if it exists: a released sample is never rewritten
    epochs = write_wire_and_spool(folder)
    expected = {
        "epochs": [plain(epoch) for epoch in epochs],
        "probabilities": write_bundles(folder / "bundles", epochs),
        **write_database_and_settings(folder),
    }
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main()
