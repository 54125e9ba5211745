"""A first look at a strap or an oximeter: what it sends, and what to fix."""

import math
from contextlib import closing

import numpy as np

from bedside_edge.acquisition.source import SourceError
from bedside_edge.signal.beats.intervals import heart_rate_bpm
from bedside_edge.signal.oxygen.artefacts import in_range
from bedside_edge.sources.bluetooth.oximeter import OximeterSource
from bedside_edge.sources.bluetooth.source import BluetoothSource
from bedside_edge.sources.bluetooth.strap import StrapSource
from bedside_proto.arrays import FloatArray

_MAX_LOST = 0.1  # one packet in a check of ten seconds is chance
_LOW_BATTERY_PERCENT = 20
_COVERAGE = (0.8, 1.2)  # of the time by a strap's intervals, give or take the beats at each end
_EDGES_S = 3.0

Verdict = tuple[dict[str, str], list[str]]  # facts by their names, and what to fix


def check_strap(address: str, seconds: float) -> Verdict:
    strap = StrapSource(address)
    intervals_s, (facts, fixes) = _listen(strap, seconds)
    if fixes:
        return facts, fixes
    total_s, lost = float(intervals_s.sum()), strap.lost_beats
    rate_bpm = heart_rate_bpm(np.cumsum([0, *intervals_s]), total_s)
    facts["Beats"] = f"{len(intervals_s)}; {lost} lost"
    facts["Heart rate"] = "unknown" if rate_bpm is None else f"{rate_bpm:.0f} a minute"
    if not len(intervals_s):
        fixes.append("No beat-to-beat intervals came. Wet the strap, and check again for 30 s.")
    elif lost > _MAX_LOST * len(intervals_s) or total_s < _COVERAGE[0] * seconds - _EDGES_S:
        fixes.append("Beats are lost on the way. Wet the strap, and bring the gateway closer.")
    elif total_s > _COVERAGE[1] * seconds + _EDGES_S:
        fixes.append("The intervals add up to more time than has passed. Try another strap.")
    elif rate_bpm is None:
        fixes.append("The beats are too few or too erratic. Tighten the strap, and lie still.")
    return facts, fixes + _battery_fixes(strap)


def check_oximeter(address: str, seconds: float) -> Verdict:
    oximeter = OximeterSource(address)
    values, (facts, fixes) = _listen(oximeter, seconds)
    if fixes:
        return facts, fixes
    read = np.isfinite(spo2 := in_range(values))
    if not read.any():
        fixes.append("The oximeter gave no reading. Put it on a warm finger, and check again.")
        return facts, fixes
    read = read[read.argmax() :]  # a probe takes some seconds to settle
    facts["Oxygen"] = f"{np.nanmedian(spo2):.0f}%; {np.sum(~read)} of {len(read)} s with no reading"
    if math.isfinite(oximeter.pulse_bpm):
        facts["Pulse"] = f"{oximeter.pulse_bpm:.0f} a minute"
    if np.mean(~read) > _MAX_LOST:
        fixes.append("Readings are missing. Keep the hand still, and bring the gateway closer.")
    return facts, fixes + _battery_fixes(oximeter)


def _listen(source: BluetoothSource, seconds: float) -> tuple[FloatArray, Verdict]:
    """All that comes within `seconds` of connecting."""
    heard: list[float] = []
    until_s, problem = math.inf, None
    try:
        with closing(source.reads()) as reads:
            for values, now in reads:
                if source.connected_s is not None:
                    heard += values.tolist()
                    until_s = source.connected_s + seconds
                if now.monotonic_s >= until_s:
                    break
    except SourceError as error:
        problem = str(error)
    state = "connected" if math.isfinite(until_s) else "not connected"
    battery = "" if source.battery_percent is None else f", battery {source.battery_percent}%"
    facts = {source.kind.capitalize(): f"{source.address}, {state}{battery}"}
    problem = problem or source.problem
    return np.array(heard), (facts, [problem] if problem else [])


def _battery_fixes(source: BluetoothSource) -> list[str]:
    low = source.battery_percent is not None and source.battery_percent < _LOW_BATTERY_PERCENT
    return [f"The {source.kind}'s battery is low, and may not last the night."] if low else []
