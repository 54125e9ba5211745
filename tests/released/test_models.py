"""During an upgrade, release 0.1.0's scoring asks today's inference for that release's models."""

import numpy as np
import pytest

from bedside_models.bundle import load_spec
from bedside_proto.inference import inference_pb2 as pb
from bedside_services.inference.service import InferenceSettings, load_bundles
from bedside_services.inference.servicer import InferenceServicer

# The start of each graph's checksum. The experimental models raise no alerts, so theirs may wait.
RELEASED = {
    "breath-logistic": "ebe7b12a0825bce1",
    "hrv-svm": "f05cc7d379c4748b",
    "hrv-xgboost": "4e0e6ab9a494b9d5",
    "msc-extratrees": "9f050b3bf7c6bb9c",
    "rhythm-net": "65bb1b1dd4905c72",
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_model_is_served_beside_its_successor(name):
    bundles = load_bundles(InferenceSettings(models=name), stopping=None)
    servicer, released = InferenceServicer(bundles), bundles[0]
    assert released.spec.sha256.startswith(RELEASED[name])

    rows = np.ones((1, *released.row_shape), "<f4")
    tensor = pb.ModelInferRequest.InferInputTensor(name="input", datatype="FP32", shape=rows.shape)
    request = pb.ModelInferRequest(
        model_name=name, model_version="1", inputs=[tensor], raw_input_contents=[rows.tobytes()]
    )
    [answer] = servicer.ModelInfer(request, None).raw_output_contents
    assert answer == released.predict(rows).tobytes()
    unversioned = servicer.ModelMetadata(pb.ModelMetadataRequest(name=name), None)
    assert unversioned.versions[-1] == load_spec(name).version
