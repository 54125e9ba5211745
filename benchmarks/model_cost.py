"""What one minute costs each model when it is scored live, input building included.

    python -m benchmarks.model_cost

The figures are CPU time on one core, over a simulated night.
"""

import time
from statistics import median

import numpy as np

from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.recording import Spo2
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import PRETRAINED, load_bundle, shipped_names
from bedside_models.inputs import input_rows, needs
from bedside_models.inputs.history import History
from bedside_models.spec import Task
from bedside_models.verdict import judge
from bedside_proto.epoch import Sensor

TIMED_MINUTES = 20
ROUNDS = 10


def measure(name: str) -> str:
    bundle = load_bundle(name)
    spec, needed = bundle.spec, needs(bundle.spec)
    timed = range(spec.context_before_min + 3, spec.context_before_min + 3 + TIMED_MINUTES)
    sensor = Sensor.BCG if spec.task == Task.PAUSE else Sensor.ECG
    minutes = timed.stop + spec.context_after_min
    night = simulate(Scenario(sensor=sensor, minutes=minutes, rate_hz=100, ahi=30, seed=0))
    options = PipelineOptions(waveform=needed.waveform, hilbert_huang=needed.hilbert_huang)
    spo2 = Spo2(94 + 3 * np.sin(np.arange(60 * minutes) / 10), 1)
    history = History(recording_epochs(night.recording(), options=options, spo2=spo2))
    scorable = [
        e for e in history.epochs if e.index in timed and input_rows(spec, history, e) is not None
    ]
    costs_ms = []
    for _ in range(ROUNDS):
        began = time.process_time()
        for epoch in scorable:
            judge(spec, bundle.predict, [(history, epoch)])
        costs_ms.append(1000 * (time.process_time() - began) / len(scorable))
    size_mb = sum(path.stat().st_size for path in (PRETRAINED / name).iterdir()) / 1e6
    return f"{name:<20}{median(costs_ms):8.2f} ms a minute{size_mb:8.2f} MB"


if __name__ == "__main__":
    for model in shipped_names():
        print(measure(model), flush=True)
