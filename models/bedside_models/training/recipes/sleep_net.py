"""`sleep-net`: whether a minute was slept, from its beat intervals and those before it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bedside_models.spec import InputSpec, ModelSpec, Task
from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_models.training.examples import Example
from bedside_models.training.job import Job
from bedside_models.training.networks import fitting, torch_tools
from bedside_models.training.networks.rhythm import Network, Shape
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft
from bedside_proto.errors import InputError

_SHAPE = Shape(stem=(12, 24, 32), dilations=(1, 2, 4), histories_min=(4, 17), ahead=0)
_STEPS = 1500
_MAT_CHANCE = 0.35  # without it, a mat's jitter makes half of a sleep look like wake
# Of the crops. Days give both sleep and wake, so that the recorder is no clue to either.
_SHARES = {"staged": 0.3, "in bed": 0.25, "day, asleep": 0.15, "day, awake": 0.3}


def fit(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    if not any((example.night.sleep_labels == 0).any() for example in examples):
        raise InputError(f"{spec.name} needs waking hours to learn from: ucddb, mmash or nsr2db.")
    kinds = defaultdict(list)
    for example in examples:
        night, sleep = example.night, example.night.sleep_labels
        if night.whole_day:
            kinds["day, asleep"].append((example, np.where(sleep > 0, sleep, UNLABELLED)))
            kinds["day, awake"].append((example, np.where(sleep == 0, sleep, UNLABELLED)))
        else:
            kinds["in bed" if night.sleep is None else "staged"].append((example, sleep))
    drawn = [one for kind in kinds for one in fitting.materials(_SHARES[kind], kinds[kind])]
    random, network = torch_tools.seeded(job.seed), Network(_SHAPE)
    batches = fitting.batches(drawn, network, random, mat_chance=_MAT_CHANCE)
    fitting.train(network, [], batches, _STEPS, job)
    return fitting.fitted(spec, network)


RECIPE = MinuteRecipe(
    draft(
        "sleep-net",
        "Sleep or wake, from the beat intervals of any sensor",
        InputSpec(kind="tachogram"),
        before=25,
        after=2,
        task=Task.SLEEP,
    ),
    fit,
)
