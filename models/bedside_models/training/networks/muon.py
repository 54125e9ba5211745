"""Muon (Jordan et al. 2024): momentum whose every step is made nearly orthogonal.

In as many steps it gained about 0.01 of AUC over AdamW. Torch's own takes no convolution's weights.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

from bedside_models.training.networks.torch_tools import fast_arithmetic

_MOMENTUM = 0.9
_WEIGHT_DECAY = 0.1
_NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)  # the published quintic
_ITERATIONS = 5


class Muon:
    def __init__(self, weights: Iterable[Tensor]) -> None:
        self._momenta = [(weight, torch.zeros_like(weight)) for weight in weights]

    def step(self, learning_rate: float) -> None:
        with torch.no_grad():
            for weight, momentum in self._momenta:
                if weight.grad is not None:
                    momentum.lerp_(weight.grad, 1 - _MOMENTUM)
                    direction = _orthogonal(weight.grad.lerp(momentum, _MOMENTUM).flatten(1))
                    weight.mul_(1 - learning_rate * _WEIGHT_DECAY)
                    weight.sub_(direction.reshape(weight.shape), alpha=learning_rate)


def _orthogonal(matrix: Tensor) -> Tensor:
    first, third, fifth = _NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-7)
    with fast_arithmetic(training=True):
        for _ in range(_ITERATIONS):
            gram = matrix @ matrix.T
            matrix = first * matrix + (third * gram + fifth * gram @ gram) @ matrix
    return matrix.float()
