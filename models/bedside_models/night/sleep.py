"""Sleep or wake for each minute, from the sleep model's word on it and on the minutes around.

A hidden Markov model of two states smooths it. The newest minutes rest on the past alone, so live
alerts need not wait, and they may be judged otherwise once later minutes are in.
"""

from collections.abc import Sequence

from bedside_models.verdict import UNREADABLE, Verdict
from bedside_proto.epoch import State

_SWITCH_CHANCE = 0.01  # of falling asleep or waking, a minute
_WEIGHT = 0.5  # of a minute's evidence: neighbours' windows overlap, so each says little anew
_SLEEP_ODDS = 0.8  # the model learns from more sleep than wake; lower loses severe nights' apnea
_MOVEMENT_ODDS = 0.8  # people stir in their sleep too, and at the end of an apnea
_SUREST = 0.99
_REACH_MIN = 5  # a minute with no evidence of its own is judged only so near one that has some


def asleep_or_awake(states: Sequence[State], verdicts: Sequence[Verdict]) -> list[bool | None]:
    heard = [verdict.sleep is not None for verdict in verdicts]
    if not any(heard):
        return [None] * len(heard)
    ratios = [_likelihood_ratio(*minute) for minute in zip(states, verdicts, strict=True)]
    from_before, from_after = _prior_odds(ratios), _prior_odds(ratios[::-1])[::-1]
    return [
        from_before[i] * ratios[i] * from_after[i] >= 1
        if state != State.NO_SIGNAL
        and verdicts[i].rhythm not in UNREADABLE
        and (heard[i] or any(heard[max(0, i - _REACH_MIN) : i + _REACH_MIN + 1]))
        else None
        for i, state in enumerate(states)
    ]


def _likelihood_ratio(state: State, verdict: Verdict) -> float:
    """Of sleep to wake."""
    if verdict.sleep is None:
        return _MOVEMENT_ODDS if state == State.MOVEMENT else 1.0
    chance = min(max(verdict.sleep, 1 - _SUREST), _SUREST)
    return float((_SLEEP_ODDS * chance / (1 - chance)) ** _WEIGHT)


def _prior_odds(ratios: Sequence[float]) -> list[float]:
    """The odds of sleep in each minute, given only those before it."""
    odds, stay = [1.0], 1 - _SWITCH_CHANCE
    for ratio in ratios[:-1]:
        known = odds[-1] * ratio
        odds.append((stay * known + _SWITCH_CHANCE) / (_SWITCH_CHANCE * known + stay))
    return odds
