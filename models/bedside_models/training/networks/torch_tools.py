"""What the recipes that train a network share: seeding, speed on a CPU, and export."""

import io
import warnings

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from bedside_models.bundle import INPUT_NAME
from bedside_models.training.export import OPSET
from bedside_proto.arrays import Float32Array

_BATCH = 32
_WARM_UP_SHARE = 0.05
_DECAY_SHARE = 0.7


def seeded(seed: int) -> np.random.Generator:
    torch.manual_seed(seed)
    return np.random.default_rng(seed)


def rate_share(step: int, steps: int) -> float:
    """Of the full learning rate: a short rise, a plateau, then a straight fall to nothing."""
    return min((step + 1) / (_WARM_UP_SHARE * steps), 1, (1 - step / steps) / _DECAY_SHARE)


def fast_arithmetic(training: bool) -> torch.autocast:
    """bfloat16 while training, on a processor that has it; emulated, it is slower than float32."""
    native = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
    return torch.autocast("cpu", torch.bfloat16, enabled=training and native)


def as_image(series: Tensor) -> Tensor:
    """Series as images one pixel high, channels last: these convolve about twice as fast."""
    return series[:, :, None].contiguous(memory_format=torch.channels_last)


def convolution(
    before: int, after: int, kernel: int, *, stride: int = 1, dilation: int = 1
) -> nn.Sequential:
    """Convolution, batch norm and ReLU along an `as_image` series."""
    padding = (0, dilation * (kernel // 2))
    return nn.Sequential(
        nn.Conv2d(before, after, (1, kernel), (1, stride), padding, (1, dilation), bias=False),
        nn.BatchNorm2d(after),
        nn.ReLU(inplace=True),
    )


def run_network(network: nn.Module, rows: Float32Array) -> Float32Array:
    with torch.no_grad():
        batches = torch.split(torch.from_numpy(rows), _BATCH)
        return torch.cat([network.eval()(batch) for batch in batches]).numpy()


def network_graph(
    network: nn.Module, row_shape: tuple[int, ...], *, any_length: bool = False
) -> onnx.ModelProto:
    file, free = io.BytesIO(), {0: "rows"} | ({len(row_shape): "steps"} if any_length else {})
    with warnings.catch_warnings():
        # The newer exporter, which the warnings recommend, can't write the forests' opset.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network.eval(),
            (torch.zeros(2, *row_shape),),
            file,  # type: ignore[arg-type]
            dynamo=False,
            opset_version=OPSET,
            input_names=[INPUT_NAME],
            output_names=["answer"],
            dynamic_axes={INPUT_NAME: free, "answer": {0: "rows"}},
        )
    return onnx.load_from_string(file.getvalue())
