"""A first look at a newly wired sensor: what it sends, and what to fix."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np

from bedside_edge.cloud import Cloud, UploadError
from bedside_edge.pipeline import Pipeline
from bedside_edge.recording import RATE_LIMITS_HZ, rate_fits
from bedside_edge.settings import Settings
from bedside_edge.signal.ecg.conditioning import MAINS_HZ, alias_hz
from bedside_edge.sources.boards import BOARDS
from bedside_edge.sources.boards.decoder import DecodeStats
from bedside_edge.sources.boards.port import READ_EVERY_S, Port
from bedside_edge.sources.boards.rate import Arrival, is_paced, measure_rate
from bedside_edge.sources.boards.text import MAX_LINE_BYTES
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor, State
from bedside_proto.errors import InputError

_USUAL_BAUDS = (115200, 9600, 57600, 38400, 19200, 230400)
_PROBE_S = 0.5
_BOOT_S = 3.0  # an Arduino takes 2 s to boot when its port is opened
_MIN_SAMPLES = 20
_MAX_BYTES = 4 * 1024 * 1024  # over a minute at 460800 baud
_BITS_A_BYTE = 10  # with its start and stop bits
# Shares beyond which something is worth fixing.
_MAX_SKIPPED = 0.3
_MAX_LOST = 0.01
_MAX_LEADS_OFF = 0.05
_MAX_CLIPPED = 0.05
_MAX_HUM = 0.5  # of the signal's power
_FULL_LINE = (0.9, 1.05)  # of what the baud rate carries; above that, USB is ignoring it
_REMEDIES = {
    (Sensor.ECG, State.NO_SIGNAL): "No heartbeat was found. Put bare skin on both electrodes.",
    (Sensor.BCG, State.NO_SIGNAL): "No heartbeat was found. Lie down with the mat under the chest.",
    (Sensor.ECG, State.NOISY): "The signal is noisy. Check the contact and the reference lead.",
    (Sensor.BCG, State.NOISY): "The signal is noisy. Move the mat under the chest; stop any fan.",
    (Sensor.ECG, State.MOVEMENT): "There was movement. Lie still and check again.",
    (Sensor.BCG, State.MOVEMENT): "There was movement. Lie still and check again.",
}


@dataclass
class Findings:
    facts: dict[str, str] = field(default_factory=dict)
    fixes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        facts = [f"{name:<12}{value}" for name, value in self.facts.items()]
        verdict = (
            ["To fix:", *(f"- {fix}" for fix in self.fixes)] if self.fixes else ["All is well."]
        )
        return "\n".join([*facts, "", *verdict])


@dataclass(frozen=True)
class Capture:
    """What a port sent while we listened."""

    data: bytes
    arrivals: list[Arrival]
    stats: DecodeStats


def check(settings: Settings, *, seconds: float, on_open: Callable[[], None]) -> Findings:
    """Listen to each sensor that the settings name, one after the other."""
    findings = Findings()
    if settings.has_board:
        findings = _check_board(settings, seconds, on_open)
    else:
        on_open()
    if settings.strap or settings.oximeter:
        _check_bluetooth(settings, seconds, findings)
    if settings.server is not None:
        _check_cloud(settings, findings)
    return findings


def _check_bluetooth(settings: Settings, seconds: float, findings: Findings) -> None:
    # Imported late, because a serial board doesn't need bleak.
    from bedside_edge.sources.bluetooth.check import check_oximeter, check_strap

    for check_one, address in ((check_strap, settings.strap), (check_oximeter, settings.oximeter)):
        if address is not None:
            facts, fixes = check_one(address, seconds)
            findings.facts |= facts
            findings.fixes += (fix for fix in fixes if fix not in findings.fixes)


def _check_board(settings: Settings, seconds: float, on_open: Callable[[], None]) -> Findings:
    path, sensor = settings.require_port(), settings.require_sensor()
    findings = Findings({"Port": f"{path}, {settings.board} at {settings.port_baud} baud"})
    with Port(path, settings.port_baud) as port:
        on_open()
        port.join(settings.wire.handshake)
        capture = _listen(port, settings, seconds)
        if port.ended:
            findings.fixes.append("The port closed during the check. Check the cable.")
        if _reads_well(capture.stats, capture.data):
            examine(capture, settings, sensor, findings)
        else:
            findings.facts["Samples"] = f"none to use in {len(capture.data):,} bytes"
            findings.fixes.append(_explain_unreadable(capture.data, port, settings))
    return findings


def identify(path: str) -> tuple[str, int]:
    """The board on a port and its baud rate, for someone who knows neither."""
    with Port(path, _USUAL_BAUDS[0]) as port:
        deadline_s = time.monotonic() + _BOOT_S
        while time.monotonic() < deadline_s:
            if (board := _board_of(port.read(wait_s=_PROBE_S))) is not None:
                return board, _USUAL_BAUDS[0]
        if not port.read(wait_s=_PROBE_S):
            port.join(BOARDS["cyton"].handshake)  # the one board that waits to be asked
            if not port.read(wait_s=_PROBE_S):
                raise InputError(f"Nothing comes from {path}. Check the board's power and cable.")
        if found := _try_speeds(port):
            return found
    raise InputError(
        f"What comes from {path} fits no known board at any usual speed. Is it the sensor's port?"
    )


def examine(capture: Capture, settings: Settings, sensor: Sensor, findings: Findings) -> None:
    """Judge a stream that decodes: its wire, its rate and then its signal."""
    stats, facts, fixes = capture.stats, findings.facts, findings.fixes
    facts["Samples"] = f"{stats.samples:,}; {stats.lost:,} lost, {stats.leads_off:,} with leads off"
    if stats.lost > _MAX_LOST * stats.samples:
        fixes.append("Samples are lost on the way. Try a shorter cable, or bring the radio closer.")
    if stats.leads_off > _MAX_LEADS_OFF * stats.samples:
        fixes.append("The board says that its leads are off. Put bare skin on both electrodes.")
    if (rate_hz := measure_rate(capture.arrivals)) is None:
        facts["Rate"] = "unknown"
        if not fixes:
            fixes.append("The samples did not come steadily for long enough to be timed.")
        return
    facts["Rate"] = f"{rate_hz:.1f} Hz, measured"
    load = len(capture.data) / stats.samples * rate_hz * _BITS_A_BYTE / settings.port_baud
    if _FULL_LINE[0] < load < _FULL_LINE[1] and not settings.wire.counts_samples:
        fixes.append(
            "The baud rate sets the pace, so the rate varies with the numbers' length. "
            "Raise it to 115200, and sample on a timer."
        )
    samples = np.concatenate([arrival.samples for arrival in capture.arrivals])
    examine_signal(samples, rate_hz, sensor, findings)


def _listen(port: Port, settings: Settings, seconds: float) -> Capture:
    decoder = settings.wire.decoder(settings.channel)
    data, arrivals = bytearray(), list[Arrival]()
    deadline_s = time.monotonic() + seconds
    while time.monotonic() < deadline_s and not port.ended and len(data) < _MAX_BYTES:
        time.sleep(READ_EVERY_S / 2)
        chunk, at_s = port.read(), time.monotonic()
        data += chunk
        # The first may be the tail of a line.
        if len(samples := decoder.decode(chunk)[0 if arrivals else 1 :]):
            paced = settings.wire.counts_samples or is_paced(samples)
            arrivals.append(Arrival(samples, at_s, paced))
    return Capture(bytes(data), arrivals, decoder.stats)


def _reads_well(stats: DecodeStats, data: bytes) -> bool:
    enough = stats.samples - stats.lost >= _MIN_SAMPLES
    return enough and stats.skipped_bytes <= _MAX_SKIPPED * len(data)


def _board_of(data: bytes) -> str | None:
    for name, board in BOARDS.items():
        decoder = board.decoder(1)
        decoder.decode(data)
        if _reads_well(decoder.stats, data):
            return name
    return None


def _explain_unreadable(data: bytes, port: Port, settings: Settings) -> str:
    if not data:
        hint = "" if settings.wire.handshake else " An OpenBCI Cyton needs --board cyton."
        return f"The port is silent. Check the board's power and its firmware.{hint}"
    if (board := _board_of(data)) == settings.board:
        return f"The lines have no column {settings.channel}. Pass another --channel."
    if board is not None:
        return f"This looks like another board. Pass --board {board}."
    if data.isascii() and b"\0" not in data:
        lines = data.splitlines()
        if max(map(len, lines)) > MAX_LINE_BYTES:
            return f"A line is over {MAX_LINE_BYTES} bytes long. End each sample with a newline."
        example = lines[len(lines) // 2][:40].decode()
        return f"The board sends text such as {example!r}. It must send a steady number a line."
    if found := _try_speeds(port):
        return "The board talks at another speed. Pass --board {} --baud {}.".format(*found)
    return "The bytes fit no known board at any usual speed. Set --baud to the firmware's."


def _try_speeds(port: Port) -> tuple[str, int] | None:
    for baud in _USUAL_BAUDS:
        port.set_baud(baud)
        if (board := _board_of(port.read(wait_s=_PROBE_S))) is not None:
            return board, baud
    return None


def examine_signal(samples: FloatArray, rate_hz: float, sensor: Sensor, findings: Findings) -> None:
    if not rate_fits(sensor, rate_hz):
        low, high = RATE_LIMITS_HZ[sensor]
        findings.fixes.append(f"{sensor.name} needs {low}-{high} Hz. Set the firmware to 250.")
        return
    pipeline = Pipeline(sensor, rate_hz, run="check", start=datetime.now(UTC))
    epoch = max(pipeline.push(samples) + pipeline.flush(), key=lambda each: each.duration_s)
    for name, rate_bpm in (
        ("Heart rate", epoch.heart_rate_bpm),
        ("Breathing", epoch.breathing_rate_bpm),
    ):
        findings.facts[name] = "unknown" if rate_bpm is None else f"{rate_bpm:.0f} a minute"
    findings.facts["Quality"] = epoch.state.value.replace("_", " ")
    known = samples[np.isfinite(samples)]
    if not len(known) or not np.ptp(known):
        findings.fixes.append("The signal is flat. Check the wire to the pin, and the channel.")
        return
    if np.isin(known, [known.min(), known.max()]).mean() > _MAX_CLIPPED:
        findings.fixes.append("The signal hits the end of its range. Lower the gain.")
    if epoch.state is not State.OK:
        findings.fixes.append(_REMEDIES[sensor, epoch.state])
        findings.fixes += [
            f"Most of the signal is {mains_hz} Hz mains hum. Connect the reference lead, shield "
            "the wires, and move chargers away."
            for mains_hz in MAINS_HZ
            if _hum_share(known, rate_hz, mains_hz) > _MAX_HUM
        ]


def _hum_share(samples: FloatArray, rate_hz: float, mains_hz: float) -> float:
    heard_hz = alias_hz(mains_hz, rate_hz)
    power = np.abs(np.fft.rfft(samples - samples.mean())) ** 2
    near = np.abs(np.fft.rfftfreq(len(samples), 1 / rate_hz) - heard_hz) < 1
    return float(power[near].sum() / power.sum()) if heard_hz > 2 else 0.0


def _check_cloud(settings: Settings, findings: Findings) -> None:
    try:
        with closing(Cloud(settings)) as cloud:
            cloud.upload([])
    except (UploadError, InputError) as error:
        findings.facts["Cloud"] = f"{settings.server}, not connected"
        findings.fixes.append(str(error))
    else:
        findings.facts["Cloud"] = f"{settings.server}, token accepted"
