"""The front end for a piezo or fibre-optic mat."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from bedside_edge.features.breath_frames import BreathFramer, Chest
from bedside_edge.signal.beats.intervals import heart_rate_bpm
from bedside_edge.signal.mat.breaths import CHEST_HZ
from bedside_edge.signal.mat.j_peaks import SHORTEST_STRETCH_S, find_j_peaks
from bedside_edge.signal.mat.quality import MatQuality, band_loudness
from bedside_edge.signal.mat.separation import breathing_band
from bedside_edge.signal.mat.window import MAT_HZ, Window, Windows, runs
from bedside_edge.signal.reading import Reading
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.epoch import EPOCH_S, State

_STEP = MAT_HZ // CHEST_HZ
_REFRACTORY_S = 0.25
_SEAM_S = 0.05  # two windows may put one beat on either side of a minute's edge
_HEARD_S = 2.0  # on each side of a beat, which bridges one or two that were missed
_USUAL_INTERVAL_S = 0.9
_LEAST_BREATH = 3.0  # times the loudness of the heart's band, whose leak passes for less


class BcgFrontEnd:
    """Gives a minute's reading five seconds after its end."""

    def __init__(self, rate_hz: float) -> None:
        self._windows = Windows(rate_hz)
        self._quality = MatQuality()
        self._framer = BreathFramer()
        self._reported_s: FloatArray = np.empty(0)  # the last minute's beats, in the stream's time

    def push(self, samples: FloatArray) -> list[Reading]:
        return [self._read(window) for window in self._windows.push(samples)]

    def flush(self) -> list[Reading]:
        return [self._read(window) for window in self._windows.flush()]

    def _read(self, window: Window) -> Reading:
        breathing = breathing_band(window.samples)
        heart = window.samples - breathing
        loudness = band_loudness(heart)
        moving = self._quality.moving(window, loudness)
        still = ~moving & ~window.missing
        beats_s = self._beats_s(window, heart, still)
        own_s = self._own_beats_s(window, beats_s)
        state = self._quality.state(window, loudness, moving, own_s)
        judged = still & _heard(beats_s, len(still))
        found = self._framer.next_minute(chest_of(window, breathing, loudness, judged, beats_s))
        if state != State.OK:
            return Reading(
                state, own_s[:0] if state == State.NO_SIGNAL else own_s, breaths=found.frames
            )
        heart_bpm = heart_rate_bpm(own_s, len(still[window.minute]) / MAT_HZ)
        return Reading(state, own_s, heart_bpm, found.rate_bpm, found.frames)

    def _beats_s(self, window: Window, heart: FloatArray, still: BoolArray) -> FloatArray:
        """Each still stretch is searched alone, because a beat's shape changes with posture."""
        found = [np.empty(0)]
        for stretch in runs(still, SHORTEST_STRETCH_S * MAT_HZ):
            start_s, length_s = stretch.start / MAT_HZ, (stretch.stop - stretch.start) / MAT_HZ
            known_s = self._reported_s - window.start_s - start_s
            known_s = known_s[(known_s >= 0) & (known_s < length_s)]
            times_s = find_j_peaks(window.samples[stretch], heart[stretch], known_s)
            found.append(start_s + times_s[(times_s >= 0) & (times_s < length_s)])
        return np.concatenate(found)

    def _own_beats_s(self, window: Window, beats_s: FloatArray) -> FloatArray:
        opens_s, closes_s = window.minute.start / MAT_HZ, window.minute.stop / MAT_HZ
        free_s = self._reported_s.max(initial=-np.inf) - window.start_s + _REFRACTORY_S
        own_s = beats_s[(beats_s > max(free_s, opens_s - _SEAM_S)) & (beats_s < closes_s)]
        self._reported_s = window.start_s + own_s
        return np.asarray(np.maximum(own_s - opens_s, 0))


def detect_j_peaks(samples: FloatArray, rate_hz: float) -> FloatArray:
    """The beats of a whole recording, in seconds from its start."""
    front_end = BcgFrontEnd(rate_hz)
    readings = [*front_end.push(samples), *front_end.flush()]
    return np.concatenate([[], *(EPOCH_S * i + r.beats_s for i, r in enumerate(readings))])


def chest_of(
    window: Window,
    breathing: FloatArray,
    loudness: FloatArray,
    judged: BoolArray,
    beats_s: FloatArray,
) -> Chest:
    # A mean over one beat cancels the part of the pulse that leaks into the breathing band.
    interval_s = np.median(np.diff(beats_s)) if len(beats_s) > 1 else _USUAL_INTERVAL_S
    smooth = uniform_filter1d(breathing, round(min(interval_s, _HEARD_S) * MAT_HZ))
    return Chest(
        samples=smooth[::_STEP],
        floor=_LEAST_BREATH * loudness[::_STEP],
        judged=judged[::_STEP],
        minute=slice(window.minute.start // _STEP, window.minute.stop // _STEP),
        first=round(window.start_s * CHEST_HZ),
        beats_s=beats_s,
    )


def _heard(beats_s: FloatArray, count: int) -> BoolArray:
    times_s = np.arange(count) / MAT_HZ
    before = np.searchsorted(beats_s, times_s - _HEARD_S)
    return np.asarray(np.searchsorted(beats_s, times_s + _HEARD_S) > before)
