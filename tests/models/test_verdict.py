import numpy as np

from bedside_models.verdict import Verdict, judge_all
from bedside_proto.epoch import State
from tests.epochs import epoch
from tests.models.graphs import spec


def test_each_minute_gets_its_own_answer_across_batches_and_gaps():
    night = {
        i: epoch(i, features={"a": i / 256}, state=State.OK if i % 7 else State.NOISY)
        for i in range(200)
    }
    verdicts = judge_all(spec(), lambda rows: rows[:, 0], list(night.values()))
    assert verdicts == [Verdict(i / 256, i >= 128) if i % 7 else Verdict() for i in night]


def test_an_answer_that_is_no_number_is_unknown_and_not_normal():
    night = [epoch(features={"a": 1})]
    assert judge_all(spec(), lambda rows: np.float32([np.nan]), night) == [Verdict()]
