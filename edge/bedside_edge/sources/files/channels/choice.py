"""The choice of a channel. A label nominates it, and its samples confirm it."""

import re
from collections.abc import Sequence

import numpy as np

from bedside_edge.sources.files.beats.intervals import look_like_intervals
from bedside_edge.sources.files.channels import labels, shapes
from bedside_edge.sources.files.channels.channel import HEART, Channel
from bedside_edge.sources.files.channels.labels import words
from bedside_edge.sources.files.channels.messages import announce, listed, refusal
from bedside_edge.sources.files.request import Request
from bedside_proto.epoch import Sensor

_MOST_TRIED = 32  # channels of one kind whose samples are looked at
# A share of the time with QRS complexes. Noise and hum have none, and most real leads over 0.75.
_CLEAR_ENOUGH = 0.35


def choose_channel(request: Request, channels: Sequence[Channel]) -> int:
    """The index of the channel to read. Where there was a choice, the user is told."""
    if request.channel is not None:
        return _asked_for(request, request.channel, [each.label for each in channels])
    offered = [each for each in channels if each.offered]
    wanted = [request.sensor] if request.sensor else [*HEART, Sensor.SPO2]
    named = [each for sensor in wanted for each in offered if each.sensor is sensor]
    if named == offered and len(named) == 1:
        return channels.index(named[0])
    heart = [each for each in named if each.sensor in HEART]
    chosen = (
        _best(heart)
        or _proven(request, offered)
        or _best([each for each in named if each not in heart])
        or next(iter(heart), None)
        or _only_one_left(request, offered)
    )
    if chosen is None:
        raise refusal(request, channels, named)
    announce(request, chosen, offered, named if chosen in named else named + _inputs(offered))
    return channels.index(chosen)


def _best(named: list[Channel]) -> Channel | None:
    """The first without a fault. An ECG input that shows only hum or noise yields to another."""
    first = next((each for each in named[:_MOST_TRIED] if not each.fault), None)
    leads = [each for each in named[:_MOST_TRIED] if first and each.sensor is first.sensor]
    if not first or first.sensor not in (Sensor.ECG, None) or len(leads) == 1:
        return first
    if first.qrs_share >= _CLEAR_ENOUGH:
        return first
    leads = [each for each in leads if not each.fault]
    clearest = max(each.qrs_share for each in leads)
    if clearest < _CLEAR_ENOUGH:
        return first
    return next(each for each in leads if each.qrs_share >= _CLEAR_ENOUGH * clearest)


def _inputs(offered: list[Channel]) -> list[Channel]:
    """OpenBCI calls each input EXG, whatever is wired to it."""
    found = [each for each in offered if words(each.label).startswith("exg") and not each.sensor]
    return sorted(found, key=lambda each: (len(each.label), each.label))


def _proven(request: Request, offered: list[Channel]) -> Channel | None:
    """A channel whose label does not tell, if its samples alone show a heart."""
    if request.sensor is Sensor.SPO2:
        return None
    if inputs := _inputs(offered):
        return _best(inputs) or inputs[0]
    unknown = [each for each in offered if not labels.is_known(each.label)]
    if len(unknown) == len(offered) == 1:
        return unknown[0]
    # Sketches often call the wave from a heart sensor its heart rate.
    misnamed = [each for each in offered if labels.names_a_heart_rate(each.label)]
    tried = (unknown + misnamed)[:_MOST_TRIED]
    found = []
    if request.sensor is not Sensor.RR:
        found = [
            each for each in tried if not each.fault and shapes.is_ecg(each.excerpt, each.rate_hz)
        ]
    if request.sensor in (None, Sensor.RR) and not found:
        found = [c for c in tried if c.rate_hz is None and look_like_intervals(c.excerpt)]
    return found[0] if len(found) == 1 else None


def _only_one_left(request: Request, offered: list[Channel]) -> Channel | None:
    """Among other named signals, a name that is not known is most likely one more of them."""
    unknown = [each for each in offered if not labels.is_known(each.label)]
    if request.sensor is Sensor.SPO2:
        return unknown[0] if len(unknown) == len(offered) == 1 and not request.beside else None
    if not unknown and request.sensor in (Sensor.ECG, Sensor.BCG):
        unknown = [c for c in offered if labels.names_a_heart_rate(c.label) and _is_wave(c)]
    if len(unknown) != 1:
        return None
    among_others = any(labels.names_another_signal(each.label) for each in offered)
    trusted = request.sensor in (Sensor.BCG, Sensor.RR) or labels.names_nothing(unknown[0].label)
    return unknown[0] if trusted or not among_others else None


def _is_wave(channel: Channel) -> bool:
    """Whether its values are out of a heart rate's range."""
    return not channel.fault and bool(np.mean(abs(channel.excerpt - 140) < 115) < 0.3)


def _asked_for(request: Request, name: str, names: Sequence[str]) -> int:
    exact = [i for i, label in enumerate(names) if words(label) == words(name)]
    if not exact and re.fullmatch(r"[0-9]{1,6}", name) and 1 <= int(name) <= len(names):
        return int(name) - 1
    found = exact or [i for i, x in enumerate(names) if f" {words(name)} " in f" {words(x)} "]
    if len(found) != 1:
        raise request.error(
            f"has {'several channels' if found else 'no channel'} called {name!r}. Pass one of "
            f"{listed(names)} with --channel, or its number, counted from 1."
        )
    return found[0]
