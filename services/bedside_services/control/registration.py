"""The checks that a bundle passes before it can get traffic."""

import grpc
import numpy as np

from bedside_models.bundle import Bundle
from bedside_models.inputs import reads_oxygen
from bedside_models.spec import ModelSpec
from bedside_models.tasks import DEFAULT_MODELS
from bedside_proto.errors import InputError
from bedside_services.control.authorization import Call
from bedside_services.runtime.rpc import Refused
from bedside_services.store.minutes.verdicts import find_spec, save_spec
from bedside_services.store.rollouts.bundles import BundleFiles, add_bundle

_PROBE_ROWS = 8
_PROBE_RANGE = (0.5, 1.0)  # positive and varied, so that logs and divisions by a spread hold


def check_bundle(files: BundleFiles) -> ModelSpec:
    bundle = Bundle(files.spec_json, files.graph)
    if bundle.spec.task not in DEFAULT_MODELS:
        raise InputError(
            f"{bundle.spec.name} is a model of {bundle.spec.task}, which is built into scoring. "
            f"Only models of {' and '.join(DEFAULT_MODELS)} can be rolled out."
        )
    subject = f"model.onnx of {bundle.spec.name}"
    rows = np.random.default_rng(0).uniform(*_PROBE_RANGE, (_PROBE_ROWS, *bundle.row_shape))
    try:
        answer = bundle.predict(rows.astype(np.float32))
    except Exception:  # ONNX Runtime's errors share no narrower base
        raise InputError(f"{subject} fails on a batch of {_PROBE_ROWS} made-up rows.") from None
    if answer.shape != (_PROBE_ROWS,) or not ((answer >= 0) & (answer <= 1)).all():
        raise InputError(
            f"{subject} must give a probability from 0 to 1 for each row, but for "
            f"{_PROBE_ROWS} made-up rows it gives {np.array2string(answer, precision=2)[:200]}."
        )
    return bundle.spec


def register(call: Call, spec: ModelSpec, files: BundleFiles) -> None:
    if reads_oxygen(spec):
        raise InputError(
            f"{spec.name} reads oxygen, whose models are built into scoring and can't be "
            "rolled out. Try it with `bedside analyze --model`."
        )
    save_spec(call.conn, spec)
    as_stored = ModelSpec.model_validate_json(spec.model_dump_json())  # JSON has no NaN
    if find_spec(call.conn, spec.name, spec.version) != as_stored:
        raise Refused(
            grpc.StatusCode.ALREADY_EXISTS,
            f"Another model is already known as {spec.name} {spec.version}, and scores name it. "
            "Give this one a new version in its model.json.",
        )
    if add_bundle(call.conn, spec, files, call.now):
        call.audit("rollout register", f"{spec.name} {spec.version}, sha256 {spec.sha256}")
