"""Training a network on random crops of nights, from their labels or from teachers."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from bedside_models.inputs.rhythm import rhythm_shape
from bedside_models.spec import ModelSpec
from bedside_models.training.datasets.labelled import IN_BED, UNLABELLED
from bedside_models.training.examples import Example
from bedside_models.training.job import Job
from bedside_models.training.networks import torch_tools
from bedside_models.training.networks.augment import Crop, random_crop
from bedside_models.training.networks.muon import Muon
from bedside_models.training.networks.rhythm import MinuteJudge, Network, views
from bedside_models.training.protocol import Fitted
from bedside_proto.arrays import FloatArray, IntArray

Batches = Iterator[tuple[Tensor, Tensor]]

_BATCH_MIN = 512
_CROP_MARGIN_MIN = 10  # beyond the longest history
_ADAM_RATE = 4e-3
_MUON_RATE = 0.02
_LOCAL_WEIGHT = 0.5
_TAUGHT_SHARE = 0.85  # of the student's loss; the rest is on the labels
_IN_BED_IF_AWAKE = 0.2  # about the share of a day's waking time that is spent in bed


@dataclass(frozen=True, eq=False)
class Material:
    """Some minutes of one recording to learn from."""

    beats_s: FloatArray
    labels: IntArray
    chance: float  # that a crop is drawn from it
    whole_day: bool


def materials(share: float, labelled: Sequence[tuple[Example, IntArray]]) -> list[Material]:
    """Together they give that share of the crops. A night counts once, whatever its sources."""
    sources = Counter(example.night for example, _ in labelled)
    sizes = [(labels != UNLABELLED).sum() / sources[example.night] for example, labels in labelled]
    return [
        Material(example.beats_s, labels, share * size / sum(sizes), example.night.whole_day)
        for (example, labels), size in zip(labelled, sizes, strict=True)
        if size
    ]


def batches(
    drawn: Sequence[Material],
    network: Network,
    random: np.random.Generator,
    mix: Callable[[Sequence[Crop], np.random.Generator], list[Crop]] | None = None,
    mat_chance: float = 0,
) -> Batches:
    """Views and labels without end. Only the laboratories' crops are mixed with each other."""
    chances = np.array([material.chance for material in drawn])
    crop_min = max(network.shape.histories_min) + _CROP_MARGIN_MIN
    while True:
        nights: list[Crop] = []
        days: list[Crop] = []
        for chosen in random.choice(len(drawn), _BATCH_MIN // crop_min, p=chances / chances.sum()):
            one = drawn[chosen]
            crop = random_crop(one.beats_s, one.labels, crop_min, random, mat_chance)
            (days if one.whole_day else nights).append(crop)
        crops = (mix(nights, random) if mix else nights) + days
        labels = torch.from_numpy(np.stack([crop.labels for crop in crops])).float()
        yield (
            views(torch.from_numpy(np.stack([crop.series for crop in crops]))),
            labels,
        )


def train(
    network: Network, teachers: Sequence[Network], drawn: Batches, full_steps: int, job: Job
) -> None:
    weights = list(network.train().parameters())
    muon = Muon(weight for weight in weights if _is_hidden(weight))
    rest = [weight for weight in weights if not _is_hidden(weight)]
    adam = torch.optim.AdamW(rest, weight_decay=0.05, fused=True)
    steps = job.scaled(full_steps)
    for step in range(steps):
        job.progress(f"step {step + 1} of {steps}")
        network.zero_grad()
        torch.autograd.backward(_loss(network, teachers, *next(drawn)))
        share = torch_tools.rate_share(step, steps)
        adam.param_groups[0]["lr"] = _ADAM_RATE * share
        adam.step()
        muon.step(_MUON_RATE * share)


def fitted(spec: ModelSpec, network: Network) -> Fitted:
    judge = MinuteJudge(network, spec.context_before_min, spec.context_after_min)
    graph = torch_tools.network_graph(judge, rhythm_shape(spec), any_length=True)
    return Fitted(spec, partial(torch_tools.run_network, judge), graph)


def _loss(network: Network, teachers: Sequence[Network], seen: Tensor, labels: Tensor) -> Tensor:
    logits, local_logits = network(seen)
    loss = _surprise(logits, labels)
    if not teachers:
        return loss + _LOCAL_WEIGHT * _surprise(local_logits, labels)
    with torch.no_grad(), torch_tools.fast_arithmetic(training=True):
        taught = torch.stack([teacher.eval()(seen)[0] for teacher in teachers]).float().mean(dim=0)
    return loss.lerp(binary_cross_entropy_with_logits(logits, taught.sigmoid()), _TAUGHT_SHARE)


def _surprise(logits: Tensor, labels: Tensor) -> Tensor:
    """The cross-entropy. Sleep explains `IN_BED` best, but wake can explain it too."""
    known = labels != UNLABELLED
    logits, labels = logits[known], labels[known]
    in_bed = -(logits.sigmoid() + _IN_BED_IF_AWAKE * (-logits).sigmoid()).log()
    exact = binary_cross_entropy_with_logits(logits, labels.clamp(max=1), reduction="none")
    return torch.where(labels == IN_BED, in_bed, exact).mean()


def _is_hidden(weight: Tensor) -> bool:
    return weight.ndim > 1 and len(weight) > 1
