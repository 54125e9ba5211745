"""Ways to keep what is judged out of what is learnt."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bedside_models.training.datasets.labelled import UNLABELLED
from bedside_models.training.examples import Example
from bedside_models.training.job import LeaveOut
from bedside_proto.errors import InputError

_BLOCK_MIN = 60
_GUARD_MIN = 5  # next to a judged block, a minute is too like it to learn from


@dataclass(frozen=True)
class Split:
    learnt: list[Example]
    judged: list[Example]


def make_splits(examples: Sequence[Example], leave_out: LeaveOut, folds: int) -> list[Split]:
    if leave_out == LeaveOut.BLOCKS:
        splits = [_block_split(examples, fold, folds) for fold in range(folds)]
    else:
        people = deal_people(examples, folds)
        keys = [
            people[night.person] if leave_out == LeaveOut.PEOPLE else night.database
            for night in (example.night for example in examples)
        ]
        splits = [
            Split(
                [example for example, key in zip(examples, keys, strict=True) if key != left_out],
                [example for example, key in zip(examples, keys, strict=True) if key == left_out],
            )
            for left_out in dict.fromkeys(sorted(keys, key=str))
        ]
        if leave_out == LeaveOut.DATABASES:  # those without a sleep study have no AHI to judge by
            splits = [split for split in splits if not split.judged[0].night.whole_day]
    splits = [split for split in splits if split.judged]
    if len(splits) < 2:
        raise InputError(f"Leaving out {leave_out} needs at least two of them. Add records.")
    return splits


def deal_people(examples: Sequence[Example], folds: int) -> dict[str, int]:
    """Each person's fold. Dealt to and fro by database and share of apnea, so folds are alike."""
    shares = defaultdict(list)
    for example in examples:
        if example.best:
            labels = example.night.labels
            share = (labels == 1).sum() / max(1, (labels != UNLABELLED).sum())
            shares[example.night.database, example.night.person].append(share)
    order = sorted(shares, key=lambda key: (key[0], np.mean(shares[key])))
    seats = [*range(folds), *reversed(range(folds))]
    return {person: seats[rank % len(seats)] for rank, (_, person) in enumerate(order)}


def _block_split(examples: Sequence[Example], fold: int, folds: int) -> Split:
    """Hours are dealt out in turn. A record shorter than an hour is always learnt from."""
    split = Split([], [])
    for example in examples:
        minutes = np.arange(len(example.labels))
        judged = (minutes // _BLOCK_MIN % folds == fold) & (len(minutes) > _BLOCK_MIN)
        near = np.convolve(judged, np.ones(2 * _GUARD_MIN + 1))[_GUARD_MIN:-_GUARD_MIN] > 0
        split.learnt.append(replace(example, labels=np.where(near, UNLABELLED, example.labels)))
        if judged.any():
            labels = np.where(judged, example.labels, UNLABELLED)
            split.judged.append(replace(example, labels=labels))
    return split
