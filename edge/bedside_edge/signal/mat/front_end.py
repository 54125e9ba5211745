"""The front end for a piezo or fibre-optic mat."""

from dataclasses import replace

import numpy as np

from bedside_edge.features.breath_frames import BreathFramer, Chest
from bedside_edge.signal.beats.intervals import heart_rate_bpm
from bedside_edge.signal.mat.breaths import CHEST_HZ, CHEST_STEP, chest_wave, least_depth
from bedside_edge.signal.mat.presence.listener import Listener
from bedside_edge.signal.mat.presence.stretch import Bands
from bedside_edge.signal.mat.quality import MatQuality, band_loudness
from bedside_edge.signal.mat.separation import breathing_band
from bedside_edge.signal.mat.tones import lone_tones
from bedside_edge.signal.mat.window import MAT_HZ, Window, Windows
from bedside_edge.signal.reading import Reading
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_proto.epoch import EPOCH_S, State

_REFRACTORY_S = 0.25
_SEAM_S = 0.05  # two windows may put one beat on either side of a minute's edge


class BcgFrontEnd:
    """Gives a minute's reading five seconds after its end."""

    def __init__(self, rate_hz: float) -> None:
        self._windows = Windows(rate_hz)
        self._quality = MatQuality()
        self._listener = Listener()
        self._framer = BreathFramer()
        self._reported_s: FloatArray = np.empty(0)  # the last minute's beats, in the stream's time

    def push(self, samples: FloatArray) -> list[Reading]:
        return [self._read(window) for window in self._windows.push(samples)]

    def flush(self) -> list[Reading]:
        return [self._read(window) for window in self._windows.flush()]

    def _read(self, window: Window) -> Reading:
        tones = lone_tones(window.samples)
        window = replace(window, samples=window.samples - tones)
        breathing = breathing_band(window.samples)
        bands = Bands(heart=window.samples - breathing, breathing=breathing, tones=tones)
        loudness = band_loudness(bands.heart)
        moving = self._quality.moving(window, loudness)
        still = ~moving & ~window.missing
        heard = self._listener.listen(window, bands, still, self._reported_s - window.start_s)
        own_s = self._own_beats_s(window, heard.beats_s)
        state = self._quality.state(window, loudness, moving, own_s)
        if heard.others and state == State.NOISY and not len(own_s):
            state = State.NO_SIGNAL  # what is loud is not the sleeper
        chest = chest_of(window, breathing, loudness, heard.judged, heard.beats_s)
        found = self._framer.next_minute(chest)
        if state != State.OK:
            return Reading(
                state, own_s[:0] if state == State.NO_SIGNAL else own_s, breaths=found.frames
            )
        heart_bpm = heart_rate_bpm(own_s, len(still[window.minute]) / MAT_HZ)
        return Reading(state, own_s, heart_bpm, found.rate_bpm, found.frames)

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
    return Chest(
        samples=chest_wave(breathing, beats_s),
        floor=least_depth(loudness),
        judged=judged[::CHEST_STEP],
        minute=slice(window.minute.start // CHEST_STEP, window.minute.stop // CHEST_STEP),
        first=round(window.start_s * CHEST_HZ),
        beats_s=beats_s,
    )
