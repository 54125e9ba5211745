"""Movement on a mat, and each minute's state."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from bedside_edge.signal.beats.intervals import rhythm_state
from bedside_edge.signal.mat.window import MAT_HZ, Window
from bedside_edge.signal.order import median, quantiles
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.epoch import State

_LOUDNESS_S = 1.5  # holds a beat at any pulse
_ALIASED_HUM_HZ = 10  # 60 Hz mains, sampled at 50 Hz
_QUIET_QUANTILE = 0.35  # so that movement may fill most of a window
_MOVING = 4.0  # times the loudness at rest; a deep breath doubles or trebles it
_NEGLIGIBLE = 1e-3  # of the window's range: what the filters leave of a noiseless drift
_SETTLING_S = 0.5
_RESTLESS_S = 10  # of movement in a minute; with less, the other beats still tell its story
_STIRRING = 2.0
_OCCUPIED = 0.6
_MEMORY_MIN = 15  # without a heartbeat, after which the last sleeper's loudness says nothing


class MatQuality:
    """Judges loudness in the heart's band against that of the sleeper at rest, in any unit."""

    def __init__(self) -> None:
        self._at_rest = 0.0
        self._unheard_min = 0

    def moving(self, window: Window, loudness: FloatArray) -> BoolArray:
        if window.missing.all():
            return ~window.missing
        usual = max(self._at_rest, *quantiles(loudness[~window.missing], _QUIET_QUANTILE))
        loud = loudness > max(_MOVING * usual, _NEGLIGIBLE * float(np.ptp(window.samples)))
        return np.asarray(maximum_filter1d(loud, round(2 * _SETTLING_S * MAT_HZ) + 1))

    def state(
        self, window: Window, loudness: FloatArray, moving: BoolArray, beats_s: FloatArray
    ) -> State:
        """Call once a minute. `beats_s` count from the minute's start."""
        loudness, present = loudness[window.minute], ~window.missing[window.minute]
        moved_s = np.count_nonzero(moving[window.minute]) / MAT_HZ
        rhythm = rhythm_state(beats_s, len(loudness) / MAT_HZ)
        self._unheard_min += 1
        if rhythm == State.OK:
            at_beats = loudness.take((beats_s * MAT_HZ).astype(np.int64), mode="clip")
            self._at_rest, self._unheard_min = median(at_beats), 0
            return State.MOVEMENT if moved_s >= _RESTLESS_S else State.OK
        if self._unheard_min > _MEMORY_MIN:
            self._at_rest = 0.0
        share = median(loudness * present) / self._at_rest if self._at_rest else 0.0
        if moved_s >= _RESTLESS_S / 2 or share > _STIRRING:
            return State.MOVEMENT
        return State.NOISY if share > _OCCUPIED else rhythm


def band_loudness(heart: FloatArray) -> FloatArray:
    """The root mean square around each sample, without hum."""
    power = uniform_filter1d(
        uniform_filter1d(heart, MAT_HZ // _ALIASED_HUM_HZ) ** 2, round(_LOUDNESS_S * MAT_HZ)
    )
    return np.asarray(np.sqrt(np.maximum(power, 0)))
