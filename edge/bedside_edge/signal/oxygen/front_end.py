"""The front end for a pulse oximeter: from readings at any pace to a value a second."""

import math

import numpy as np

from bedside_edge.signal.oxygen.artefacts import (
    PLUNGE_S,
    SPIKE_S,
    breaks,
    in_range,
    without_artefacts,
)
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S

HOLD_S = 10  # a reading stands until the next, or for so long; rings give one every 4 s

_MARGIN_S = PLUNGE_S + 1


class OxygenFrontEnd:
    """Streams readings, timed in seconds from the run's start, to minutes of SpO2.

    A second takes the median of its readings. How they are chunked changes nothing. A minute
    comes five seconds after its end, or half a minute after where a plunge may be under way.
    """

    def __init__(self) -> None:
        self.seconds = 0  # that have begun, by the newest reading
        self._minute = 0
        self._times_s: FloatArray = np.empty(0)
        self._values: FloatArray = np.empty(0)

    def push(self, times_s: FloatArray, spo2: FloatArray) -> list[FloatArray]:
        """Times must not fall. NaN is no reading, and says that time has passed."""
        self._times_s = np.concatenate([self._times_s, times_s])
        self._values = np.concatenate([self._values, in_range(spo2)])
        if len(times_s):
            self.seconds = max(self.seconds, math.floor(times_s[-1]) + 1)
        minutes = []
        while (ahead_s := self.seconds - 1 - EPOCH_S * (self._minute + 1)) >= SPIKE_S:
            window = self._window()
            if ahead_s < _MARGIN_S and len(breaks(window[EPOCH_S : EPOCH_S + _MARGIN_S])):
                break
            minutes.append(self._take(window))
        return minutes

    def flush(self) -> list[FloatArray]:
        """End the stream. Its last minute may be short."""
        left = math.ceil(self.seconds / EPOCH_S) - self._minute
        return [self._take(self._window()) for _ in range(left)]

    def _take(self, window: FloatArray) -> FloatArray:
        length = min(EPOCH_S, self.seconds - EPOCH_S * self._minute)
        self._minute += 1
        spent = self._times_s.searchsorted(EPOCH_S * self._minute - _MARGIN_S - HOLD_S)
        self._times_s, self._values = self._times_s[spent:], self._values[spent:]
        return without_artefacts(window)[_MARGIN_S : _MARGIN_S + length]

    def _window(self) -> FloatArray:
        first_s = EPOCH_S * self._minute - _MARGIN_S - HOLD_S
        count = HOLD_S + EPOCH_S + 2 * _MARGIN_S
        own = slice(*self._times_s.searchsorted((first_s, first_s + count)))
        places, values = np.floor(self._times_s[own]).astype(np.int64) - first_s, self._values[own]
        ranked = np.append(values[np.lexsort((values, places))], np.nan)  # NaN sorts last
        heard = np.bincount(places, minlength=count)
        good = np.bincount(places[np.isfinite(values)], minlength=count)
        middles = np.where(2 * good > heard, heard.cumsum() - heard + good // 2, -1)
        now = np.arange(count)
        latest = np.maximum.accumulate(np.where(heard, now, 0))
        stands = (now - latest < HOLD_S) & (first_s + now < self.seconds)
        return np.where(stands, ranked[middles][latest], np.nan)[HOLD_S:]
