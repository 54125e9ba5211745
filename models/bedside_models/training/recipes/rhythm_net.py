"""`rhythm-net`, the default: a dilated network over beat intervals, taught by an ensemble."""

import copy
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from bedside_models.inputs.rhythm import rhythm_shape
from bedside_models.spec import MAX_LOOK_AHEAD_MIN, InputSpec, ModelSpec
from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_models.training.examples import Example
from bedside_models.training.job import Job
from bedside_models.training.networks import torch_tools
from bedside_models.training.networks.augment import blend, random_crop
from bedside_models.training.networks.muon import Muon
from bedside_models.training.networks.rhythm import MinuteJudge, Network, views
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft

_LOOK_BACK_MIN = 20  # an hour added next to nothing, and would cost over 2 ms a minute
# A long memory helps on long runs of apnea and harms on lone events, so the teachers differ.
_HISTORIES_MIN = ((6, _LOOK_BACK_MIN), (_LOOK_BACK_MIN,), (3,))
_TEACHER_STEPS = 450  # 1,200 did no better on people left out
_STUDENT_STEPS = 400
_BATCH_MIN = 512
_ADAM_RATE = 4e-3
_MUON_RATE = 0.02
_LOCAL_WEIGHT = 0.5
_TAUGHT_SHARE = 0.85  # of the student's loss; the rest is on the labels


def fit(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    """Train the teachers, then distil them into a copy of the first: all would be too slow."""
    random = torch_tools.seeded(job.seed)
    teachers = [Network(histories_min) for histories_min in _HISTORIES_MIN]
    for number, teacher in enumerate(teachers, 1):
        staged = job.staged(f"teacher {number} of {len(teachers)}")
        _train(teacher, [], _batches(examples, teacher, random), _TEACHER_STEPS, staged)
    student = copy.deepcopy(teachers[0])
    batches = _batches(examples, student, random)
    _train(student, teachers, batches, _STUDENT_STEPS, job.staged("student"))
    judge = MinuteJudge(student, spec.context_before_min)
    graph = torch_tools.network_graph(judge, rhythm_shape(spec))
    return Fitted(spec, partial(torch_tools.run_network, judge), graph)


def _batches(
    examples: Sequence[Example], network: Network, random: np.random.Generator
) -> Iterator[tuple[Tensor, Tensor]]:
    """Views and labels without end. A night is as likely however many sources it has."""
    beats_s = [e.history.beats_s(e.epochs[0], 0, len(e.labels) - 1) for e in examples]
    sources = Counter(example.night for example in examples)
    chances = np.array([len(example.labels) / sources[example.night] for example in examples])
    crop_min = max(network.histories_min) + 2 * MAX_LOOK_AHEAD_MIN
    while True:
        chosen = random.choice(len(examples), _BATCH_MIN // crop_min, p=chances / chances.sum())
        crops = [random_crop(beats_s[i], examples[i].labels, crop_min, random) for i in chosen]
        crops = blend(crops, random)
        yield (
            views(torch.from_numpy(np.stack([crop.series for crop in crops]))),
            torch.from_numpy(np.stack([crop.labels for crop in crops])).float(),
        )


def _train(
    network: Network,
    teachers: Sequence[Network],
    batches: Iterator[tuple[Tensor, Tensor]],
    full_steps: int,
    job: Job,
) -> None:
    weights = list(network.train().parameters())
    muon = Muon(weight for weight in weights if _is_hidden(weight))
    rest = [weight for weight in weights if not _is_hidden(weight)]
    adam = torch.optim.AdamW(rest, weight_decay=0.05, fused=True)
    steps = job.scaled(full_steps)
    for step in range(steps):
        job.progress(f"step {step + 1} of {steps}")
        network.zero_grad()
        torch.autograd.backward(_loss(network, teachers, *next(batches)))
        share = torch_tools.rate_share(step, steps)
        adam.param_groups[0]["lr"] = _ADAM_RATE * share
        adam.step()
        muon.step(_MUON_RATE * share)


def _loss(network: Network, teachers: Sequence[Network], seen: Tensor, labels: Tensor) -> Tensor:
    known = labels != UNLABELLED
    logits, local_logits = network(seen)
    loss = binary_cross_entropy_with_logits(logits[known], labels[known])
    if not teachers:
        local = binary_cross_entropy_with_logits(local_logits[known], labels[known])
        return loss + _LOCAL_WEIGHT * local
    with torch.no_grad(), torch_tools.fast_arithmetic(training=True):
        taught = torch.stack([teacher.eval()(seen)[0] for teacher in teachers]).float().mean(dim=0)
    return loss.lerp(binary_cross_entropy_with_logits(logits, taught.sigmoid()), _TAUGHT_SHARE)


def _is_hidden(weight: Tensor) -> bool:
    return weight.ndim > 1 and len(weight) > 1


RECIPE = MinuteRecipe(
    draft(
        "rhythm-net",
        "A dilated network on the beat intervals of any sensor",
        InputSpec(kind="rhythm"),
        before=_LOOK_BACK_MIN,
        after=MAX_LOOK_AHEAD_MIN,
    ),
    fit,
)
