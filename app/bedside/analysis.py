"""A recording in, a scored night out, by the same code that the gateway and the services run."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import numpy as np

from bedside.oximeter import Paired, given_oximeter, pair, the_oximeter
from bedside_edge import pipeline
from bedside_edge.recording import Bcg, Beats, Ecg, Recording, Spo2
from bedside_edge.sources.files import find_oxygen, read_recording
from bedside_edge.sources.files.mark import is_simulated
from bedside_models.bundle import Bundle, load_bundle, load_shipped
from bedside_models.inputs import missing_input, needs, reads_beats, reads_oxygen
from bedside_models.night.assemble import assemble
from bedside_models.night.result import Night, build_night
from bedside_models.night.screening import leading_oxygen_model, oxygen_votes, recorded_epochs
from bedside_models.spec import ModelSpec, Task
from bedside_models.tasks import DEFAULT_MODELS, OXYGEN_MODELS, SLEEP_MODEL, TASKS
from bedside_models.verdict import Verdict, judge_all
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch
from bedside_proto.errors import InputError
from bedside_services.rules.evaluate import night_alerts

# A recording with no time is taken to begin in the evening, so that the rules see one night.
_NOMINAL_START = datetime(2000, 1, 1, 20, tzinfo=UTC)
# The years that an epoch can carry in any zone. A clock that was never set shows 1900 or 1970.
_DATED_YEARS = range(1971, 2199)
# Far beyond any heart. Milliseconds, sample numbers and minutes all fall outside.
_USUAL_INTERVAL_LIMITS_S = (0.05, 20)
_FEWEST_BEATS_TO_JUDGE = 20


def analyze(
    source: str | os.PathLike[str] | Recording,
    *,
    model: str | os.PathLike[str] | None = None,
    signal: str | None = None,
    rate_hz: float | None = None,
    channel: str | None = None,
    spo2: str | os.PathLike[str] | Spo2 | None = None,
) -> Night:
    """Score a file, an `Ecg`, a `Bcg`, `Beats` or a `Spo2`, minute by minute.

    `model` is a shipped model's name or a bundle's folder, and replaces the default of its task.
    `signal` ("ecg", "bcg", "rr" or "spo2"), `rate_hz` and `channel` say what a file does not.
    `spo2` is an oximeter's recording of the same night, or its file. The two are aligned by their
    start times; where either has none, they start together. Without it, a file's own channel of
    SpO2 is read beside its heart's.
    Bad input raises `InputError`.
    """
    chosen = [] if model is None else [load_bundle(os.fspath(model))]
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own raises on "~name.csv")
        recording = read_recording(path, signal=signal, rate_hz=rate_hz, channel=channel)
        own = spo2 is None and not isinstance(recording, Spo2)
        beside = find_oxygen(path) if own else given_oximeter(spo2)
        return score(recording, chosen, name=path.name, simulated=is_simulated(path), spo2=beside)
    if not isinstance(source, Recording):
        raise InputError(
            f"A {type(source).__name__} can't be analysed as it is. Pass a file's path, or wrap "
            "it, as in bedside.Ecg(samples, rate_hz=250) or bedside.Beats(times_s)."
        )
    if (signal, rate_hz, channel) != (None, None, None):
        raise InputError("signal, rate_hz and channel describe a file. Leave them out here.")
    if isinstance(source, Beats):
        _check_unit(source)
    return score(source, chosen, spo2=given_oximeter(spo2))


def detect_beats(signal: Ecg | Bcg) -> FloatArray:
    """The time of each heartbeat, in seconds from the first sample."""
    if not isinstance(signal, Ecg | Bcg):
        raise InputError(
            f"Beats are found in an Ecg or a Bcg, not a {type(signal).__name__}. "
            "Wrap the samples, as in bedside.Ecg(samples, rate_hz=250)."
        )
    return pipeline.detect_beats(signal)


def _check_unit(beats: Beats) -> None:
    if len(beats.times_s) < _FEWEST_BEATS_TO_JUDGE:
        return
    usual_s = np.median(np.diff(beats.times_s))
    if not _USUAL_INTERVAL_LIMITS_S[0] < usual_s < _USUAL_INTERVAL_LIMITS_S[1]:
        raise InputError(
            f"The beats are usually {usual_s:.4g} apart, so their times are not in seconds. "
            "Divide milliseconds by 1000, and sample numbers by the sampling rate."
        )


def _bedroom_time(start: datetime | None) -> datetime | None:
    """Where a file names no zone, or only Unix time, the bedroom is taken to be in ours."""
    if start is None:
        return None
    if start.year not in _DATED_YEARS:
        warnings.warn(
            f"The recording is dated {start.year}, as by a clock that was never set. "
            "It is scored without a start time.",
            stacklevel=4,
        )
        return None
    if start.tzinfo is None:  # a guess at its zone is not worth a name on the report
        return start.replace(tzinfo=timezone(start.astimezone().utcoffset() or timedelta(), ""))
    return start.astimezone() if start.tzinfo is UTC else start


def score(
    recording: Recording,
    chosen: Sequence[Bundle],
    *,
    name: str = "recording",
    simulated: bool = False,
    spo2: Spo2 | None = None,
) -> Night:
    """The chosen bundles replace the defaults of their tasks."""
    oximeter = the_oximeter(recording, spo2)
    bundles, oxygen = _models(recording, chosen, has_oxygen=oximeter is not None)
    local_start, paired = _bedroom_time(recording.start), None
    if spo2 is not None:
        spo2_start = _bedroom_time(spo2.start)
        paired = pair(recording, spo2, (local_start, spo2_start))
        local_start = local_start or spo2_start
    zone = None if local_start is None else local_start.tzinfo
    start = (local_start or _NOMINAL_START).astimezone(UTC)
    epochs = _epochs(recording, start, bundles, paired)
    verdicts = {task: _verdicts(bundle, epochs) for task, bundle in bundles.items()}
    unknown = [Verdict()] * len(epochs)
    apnea, sleep, pause = (verdicts.get(t, unknown) for t in (Task.APNEA, Task.SLEEP, Task.PAUSE))
    judged = recorded_epochs(epochs, apnea, sleep, pause, oxygen)
    timeline = assemble(judged)
    specs = {(bundle.spec.name, bundle.spec.version): bundle.spec for bundle in oxygen}
    leading = leading_oxygen_model(oxygen_votes(epoch.verdict for epoch in judged))
    experimental = any(bundle.spec.experimental for bundle in (*bundles.values(), *oxygen))
    night = build_night(
        timeline,
        specs[leading] if leading else (bundles.get(Task.APNEA) or oxygen[-1]).spec,
        name=name,
        sensor=recording.sensor,
        zone=zone,
        beats_s=np.concatenate([EPOCH_S * epoch.index + epoch.beats_s for epoch in epochs]),
        alerts=() if experimental else night_alerts(timeline, zone=zone or UTC),
        simulated=simulated,
    )
    return replace(night, oxygen=paired.whole_oxygen()) if paired and paired.offset_s < 0 else night


def _models(
    recording: Recording, chosen: Sequence[Bundle], *, has_oxygen: bool
) -> tuple[dict[Task, Bundle], list[Bundle]]:
    """The model for each task, and those of oxygen. A chosen model of beats is never overruled."""
    bundles = {bundle.spec.task: bundle for bundle in chosen if not reads_oxygen(bundle.spec)}
    oxygen = [bundle for bundle in chosen if reads_oxygen(bundle.spec)]
    for spec in (bundle.spec for bundle in oxygen):
        if not has_oxygen:
            raise InputError(f"{spec.name} reads oxygen. Add an oximeter's recording with --spo2.")
        if isinstance(recording, Spo2) and reads_beats(spec):
            raise InputError(f"{spec.name} reads heartbeats too, which an oximeter does not give.")
        _warn_if_experimental(spec)
    if has_oxygen and not oxygen and Task.APNEA not in bundles:
        oxygen = [load_shipped(name) for name in OXYGEN_MODELS]
    if not isinstance(recording, Spo2):
        defaults = {task: DEFAULT_MODELS[task] for task in TASKS[recording.sensor]}
        for task, model in (defaults | {Task.SLEEP: SLEEP_MODEL}).items():
            bundles[task] = bundles.get(task) or load_shipped(model)
    return bundles, oxygen


def _epochs(
    recording: Recording, start: datetime, bundles: Mapping[Task, Bundle], paired: Paired | None
) -> list[Epoch]:
    wanted = [needs(bundle.spec) for bundle in bundles.values()]
    options = pipeline.PipelineOptions(
        waveform=any(need.waveform for need in wanted),
        hilbert_huang=any(need.hilbert_huang for need in wanted),
        hrv=any(need.hrv for need in wanted),
    )
    spo2, offset_s = (paired.spo2, paired.offset_s) if paired else (None, 0)
    stream = pipeline.recording_epochs(
        recording, start=start, options=options, spo2=spo2, spo2_offset_s=offset_s
    )
    first = next(stream)
    for bundle in bundles.values():
        if lacking := missing_input(bundle.spec, first):
            raise InputError(
                f"{bundle.spec.name} reads {lacking}. This recording's signal is "
                f"{recording.sensor}: choose another model."
            )
    return [first, *stream]


def _verdicts(bundle: Bundle, epochs: list[Epoch]) -> list[Verdict]:
    _warn_if_experimental(bundle.spec)
    return judge_all(bundle.spec, bundle.predict, epochs)


def _warn_if_experimental(spec: ModelSpec) -> None:
    if spec.experimental:
        warnings.warn(
            f"{spec.name} is experimental: its verdicts are unproven and raise no alert.",
            stacklevel=5,
        )
