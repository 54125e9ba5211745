"""Sleep or wake for each minute, from the sleep model's word on it and on the minutes around.

A hidden Markov model of two states smooths it. The newest minutes rest on the past alone, so live
alerts need not wait, and they may be judged otherwise once later minutes are in.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bedside_models.night.columns import IS_UNREADABLE, NO, STATE_CODES, UNKNOWN, YES
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import State

_Codes = NDArray[np.uint8]

_SWITCH_CHANCE = 0.01  # of falling asleep or waking, a minute
_WEIGHT = 0.5  # of a minute's evidence: neighbours' windows overlap, so each says little anew
_SLEEP_ODDS = 0.8  # the model learns from more sleep than wake; lower loses severe nights' apnea
_MOVEMENT_ODDS = 0.8  # people stir in their sleep too, and at the end of an apnea
_SUREST = 0.99
_REACH_MIN = 5  # a minute with no evidence of its own is judged only so near one that has some


def asleep_or_awake(states: _Codes, sleep: FloatArray, rhythms: _Codes) -> _Codes:
    """From and to the codes of `columns`. `sleep` is the model's word on each minute, or NaN."""
    heard = ~np.isnan(sleep)
    if not heard.any():
        return np.full(len(sleep), UNKNOWN, np.uint8)
    chances = np.minimum(np.maximum(sleep, 1 - _SUREST), _SUREST)
    unheard = np.where(states == STATE_CODES[State.MOVEMENT], _MOVEMENT_ODDS, 1.0)
    ratios = np.where(heard, (_SLEEP_ODDS * chances / (1 - chances)) ** _WEIGHT, unheard)
    listed = ratios.tolist()  # the likelihood of sleep against that of wake
    odds = _prior_odds(listed) * ratios * _prior_odds(listed[::-1])[::-1]
    near = np.convolve(heard, np.ones(2 * _REACH_MIN + 1))[_REACH_MIN:-_REACH_MIN] > 0
    known = near & (states != STATE_CODES[State.NO_SIGNAL]) & ~IS_UNREADABLE[rhythms]
    return np.where(known, np.where(odds >= 1, YES, NO), UNKNOWN).astype(np.uint8)


def _prior_odds(ratios: Sequence[float]) -> FloatArray:
    """The odds of sleep in each minute, given only those before it."""
    stay, switch, odds = 1 - _SWITCH_CHANCE, _SWITCH_CHANCE, 1.0
    later = [odds := (stay * (k := odds * r) + switch) / (switch * k + stay) for r in ratios[:-1]]
    return np.array([1.0, *later], np.float64)
