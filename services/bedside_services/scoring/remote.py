"""A model behind the Open Inference Protocol."""

import logging
import time

import grpc
import numpy as np
from prometheus_client import Counter, Histogram

from bedside_models.bundle import INPUT_NAME
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array
from bedside_proto.inference.inference_pb2 import ModelInferRequest
from bedside_proto.inference.inference_pb2_grpc import GRPCInferenceServiceStub

TIMEOUT_S = 10

# After a failure, so that an outage is not met with a storm of calls, and so that a server that
# hangs costs scoring a fraction of its time.
_BACKOFF_S = 1.0
_BACKOFF_PER_WAIT = 4
_MOST_BACKOFF_S = 10.0

_log = logging.getLogger(__name__)
_SECONDS = Histogram("bedside_scoring_inference_seconds", "Calls to inference", ["model"])
_FAILURES = Counter("bedside_scoring_inference_failures", "Failed calls to inference", ["model"])


class ModelUnavailable(Exception):
    """The model gave no usable answer."""


class RemoteModel:
    """Without a channel, it stands for a model that no server has at present."""

    def __init__(self, spec: ModelSpec, channel: grpc.Channel | None) -> None:
        self.spec = spec
        self.channel = channel
        self._stub = GRPCInferenceServiceStub(channel) if channel else None
        self._retry_at_s = 0.0
        self._down_since_s = None if channel else time.monotonic()

    @property
    def backing_off(self) -> bool:
        return time.monotonic() < self._retry_at_s

    @property
    def down_for_s(self) -> float:
        since_s = self._down_since_s
        return 0.0 if since_s is None else time.monotonic() - since_s

    def predict(self, rows: Float32Array, timeout_s: float = TIMEOUT_S) -> Float32Array:
        stub = self._stub  # another thread may close it
        if stub is None or self.backing_off:
            raise ModelUnavailable
        request = ModelInferRequest(
            model_name=self.spec.name,
            model_version=self.spec.version,
            inputs=[
                ModelInferRequest.InferInputTensor(
                    name=INPUT_NAME, datatype="FP32", shape=rows.shape
                )
            ],
            raw_input_contents=[rows.astype("<f4").tobytes()],
        )
        started_s = time.monotonic()
        try:
            with _SECONDS.labels(self.spec.name).time():
                response = stub.ModelInfer(request, timeout=timeout_s)
        except grpc.RpcError as error:
            cause = f"{error.code().name}: {error.details()}"
            raise self.failure(cause, waited_s=time.monotonic() - started_s) from None
        # The protocol lets a server answer in either form.
        if response.raw_output_contents:
            answer = np.frombuffer(response.raw_output_contents[0], "<f4")
        else:
            values = [value for o in response.outputs[:1] for value in o.contents.fp32_contents]
            answer = np.array(values, np.float32)
        if len(answer) != len(rows):
            raise self.failure(f"{len(answer)} answers came for {len(rows)} rows")
        self._down_since_s = None
        return answer

    def close(self) -> None:
        channel, self.channel, self._stub = self.channel, None, None
        if channel:
            channel.close()

    def failure(self, cause: str, *, waited_s: float = 0) -> ModelUnavailable:
        now_s = time.monotonic()
        self._retry_at_s = now_s + min(_BACKOFF_S + _BACKOFF_PER_WAIT * waited_s, _MOST_BACKOFF_S)
        self._down_since_s = self._down_since_s or now_s
        _FAILURES.labels(self.spec.name).inc()
        _log.warning("inference failed", extra={"model": self.spec.name, "cause": cause})
        return ModelUnavailable(cause)
