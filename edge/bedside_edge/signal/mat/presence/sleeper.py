"""Whether a pulse is the sleeper's, and not a pet's or that of a partner across the bed."""

from collections import deque
from dataclasses import dataclass
from statistics import median

from bedside_edge.signal.mat.presence.pulse import SAME_PACE, Pulse

_TELLING_S = 20  # holds three breaths. A shorter pulse is taken for whoever was heard last
_SILENT_S = 45  # of stillness without a pulse, after which nobody lies on the mat

# A sleeping cat's heart makes 120-180 beats a minute, and an adult's seldom 100.
_QUICK_BPM = 110
_QUICKEST_BPM = 140
_PANTING_BPM = 25  # breaths; a sleeping adult takes 12-20

_FAINT = 0.7  # of the usual size; in one posture the real mats stay above 0.85
_FAINT_STRANGER = 0.9
_VERY_PACE = 0.06  # a calm pulse changes by less from one minute to the next
_LEAST_ARRIVAL = 0.3  # of the usual size, for one who gets into an empty bed
_OVER_OTHERS = 2.0
_MOST_DOUBT = 6  # so a sleeper who was mistaken for another waits no more minutes than these

_RECENT = 5  # minutes
_NIGHT = 480
_FORGOTTEN_S = 8 * 3600  # the next night may have another sleeper, or the mat another place


@dataclass(frozen=True, eq=False)
class Sleeper:
    pulse: Pulse  # the latest
    breathes: bool  # as the mat has shown in the last minutes


class Presence:
    """Remembers the sleeper's pulse. Times are seconds from the start of the stream."""

    def __init__(self) -> None:
        self._latest: Pulse | None = None
        self._sizes: deque[float] = deque(maxlen=_NIGHT)
        self._rates_bpm: deque[float] = deque(maxlen=_RECENT)
        self._breathed: deque[bool] = deque(maxlen=_RECENT)
        self._heard_s = self._moved_s = self._vacant_s = 0.0  # when each was last so
        self._present = False
        self._others = 0.0  # the size of the pulse that stayed when the sleeper left
        self._doubt = 0  # how many more minutes spoke against a faint pulse than for it

    @property
    def sleeper(self) -> Sleeper | None:
        return Sleeper(self._latest, any(self._breathed)) if self._latest else None

    def moved(self, time_s: float) -> None:
        self._moved_s = max(self._moved_s, time_s)

    def silent(self, start_s: float, end_s: float) -> None:
        if end_s - start_s >= _SILENT_S:
            self._present, self._vacant_s = False, end_s

    def is_sleeper(self, pulse: Pulse, end_s: float) -> bool:
        """Call for each pulse in turn, with the time at which it ends."""
        if self._sizes and end_s - self._heard_s > _FORGOTTEN_S:
            self._forget()
        if pulse.length_s < _TELLING_S:
            if len(pulse.times_s) < 2:
                return self._present
            return self._is_human(pulse) and (self._present or self._is_near(pulse))
        if not self._is_human(pulse):
            self._present, self._doubt = False, min(self._doubt + 1, _MOST_DOUBT)
        elif self._is_near(pulse):
            self._present = True
        else:
            alike = self._is_alike(pulse)
            self._doubt = min(self._doubt + (-1 if alike else 1), _MOST_DOUBT)
            self._present = self._doubt <= 0
        if self._present:
            self._learn(pulse, end_s)
        else:
            self._others, self._vacant_s = pulse.size, end_s
        return self._present

    def _is_human(self, pulse: Pulse) -> bool:
        """A quick pulse must have an adult's breathing, or be the sleeper's grown quicker."""
        if pulse.rate_bpm <= _QUICK_BPM:
            return True
        if self._present and self._has_pace(pulse, 2 * SAME_PACE) and self._is_near(pulse):
            return median(self._rates_bpm) <= _QUICK_BPM or any(self._breathed)
        return pulse.rate_bpm < _QUICKEST_BPM and 0 < (pulse.breathing_bpm or 0) < _PANTING_BPM

    def _is_near(self, pulse: Pulse) -> bool:
        """As large as this bed's usual pulse, or newly come and far larger than what was here."""
        if not self._sizes:
            return pulse.size >= _OVER_OTHERS * self._others
        usual = min(median(self._sizes), median(list(self._sizes)[-_RECENT:]))
        arrived = self._heard_s < self._vacant_s and self._heard_s < self._moved_s
        arrived &= self._others > 0 or self._vacant_s < self._moved_s + _SILENT_S
        least = max(_LEAST_ARRIVAL * usual, _OVER_OTHERS * self._others)
        # No heart changes its pace by a third while the body lies still.
        leapt = self._moved_s < self._heard_s and not self._has_pace(pulse, 2 * SAME_PACE)
        faint = _FAINT_STRANGER if leapt else _FAINT
        return pulse.size >= faint * usual or (arrived and pulse.size >= least)

    def _is_alike(self, pulse: Pulse) -> bool:
        """A quieter posture leaves the sleeper's pace, and most often their breathing."""
        if not self._sizes:
            return True
        if not self._has_pace(pulse, SAME_PACE):
            return False
        if self._latest and pulse.is_like(self._latest):
            return True
        usually = sum(self._breathed) > len(self._breathed) / 2
        signs = ((pulse.breathing_bpm is not None) == usually) + (self._moved_s > self._heard_s)
        return signs == 2 or (signs == 1 and self._has_pace(pulse, _VERY_PACE))

    def _has_pace(self, pulse: Pulse, within: float) -> bool:
        """Apnea swings a pulse so widely that its mean over a minute swings too."""
        swing = min(pulse.unevenness, SAME_PACE) if pulse.breathing_bpm else 0
        return abs(pulse.rate_bpm / median(self._rates_bpm) - 1) <= max(within, swing)

    def _learn(self, pulse: Pulse, end_s: float) -> None:
        self._latest, self._heard_s, self._others, self._doubt = pulse, end_s, 0.0, 0
        self._sizes.append(pulse.size)
        self._rates_bpm.append(pulse.rate_bpm)
        self._breathed.append(pulse.breathing_bpm is not None)

    def _forget(self) -> None:
        self._latest, self._present, self._doubt = None, False, 0
        for memory in self._sizes, self._rates_bpm, self._breathed:
            memory.clear()
