"""The sleeper's beats in each window, and where breathing may be judged by them."""

from dataclasses import dataclass

import numpy as np

from bedside_edge.signal.mat.j_peaks import SHORTEST_STRETCH_S
from bedside_edge.signal.mat.presence.machines import body_pulse
from bedside_edge.signal.mat.presence.sleeper import Presence
from bedside_edge.signal.mat.presence.stretch import Bands, Stretch
from bedside_edge.signal.mat.window import MAT_HZ, Window, runs
from bedside_proto.arrays import BoolArray, FloatArray

_HEARD_S = 2.0  # on each side of a beat, which bridges one or two that were missed
_RINGING_S = 3  # at a window's start, where a filtered tone may pass for movement


@dataclass(eq=False)
class Heard:
    beats_s: FloatArray  # from the window's start
    judged: BoolArray  # where one and the same heart goes on, in a sleeper who lies still
    others: bool = False  # a pulse was heard that is not the sleeper's


class Listener:
    def __init__(self) -> None:
        self._presence = Presence()

    def listen(self, window: Window, bands: Bands, still: BoolArray, known_s: FloatArray) -> Heard:
        """`known_s` are the beats reported so far, from the window's start."""
        heard = Heard(np.empty(0), np.zeros(len(still), dtype=bool))
        # Each still stretch is searched alone, because a beat's shape changes with posture.
        for span in runs(still, SHORTEST_STRETCH_S * MAT_HZ):
            self._listen_to(window, span, Stretch.of(bands, span, known_s), heard)
        return heard

    def _listen_to(self, window: Window, span: slice, stretch: Stretch, heard: Heard) -> None:
        presence, start_s = self._presence, span.start / MAT_HZ
        origin_s, before = window.start_s + start_s, presence.sleeper
        if moved := start_s > _RINGING_S:
            presence.moved(origin_s)
        if (pulse := body_pulse(stretch, before)) is None:
            presence.silent(origin_s, window.start_s + span.stop / MAT_HZ)
            return
        for i, part in enumerate(pulse.hearts()):
            if not presence.is_sleeper(part, origin_s + part.times_s[-1]):
                heard.others = True
                continue
            heard.beats_s = np.append(heard.beats_s, start_s + part.times_s)
            heard.judged[span] |= _near(part.times_s, span.stop - span.start)
            if i or (before and not moved and not part.carries_on(before.pulse)):
                # The breaths before were another's, or of another size. A break in what is
                # judged has them learned anew, so that the difference is no pause.
                first = span.start + round(part.times_s[0] * MAT_HZ)
                heard.judged[first : max(first, window.minute.start) + MAT_HZ] = False


def _near(beats_s: FloatArray, count: int) -> BoolArray:
    times_s = np.arange(count) / MAT_HZ
    before = np.searchsorted(beats_s, times_s - _HEARD_S)
    return np.asarray(np.searchsorted(beats_s, times_s + _HEARD_S) > before)
