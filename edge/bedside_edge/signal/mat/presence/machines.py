"""A body's pulse in a still stretch, from under a machine's tones and strokes if need be."""

from dataclasses import replace

import numpy as np

from bedside_edge.signal.mat.presence.pulse import Pulse
from bedside_edge.signal.mat.presence.sleeper import Sleeper
from bedside_edge.signal.mat.presence.stretch import Stretch, strokes
from bedside_edge.signal.mat.tones import is_steady, suspect_tones
from bedside_proto.arrays import FloatArray

# A pulse's unevenness. A motor's is about 0.01, and the steadier real sleeper's 0.014-0.045.
_EVEN = 0.013
_UNEVEN = 0.02
_UNMISTAKABLE = 0.03  # a fan seldom seems so uneven, even with a sleeper's beats in it
_ERRATIC = 0.15  # as a chain through noise is, and a heart only in severe apnea
# A pulse's prominence. The real piezo mat has 0.2-0.3 at rest and 0.1 at its worst.
_OBSCURE = 0.06
_PROMINENT = 0.15
_DISTINCT = 0.3
_CLEAR = 0.6  # the fibre-optic mat has 0.7-0.8

_CLOCKWORK = 0.035  # the spread in size of a machine's strokes lies below, and a heart's above
_OVERTONES = 3  # lines of one fan that may lie in the range of a pulse
_PATCHY = 0.7  # of the stretch, in beats
_WHOLE = 0.85  # of the stretch: the real mats' beats seldom fill less
_DWARFED = 2.0  # a lone pulse's size is over three times the root mean square of its band
_IN_STEP = 0.5  # of a wave's size, that survives averaging over beats which keep step with it
_CLEARLY = 1.3  # times as large, or as quick
_CLEARER = 1.15  # any filter makes a pulse a little more prominent
_LEAST_LEFT = 0.35  # times the root mean square of what was removed; its traces have 0.25
_LEAST_RIVAL = 0.25  # of a heart's beat, which leaves more of itself when it is taken out


def body_pulse(stretch: Stretch, sleeper: Sleeper | None) -> Pulse | None:
    """The pulse that is likeliest the sleeper's; none if only machines beat.

    Most minutes need one search. The others are made only while the pulse is in doubt.
    """
    stretch, first, tones = _past_steady_tones(stretch)
    plain = first is not None and _is_plain(first, tones) and _is_alive(first, sleeper)
    if first and plain and first.unevenness > _EVEN and _goes_on(first, sleeper):
        return first

    pulses = [first] if first else []
    if not (first and plain and _is_lively(first)):
        pulses += _hidden_pulses(stretch, first, tones)
    pulses = [pulse for pulse in pulses if _is_alive(pulse, sleeper)]
    if not pulses:
        return None
    pulses = [pulse for pulse in pulses if not _is_trace(pulse, stretch.tones)]
    if quick := stretch.search_quick():
        pulses = [pulse for pulse in pulses if not _comes_of(pulse, quick)]
        if not pulses and _is_alive(quick, sleeper):
            return quick
    best = None
    for pulse in pulses:
        if best is None or _is_likelier(pulse, best, sleeper):
            best = pulse
    return best


def _past_steady_tones(stretch: Stretch) -> tuple[Stretch, Pulse | None, list[FloatArray]]:
    """The stretch without the steady lines that drown its pulse, that pulse, and the lines left."""
    pulse, tones = stretch.search(), list(suspect_tones(stretch.heart))
    for _ in range(_OVERTONES):
        if pulse and pulse.prominence > _DISTINCT:
            break
        if (tone := next(filter(is_steady, tones), None)) is None:
            break
        cleared = replace(stretch.without(tone), tones=stretch.tones + tone)
        if (other := cleared.search()) and _in_step(other, tone):  # a calm heart's own line
            break
        if other is None and pulse and pulse.breathing_bpm:  # or a faint one's, that needs it
            break
        stretch, pulse, tones = cleared, other, list(suspect_tones(cleared.heart))
    return stretch, pulse, tones


def _hidden_pulses(stretch: Stretch, first: Pulse | None, tones: list[FloatArray]) -> list[Pulse]:
    """What beats beside each suspect tone, and beneath the steadiest pulse."""
    clear = first is not None and first.clarity > _CLEAR
    pulses = [
        pulse
        for tone in tones
        if not (first and clear and _in_step(first, tone))
        and (pulse := stretch.without(tone).search())
        and not _is_trace(pulse, tone)
    ]
    top = first
    if (first or pulses) and not (first and clear and first.unevenness < _UNEVEN):
        # The tracker may have strayed between two pulses. Held to one period, it follows one.
        top = stretch.search(steady=True)
        pulses += [top] if top else []
    if top:
        pulse = stretch.without(wave := strokes(top)).search()
        if pulse and not _is_trace(pulse, wave) and not _keeps_time(pulse, top):
            pulses.append(pulse)
    # Of several searches in noise, one may find something. So these must find more.
    return [
        p
        for p in pulses
        if p.prominence > _PROMINENT
        and p.coverage > _PATCHY
        and (p.unevenness < _ERRATIC or p.follows_breathing)
    ]


def _is_alive(pulse: Pulse, sleeper: Sleeper | None) -> bool:
    """A machine's strokes are alike in size and pace, and no breath sways them."""
    if pulse.prominence < _OBSCURE or pulse.size_spread < _CLOCKWORK:
        return False
    if pulse.breathing_bpm:
        return pulse.unevenness > _EVEN or pulse.follows_breathing or pulse.varies_in_size
    if sleeper and _goes_on(pulse, sleeper):
        # While breathing pauses, a heart may beat as evenly as a machine.
        return sleeper.breathes or pulse.unevenness > _UNEVEN
    least = _UNEVEN if pulse.varies_in_size else 2 * _UNEVEN
    return pulse.unevenness > least and (
        pulse.unevenness < _ERRATIC or pulse.prominence > _DISTINCT
    )


def _is_lively(pulse: Pulse) -> bool:
    """Alive beyond doubt."""
    return pulse.follows_breathing or (pulse.unevenness > _UNEVEN and pulse.varies_in_size)


def _is_plain(pulse: Pulse, tones: list[FloatArray]) -> bool:
    """Whether it fills its stretch, and leaves no room for a larger pulse or for a tone."""
    return (
        pulse.prominence > _PROMINENT
        and pulse.coverage > _WHOLE
        and pulse.size > _DWARFED * float(np.std(pulse.heart))
        and all(_in_step(pulse, tone) for tone in tones)
    )


def _is_trace(pulse: Pulse, removed: FloatArray) -> bool:
    """Whether a pulse may be what a filter left of the wave that it removed."""
    return bool(removed.any()) and (
        pulse.size < _LEAST_LEFT * np.std(removed) or _in_step(pulse, removed)
    )


def _comes_of(pulse: Pulse, quick: Pulse) -> bool:
    """Whether a pulse is every second or third beat of a quick one, or that one's breathing."""
    if quick.rate_bpm < _CLEARLY * pulse.rate_bpm:
        return False
    pulse = replace(pulse, heart=quick.heart)
    if _keeps_time(pulse, quick, 1):  # The quick one may be a doubling, with half the size.
        return pulse.size / _CLEARLY < quick.size < pulse.size * _CLEARLY
    alive = _is_lively(quick) or quick.unevenness > _UNMISTAKABLE
    return alive and quick.prominence > pulse.prominence


def _is_likelier(pulse: Pulse, other: Pulse, sleeper: Sleeper | None) -> bool:
    """Of two that may be alive, the sleeper's is the one that the mat's breathing sways."""
    if _keeps_time(pulse, other, 1) and _keeps_time(other, pulse, 1):  # one heart, found twice
        return pulse.clarity > _CLEARER * other.clarity
    if other.unevenness > _EVEN and pulse.size < _LEAST_RIVAL * other.size:
        return False

    def signs(each: Pulse) -> tuple[bool, ...]:
        return each.follows_breathing, each.unevenness > _EVEN, _goes_on(each, sleeper)

    if signs(pulse) != signs(other):
        return signs(pulse) > signs(other)
    if other.unevenness < _UNEVEN and pulse.prominence > _DISTINCT:
        return pulse.unevenness > other.unevenness
    return pulse.size * pulse.clarity > other.size * other.clarity


def _goes_on(pulse: Pulse, sleeper: Sleeper | None) -> bool:
    return sleeper is not None and pulse.is_like(sleeper.pulse)


def _in_step(pulse: Pulse, wave: FloatArray) -> bool:
    return replace(pulse, heart=wave).prominence > _IN_STEP**2


def _keeps_time(pulse: Pulse, other: Pulse, phases: int = 3) -> bool:
    """Whether one pulse's beats fall at no more than so many phases of another's."""
    turns = np.interp(pulse.times_s, other.times_s, np.arange(len(other.times_s)), np.nan, np.nan)
    arrows = np.exp(2j * np.pi * turns[np.isfinite(turns)])
    return any(abs(np.sum(arrows ** (k + 1))) > _IN_STEP * len(arrows) for k in range(phases))
