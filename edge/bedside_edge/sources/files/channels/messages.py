"""Saying which channel was read, and why others were not."""

from collections.abc import Sequence

from bedside_edge.sources.files.channels import labels
from bedside_edge.sources.files.channels.channel import HEART, Channel
from bedside_edge.sources.files.plan import can_read
from bedside_edge.sources.files.request import SENSOR_NAMES, FileError, Request
from bedside_proto.epoch import Sensor

_LISTED = 12  # labels in one message


def _has_waves(channels: Sequence[Channel]) -> bool:
    """Whether it is more than an oximeter's file, so that an ECG may have been expected."""
    return any(
        c.sensor is not Sensor.SPO2 and can_read(Sensor.ECG, c.rate_hz or 0) for c in channels
    )


def announce(
    request: Request, chosen: Channel, offered: list[Channel], rivals: list[Channel]
) -> None:
    earlier = rivals[: rivals.index(chosen)] if chosen in rivals else rivals
    if chosen.sensor is not Sensor.SPO2:
        earlier = [each for each in earlier if each.sensor is not Sensor.SPO2]
    others = [c for c in rivals if c.sensor is chosen.sensor and c not in (chosen, *earlier)]
    doubts = [f"{c.label!r} {c.fault or 'shows no heartbeat'}." for c in earlier[:3]]
    if chosen in rivals and (fault := chosen.fault):
        doubts.append(f"That {fault}.")
    if others:
        doubts.append(f"--channel can pick {listed([each.label for each in others])} instead.")
    if chosen.sensor is Sensor.SPO2 and not request.sensor and _has_waves(offered):
        doubts.append("It has no ECG channel to read.")
    if request.beside:
        request.note(f"has its oxygen read from {chosen.label!r}.")
    elif doubts or (chosen.sensor is None and len(offered) > 1):
        request.warn(" ".join([f"is read from {chosen.label!r}.", *doubts]))
    elif len(offered) > 1:
        request.note(f"is read from {chosen.label!r}.")


def refusal(request: Request, channels: Sequence[Channel], named: list[Channel]) -> FileError:
    names = [each.label for each in channels]
    unknown = [each for each in channels if each.offered and not labels.is_known(each.label)]
    faults = "".join(f" {each.label!r} {each.fault}." for each in named[:3])
    if named and (request.sensor or not _has_waves(channels)):
        return request.error(f"has no usable SpO2.{faults} Check that the oximeter was worn.")
    only_rate = not unknown and not any(each.sensor in HEART for each in channels)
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
        way_out = "Leave out --signal." if request.sensor in HEART else "Pass the oximeter's file."
    elif unknown:
        way_out = "If one of them is such a signal, pass its name or number with --channel."
    else:
        way_out = "Export the recording with such a signal."
    return request.lacks(f"has {lacks}. It has {listed(names)}.{faults} {way_out}")


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(repr(label[:40]) for label in names[:_LISTED]) + more
