"""`rhythm-net`, the default: a dilated network over beat intervals, taught by an ensemble."""

import copy
from collections.abc import Sequence

import numpy as np

from bedside_models.spec import MAX_LOOK_AHEAD_MIN, InputSpec, ModelSpec
from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_models.training.examples import Example
from bedside_models.training.job import Job
from bedside_models.training.networks import fitting, torch_tools
from bedside_models.training.networks.augment import blend
from bedside_models.training.networks.rhythm import Network, Shape
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft

_LOOK_BACK_MIN = 25  # an hour added next to nothing, and would cost over 2 ms a minute
# A long memory helps on long runs of apnea and harms on lone events, so the teachers differ.
# The longest, with the five minutes that it is measured against, must fit the look-back.
_HISTORIES_MIN = ((6, 17), (17,), (3,))
_TEACHER_STEPS = 450  # 1,200 did no better on people left out
_STUDENT_STEPS = 400
# Of the crops, beside the laboratories' 1. They teach what apnea is not.
_WAKING_SHARE = 0.18
_HOME_NIGHT_SHARE = 0.1


def fit(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    """Train the teachers, then distil them into a copy of the first: all would be too slow."""
    random, drawn = torch_tools.seeded(job.seed), _materials(examples)
    teachers = [
        Network(Shape(stem=(16, 32, 48), dilations=(1, 2, 4, 8), histories_min=spans, ahead=8))
        for spans in _HISTORIES_MIN
    ]
    for number, teacher in enumerate(teachers, 1):
        staged = job.staged(f"teacher {number} of {len(teachers)}")
        batches = fitting.batches(drawn, teacher, random, blend)
        fitting.train(teacher, [], batches, _TEACHER_STEPS, staged)
    student = copy.deepcopy(teachers[0])
    batches = fitting.batches(drawn, student, random, blend)
    fitting.train(student, teachers, batches, _STUDENT_STEPS, job.staged("student"))
    return fitting.fitted(spec, student)


def _materials(examples: Sequence[Example]) -> list[fitting.Material]:
    days = [e for e in examples if e.night.whole_day]
    waking = [(e, np.where(e.night.sleep == 0, e.labels, UNLABELLED)) for e in days]
    in_bed = [(e, np.where(e.night.sleep != 0, e.labels, UNLABELLED)) for e in days]
    return [
        *fitting.materials(1, [(e, e.labels) for e in examples if not e.night.whole_day]),
        *fitting.materials(_WAKING_SHARE, waking),
        *fitting.materials(_HOME_NIGHT_SHARE, in_bed),
    ]


RECIPE = MinuteRecipe(
    draft(
        "rhythm-net",
        "A dilated network on the beat intervals of any sensor",
        InputSpec(kind="tachogram"),
        before=_LOOK_BACK_MIN,
        after=MAX_LOOK_AHEAD_MIN,
        version="2",
    ),
    fit,
)
