"""Tiny real bundles, for tests of what surrounds a model."""

import hashlib
import json

import numpy as np
from onnx import TensorProto, helper, numpy_helper


def write_bundle(folder, *, weights=(1.0,), graph=None, **fields):
    """A logistic model of the features x0, x1, … of the epoch two minutes on.

    For another `input`, give `weights` the shape of its rows, or give a whole `graph`.
    """
    weights = np.array(weights, np.float32)
    product = "rab,ab->r" if weights.ndim == 2 else "ra,a->r"
    logistic = helper.make_graph(
        [
            helper.make_node("Einsum", ["input", "weights"], ["logit"], equation=product),
            helper.make_node("Sigmoid", ["logit"], ["probability"]),
        ],
        "tiny",
        [helper.make_tensor_value_info("input", TensorProto.FLOAT, ["rows", *weights.shape])],
        [helper.make_tensor_value_info("probability", TensorProto.FLOAT, ["rows"])],
        [numpy_helper.from_array(weights, "weights")],
    )
    model = graph or helper.make_model(
        logistic, opset_imports=[helper.make_opsetid("", 17)], ir_version=8
    )
    onnx = model.SerializeToString()
    spec = {
        "name": "tiny",
        "version": "1",
        "sha256": hashlib.sha256(onnx).hexdigest(),
        "input": {
            "kind": "features",
            "features": [f"x{i}" for i in range(len(weights))],
            "feature_schema": 1,
        },
        "context_before_min": 2,
        "context_after_min": 2,
        "threshold": 0.5,
        **fields,
    }
    folder.mkdir(parents=True)
    (folder / "model.onnx").write_bytes(onnx)
    (folder / "model.json").write_text(json.dumps(spec))
    return folder
