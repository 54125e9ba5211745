"""The choice of a channel. A label nominates it, and its samples confirm it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bedside_edge.sources.files.beats.intervals import look_like_intervals, may_be_intervals
from bedside_edge.sources.files.channels import labels, shapes
from bedside_edge.sources.files.channels.labels import words
from bedside_edge.sources.files.plan import can_read
from bedside_edge.sources.files.request import SENSOR_NAMES, FileError, Request
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_HEART = (Sensor.ECG, Sensor.BCG, Sensor.RR)  # the most telling first
_LISTED = 12  # labels in one message
_MOST_TRIED = 32  # channels of one kind whose samples are looked at
_CLEAR_ENOUGH = (
    0.35  # of the clearest lead's share of QRS complexes; no first lead of MIT-BIH is less
)


@dataclass(frozen=True, eq=False)
class Channel:
    label: str
    read_excerpt: Callable[[], FloatArray]
    rate_hz: float | None = None  # where it is stated
    offered: bool = True  # else it is read only when asked for

    @cached_property
    def excerpt(self) -> FloatArray:
        samples = self.read_excerpt()
        return samples[abs(samples) < 1e30]

    @cached_property
    def qrs_share(self) -> float:
        return shapes.qrs_share(self.excerpt, self.rate_hz)

    @cached_property
    def sensor(self) -> Sensor | None:
        return labels.sensor_named(self.label)


def choose_channel(request: Request, channels: Sequence[Channel]) -> int:
    """The index of the channel to read. Where there was a choice, the user is told."""
    if request.channel is not None:
        return _asked_for(request, request.channel, [each.label for each in channels])
    offered = [each for each in channels if each.offered]
    wanted = [request.sensor] if request.sensor else [*_HEART, Sensor.SPO2]
    named = [each for sensor in wanted for each in offered if each.sensor is sensor]
    if named == offered and len(named) == 1:
        return channels.index(named[0])
    heart = [each for each in named if each.sensor in _HEART]
    chosen = (
        _best(heart)
        or _proven(request, offered)
        or _best([each for each in named if each not in heart])
        or next(iter(heart), None)
        or _only_one_left(request, offered)
    )
    if chosen is None:
        raise _refusal(request, channels, named)
    _announce(request, chosen, offered, named)
    return channels.index(chosen)


def _fault(channel: Channel) -> str | None:
    sensor = channel.sensor or Sensor.ECG
    if sensor is Sensor.RR:
        return None if may_be_intervals(channel.excerpt) else "holds no beat-to-beat intervals"
    if channel.rate_hz is not None and not can_read(sensor, channel.rate_hz):
        return f"is sampled at {channel.rate_hz:g} Hz"
    if sensor is Sensor.SPO2:
        return "holds no reading" if shapes.saturation_percent(channel.excerpt) is None else None
    return shapes.why_no_waveform(channel.excerpt)


def _best(named: list[Channel]) -> Channel | None:
    """The first without a fault. An ECG input that shows only hum or noise yields to another."""
    first = next((each for each in named[:_MOST_TRIED] if not _fault(each)), None)
    leads = [each for each in named[:_MOST_TRIED] if first and each.sensor is first.sensor]
    if not first or first.sensor not in (Sensor.ECG, None) or len(leads) == 1:
        return first
    if first.qrs_share >= _CLEAR_ENOUGH:
        return first
    leads = [each for each in leads if not _fault(each)]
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
            each for each in tried if not _fault(each) and shapes.is_ecg(each.excerpt, each.rate_hz)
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
    return not _fault(channel) and bool(np.mean(abs(channel.excerpt - 140) < 115) < 0.3)


def _has_waves(channels: Sequence[Channel]) -> bool:
    """Whether it is more than an oximeter's file, so that an ECG may have been expected."""
    return any(
        c.sensor is not Sensor.SPO2 and can_read(Sensor.ECG, c.rate_hz or 0) for c in channels
    )


def _announce(
    request: Request, chosen: Channel, offered: list[Channel], named: list[Channel]
) -> None:
    rivals = named if chosen in named else [*named, *_inputs(offered)]
    earlier = rivals[: rivals.index(chosen)] if chosen in rivals else rivals
    if chosen.sensor is not Sensor.SPO2:
        earlier = [each for each in earlier if each.sensor is not Sensor.SPO2]
    others = [c for c in rivals if c.sensor is chosen.sensor and c not in (chosen, *earlier)]
    doubts = [f"{c.label!r} {_fault(c) or 'shows no heartbeat'}." for c in earlier[:3]]
    if chosen in named and (fault := _fault(chosen)):
        doubts.append(f"That {fault}.")
    if others:
        doubts.append(f"--channel can pick {_listed([each.label for each in others])} instead.")
    if chosen.sensor is Sensor.SPO2 and not request.sensor and _has_waves(offered):
        doubts.append("It has no ECG channel to read.")
    if request.beside:
        request.note(f"has its oxygen read from {chosen.label!r}.")
    elif doubts or (chosen.sensor is None and len(offered) > 1):
        request.warn(" ".join([f"is read from {chosen.label!r}.", *doubts]))
    elif len(offered) > 1:
        request.note(f"is read from {chosen.label!r}.")


def _refusal(request: Request, channels: Sequence[Channel], named: list[Channel]) -> FileError:
    names = [each.label for each in channels]
    unknown = [each for each in channels if each.offered and not labels.is_known(each.label)]
    faults = "".join(f" {each.label!r} {_fault(each)}." for each in named[:3])
    if named and (request.sensor or not _has_waves(channels)):
        return request.error(f"has no usable SpO2.{faults} Check that the oximeter was worn.")
    only_rate = not unknown and not any(each.sensor in _HEART for each in channels)
    if (
        only_rate
        and request.sensor is not Sensor.SPO2
        and any(map(labels.names_a_heart_rate, names))
    ):
        return request.lacks(
            "has no ECG channel. It holds a heart rate but no single beats, so it can't be "
            f"scored.{faults} Export the RR intervals or the ECG."
        )
    lacks = "no ECG channel, and no usable BCG, RR or SpO2"
    if request.sensor:
        lacks = f"no {SENSOR_NAMES[request.sensor]} channel"
    if request.sensor and any(each.sensor and each.offered for each in channels):
        way_out = "Leave out --signal." if request.sensor in _HEART else "Pass the oximeter's file."
    elif unknown:
        way_out = "If one of them is such a signal, pass its name or number with --channel."
    else:
        way_out = "Export the recording with such a signal."
    return request.lacks(f"has {lacks}. It has {_listed(names)}.{faults} {way_out}")


def _asked_for(request: Request, name: str, names: Sequence[str]) -> int:
    exact = [i for i, label in enumerate(names) if words(label) == words(name)]
    if not exact and re.fullmatch(r"[0-9]{1,6}", name) and 1 <= int(name) <= len(names):
        return int(name) - 1
    found = exact or [i for i, x in enumerate(names) if f" {words(name)} " in f" {words(x)} "]
    if len(found) != 1:
        raise request.error(
            f"has {'several channels' if found else 'no channel'} called {name!r}. Pass one of "
            f"{_listed(names)} with --channel, or its number, counted from 1."
        )
    return found[0]


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(repr(label[:40]) for label in names[:_LISTED]) + more
