"""NVIDIA's own client against `inference`. It needs a venv of its own, for its protobuf."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from bedside.local.processes import ServiceProcess
from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.recording import Spo2
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_models.bundle import load_bundle, shipped_names
from bedside_models.inputs import input_rows
from bedside_models.inputs.history import History
from bedside_proto.epoch import Sensor
from tests.oximetry import dipping

PYTHON = Path(__file__).parents[2] / ".tools/triton/bin/python"
CLIENT = """
import sys
import numpy as np
from tritonclient.grpc import InferenceServerClient, InferInput

client = InferenceServerClient(sys.argv[1])
assert client.is_server_live() and client.is_server_ready()
answers = {}
for name, rows in np.load("rows.npz").items():
    assert client.is_model_ready(name)
    described = client.get_model_metadata(name)
    tensor = InferInput(described.inputs[0].name, rows.shape, described.inputs[0].datatype)
    tensor.set_data_from_numpy(rows)
    answers[name] = client.infer(name, [tensor]).as_numpy(described.outputs[0].name)
np.savez("answers.npz", **answers)
"""


def test_tritonclient_gets_the_offline_answers_of_every_shipped_model(tmp_path):
    if not PYTHON.exists():
        pytest.skip("needs tritonclient: make install-tools")
    everything = PipelineOptions(waveform=True, hilbert_huang=True)
    ecg = simulate(Scenario(minutes=7, rate_hz=100, ahi=60)).recording()
    mat = simulate(Scenario(sensor=Sensor.BCG, minutes=7, holds=[Span(200, 25)])).recording()
    spo2 = Spo2(dipping(7 / 60, every_s=60), 1)
    runs = {
        "apnea": dict(enumerate(recording_epochs(ecg, options=everything, spo2=spo2))),
        "pause": dict(enumerate(recording_epochs(mat))),
    }
    runs["sleep"] = runs["apnea"]
    bundles = {name: load_bundle(name) for name in shipped_names()}
    assert {"hrv-xgboost", "breath-logistic", "msc-extratrees"} <= set(bundles)
    rows = {
        name: np.concatenate(
            [
                input_rows(b.spec, History(runs[b.spec.task].values()), runs[b.spec.task][index])
                for index in (3, 4)
            ]
        )
        for name, b in bundles.items()
    }
    np.savez(tmp_path / "rows.npz", **rows)

    inference = ServiceProcess("inference", {"models": ",".join(bundles)}, tmp_path / "log")
    try:
        inference.wait_until_ready()
        subprocess.run([PYTHON, "-c", CLIENT, inference.address], cwd=tmp_path, check=True)
    finally:
        inference.stop()

    with np.load(tmp_path / "answers.npz") as answers:
        for name, bundle in bundles.items():
            assert answers[name] == pytest.approx(bundle.predict(rows[name]), abs=1e-6)
