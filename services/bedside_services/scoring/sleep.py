"""The sleep model's word on each minute.

It looks two minutes ahead, but a verdict on apnea waits for five. So one pass, which costs little
more than one minute's, also judges the next three. Those answers wait with the run's look-ahead.
"""

import json
from collections.abc import Sequence
from functools import cache

import numpy as np

from bedside_models.bundle import load_shipped
from bedside_models.inputs import input_rows
from bedside_models.inputs.history import History, Window
from bedside_models.inputs.tachogram import shared_row
from bedside_models.spec import MAX_LOOK_AHEAD_MIN, ModelSpec
from bedside_models.tasks import SLEEP_MODEL
from bedside_models.verdict import Verdict
from bedside_proto.epoch import Epoch


def judge_sleep(minutes: Sequence[tuple[History, Epoch]]) -> list[Verdict]:
    model, wide = load_shipped(SLEEP_MODEL), _wide_spec()
    before, after = model.spec.context_before_min, model.spec.context_after_min
    ahead = range(_count_ahead() + 1)
    windows: list[Window | None] = []
    asked: list[tuple[History, Window]] = []
    rows = []
    for history, epoch in minutes:
        scorable = input_rows(model.spec, history, epoch) is not None
        windows.append(window := history.window(epoch, 0, before, after) if scorable else None)
        if (
            window
            and window not in history.answers
            and (history, window) not in asked[-len(ahead) :]
        ):
            rows.append(shared_row(wide, history, epoch))
            asked += [(history, history.window(epoch, n, before, after)) for n in ahead]
    if rows:
        answers = model.predict(np.concatenate(rows)).tolist()
        for (history, window), answer in zip(asked, answers, strict=True):
            history.answers[window] = answer
    return [
        Verdict(history.answers[window]) if window else Verdict()
        for (history, _), window in zip(minutes, windows, strict=True)
    ]


def dump_ahead(history: History, run: str) -> str | None:
    """The run's newest answers, for `load_ahead`."""
    newest = sorted(item for item in history.answers.items() if item[0].run == run)
    kept = [(*window[1:], answer) for window, answer in newest[-_count_ahead() :]]
    return json.dumps([_wide_spec().sha256[:8], *kept]) if kept else None


def load_ahead(history: History, run: str, dumped: str) -> None:
    """Those of another release's model are left out."""
    graph, *kept = json.loads(dumped)
    if graph == _wide_spec().sha256[:8]:
        history.answers |= {Window(run, minute, epochs): answer for minute, epochs, answer in kept}


def _count_ahead() -> int:
    return MAX_LOOK_AHEAD_MIN - load_shipped(SLEEP_MODEL).spec.context_after_min


@cache
def _wide_spec() -> ModelSpec:
    spec = load_shipped(SLEEP_MODEL).spec
    return spec.model_copy(update={"context_after_min": MAX_LOOK_AHEAD_MIN})
