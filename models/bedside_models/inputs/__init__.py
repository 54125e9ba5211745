"""From epochs to model inputs, for training, `analyze` and the scoring service alike.

A bundle names its kind of input, so a released kind never changes: a new idea is a new kind.
"""

from collections.abc import Callable
from dataclasses import dataclass

from bedside_models.inputs.breaths import breath_rows
from bedside_models.inputs.context import context_rows, context_shape
from bedside_models.inputs.features import feature_rows, feature_shape
from bedside_models.inputs.history import History
from bedside_models.inputs.oxygen import oxygen_beats_rows, oxygen_rows, oxygen_shape
from bedside_models.inputs.rhythm import rhythm_rows, rhythm_shape
from bedside_models.inputs.tachogram import tachogram_rows
from bedside_models.inputs.waveform import SEGMENT_SAMPLES, minute_waveform_rows, waveform_rows
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array
from bedside_proto.epoch import EPOCH_S, Epoch, Sensor, State

_HILBERT_HUANG_PREFIX = "hht_"


@dataclass(frozen=True)
class InputKind:
    rows: Callable[[ModelSpec, History, Epoch], Float32Array | None]
    row_shape: Callable[[ModelSpec], tuple[int, ...]]
    one_pass: bool = False  # its graph also takes a longer row, and answers for each window in it
    oxygen: bool = False  # it reads SpO2, and decides for itself whether there is enough


INPUTS = {
    "features": InputKind(feature_rows, feature_shape),
    "breaths": InputKind(breath_rows, feature_shape),
    "rhythm": InputKind(rhythm_rows, rhythm_shape),
    "tachogram": InputKind(tachogram_rows, rhythm_shape, one_pass=True),
    "waveform": InputKind(waveform_rows, lambda spec: (SEGMENT_SAMPLES,)),
    "minute-waveform": InputKind(minute_waveform_rows, lambda spec: (2 * SEGMENT_SAMPLES,)),
    "context": InputKind(context_rows, context_shape),
    "oxygen": InputKind(oxygen_rows, lambda spec: oxygen_shape(beats=False), oxygen=True),
    "oxygen-beats": InputKind(
        oxygen_beats_rows, lambda spec: oxygen_shape(beats=True), oxygen=True
    ),
}


@dataclass(frozen=True)
class Needs:
    """The pipeline's options that must be on for a model."""

    waveform: bool
    hilbert_huang: bool
    hrv: bool


def needs(spec: ModelSpec) -> Needs:
    names = () if spec.input.kind == "breaths" else spec.input.features
    hrv = not all(name.startswith(_HILBERT_HUANG_PREFIX) for name in names)
    return Needs(spec.input.kind.endswith("waveform"), _has_hilbert_huang(names), hrv)


def reads_oxygen(spec: ModelSpec) -> bool:
    return INPUTS[spec.input.kind].oxygen


def reads_beats(spec: ModelSpec) -> bool:
    return spec.input.kind != "oxygen"


def input_rows(spec: ModelSpec, history: History, epoch: Epoch) -> Float32Array | None:
    """The rows that judge the minute, or None where it can't be scored.

    `history` holds that minute and may lack any other. None outside the spec's context is read.
    """
    kind = INPUTS[spec.input.kind]
    return (
        kind.rows(spec, history, epoch)
        if kind.oxygen or has_context(spec, history, epoch)
        else None
    )


def has_context(spec: ModelSpec, history: History, epoch: Epoch) -> bool:
    """With too little, a model falls back on how common apnea is, and a healthy night drifts."""
    return history.is_mostly_good(epoch, min(spec.context_before_min, spec.context_after_min))


def missing_input(spec: ModelSpec, epoch: Epoch) -> str | None:
    """What a run like this epoch's can never give the model, in words; None if it can."""
    needed = needs(spec)
    # A bad or short minute may lack what the rest of its run has.
    whole = epoch.state == State.OK and epoch.duration_s == EPOCH_S
    if reads_beats(spec) and epoch.sensor == Sensor.SPO2:
        return "heartbeats, which an oximeter does not give"
    if spec.input.kind == "breaths" and epoch.breaths is None:
        return "breaths, which only a piezo mat gives"
    if needed.waveform and epoch.sensor != Sensor.ECG:
        return "the ECG waveform, which only an ECG sensor gives"
    if needed.waveform and whole and epoch.waveform is None:
        return "the ECG waveform, which a bed sends only if its owner opted in"
    if needed.hilbert_huang and epoch.sensor != Sensor.ECG:
        return "Hilbert-Huang features, which only an ECG sensor gives"
    if needed.hilbert_huang and whole and not _has_hilbert_huang(tuple(epoch.features)):
        return "Hilbert-Huang features, which a gateway computes only if its settings ask for them"
    if spec.input.feature_schema not in (None, epoch.feature_schema):
        return f"features of schema {spec.input.feature_schema}, not {epoch.feature_schema}"
    return None


def _has_hilbert_huang(features: tuple[str, ...]) -> bool:
    return any(name.startswith(_HILBERT_HUANG_PREFIX) for name in features)
