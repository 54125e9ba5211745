import numpy as np
import pytest

from bedside_models.training.datasets.labelled import LabelledNight
from bedside_models.training.evaluation.splits import make_splits
from bedside_models.training.examples import Example
from bedside_models.training.job import LeaveOut
from bedside_proto.errors import InputError


def examples(people=9):
    nights = [
        LabelledNight(
            database=f"d{number % people % 3}",
            record=f"r{number}",
            person=f"p{number % people}",
            labels=1 * (np.arange(300) < 10 * number),
            sources={"beats": None, "qrs": None},
        )
        for number in range(20)
    ]
    return [Example(n, source, {}, n.labels) for n in nights for source in n.sources]


@pytest.mark.parametrize(
    ("leave_out", "key", "count"),
    [(LeaveOut.PEOPLE, "person", 4), (LeaveOut.DATABASES, "database", 3)],
)
def test_each_night_is_judged_once_and_by_a_stranger(leave_out, key, count):
    given = examples()
    splits = make_splits(given, leave_out, 4)
    assert len(splits) == count
    assert sorted(id(e) for split in splits for e in split.judged) == sorted(map(id, given))
    for split in splits:
        learnt = {getattr(e.night, key) for e in split.learnt}
        assert learnt.isdisjoint(getattr(e.night, key) for e in split.judged)


def test_blocks_keep_a_guard_between_what_is_learnt_and_judged():
    for split in make_splits(examples(), LeaveOut.BLOCKS, 2):
        learnt, judged = (np.flatnonzero(s[0].labels >= 0) for s in (split.learnt, split.judged))
        assert np.abs(learnt[:, None] - judged).min() == 6


def test_one_person_cannot_be_split():
    with pytest.raises(InputError, match="at least two"):
        make_splits(examples(people=1), LeaveOut.PEOPLE, 4)
