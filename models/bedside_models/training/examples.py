"""Labelled nights as epochs, made by the gateway's own pipeline."""

import hashlib
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

import numpy as np
from google.protobuf.proto import parse_length_prefixed, serialize_length_prefixed

from bedside_edge.pipeline import PipelineOptions, recording_epochs
from bedside_edge.recording import Beats, Recording
from bedside_models.inputs import input_rows, needs, reads_beats, reads_oxygen
from bedside_models.inputs.history import History
from bedside_models.spec import ModelSpec, Task
from bedside_models.training.datasets import apnea_ecg, hugcdn, mmash, nsr2db, ucddb
from bedside_models.training.datasets.labelled import IN_BED, SIGNAL, UNLABELLED, LabelledNight
from bedside_models.training.datasets.wfdb_records import read_own
from bedside_models.training.job import Job
from bedside_proto.arrays import Float32Array, FloatArray, IntArray
from bedside_proto.epoch import FEATURE_SCHEMA, Epoch, from_message, to_message
from bedside_proto.errors import InputError
from bedside_proto.v1 import epoch_pb2

CREDITS = {database.NAME: database.CREDIT for database in (apnea_ecg, hugcdn, ucddb, mmash, nsr2db)}


@dataclass(frozen=True, eq=False)
class Example:
    """One source of one night. `labels` are the night's, less any that a split hides."""

    night: LabelledNight
    source: str
    epochs: dict[int, Epoch]
    labels: IntArray

    @cached_property
    def history(self) -> History:
        return History(self.epochs.values())

    @property
    def beats_s(self) -> FloatArray:
        return self.history.beats_s(self.epochs[0], 0, len(self.epochs) - 1)

    @property
    def best(self) -> bool:
        return self.source == next(iter(self.night.sources))

    @property
    def labelled_minutes(self) -> list[int]:
        known = np.flatnonzero(self.labels != UNLABELLED).tolist()
        return [minute for minute in known if minute in self.epochs]


@dataclass(frozen=True, eq=False)
class Table:
    """Model inputs with their labels; `people` numbers the person of each row."""

    rows: Float32Array
    labels: IntArray
    people: IntArray

    @property
    def weights(self) -> FloatArray:
        """Summing to 1, and such that a long night does not drown the people with minutes."""
        weights = np.bincount(self.people)[self.people] ** -0.5
        return np.asarray(weights / weights.sum())

    def take(self, chosen: IntArray) -> "Table":
        return Table(self.rows[chosen], self.labels[chosen], self.people[chosen])

    def sample(self, most: int, seed: int) -> "Table":
        return self.take(np.random.default_rng(seed).permutation(len(self.labels))[:most])


def reads_signal(spec: ModelSpec) -> bool:
    needed = needs(spec)
    return needed.waveform or needed.hilbert_huang


def training_nights(spec: ModelSpec, job: Job) -> list[LabelledNight]:
    nights = [] if job.own is None else read_own(job.own)
    if job.data is not None:
        nights += apnea_ecg.read_learning_set(job.data)
        nights += apnea_ecg.read_excerpts(job.data) if reads_signal(spec) else []
        nights += hugcdn.read(job.data) + ucddb.read(job.data)
        if spec.input.kind == "tachogram":  # the networks, which draw crops of any kind at will
            nights += mmash.read(job.data) + nsr2db.read(job.data)
    return nights


def load_examples(spec: ModelSpec, nights: Sequence[LabelledNight], job: Job) -> list[Example]:
    """Every source of the nights that can feed the model."""
    needed = needs(spec)
    options = PipelineOptions(
        waveform=needed.waveform, hilbert_huang=needed.hilbert_huang, hrv=needed.hrv
    )
    examples = []
    for count, night in enumerate(nights, 1):
        job.progress(f"Reading night {count} of {len(nights)}")
        for source, read in night.sources.items():
            if reads_oxygen(spec):
                examples += _with_oxygen(spec, night, source, options)
            elif source == SIGNAL or not reads_signal(spec):
                epochs = {epoch.index: epoch for epoch in _epochs(read(), options, job.cache)}
                examples.append(Example(night, source, epochs, _labels(spec, night)))
    return examples


def _with_oxygen(
    spec: ModelSpec, night: LabelledNight, source: str, options: PipelineOptions
) -> list[Example]:
    if night.oxygen is None:
        return []
    if reads_beats(spec):
        stream = recording_epochs(night.sources[source](), options=options, spo2=night.oxygen())
    else:
        stream = recording_epochs(night.oxygen())
    return [Example(night, source, {epoch.index: epoch for epoch in stream}, night.labels)]


def _labels(spec: ModelSpec, night: LabelledNight) -> IntArray:
    """What the model is judged by. For sleep, time in bed counts only in a whole day's record."""
    if spec.task != Task.SLEEP:
        return night.labels
    sleep = night.sleep_labels if night.sleep is None else night.sleep
    return np.where(sleep == IN_BED, 1 if night.whole_day else UNLABELLED, sleep)


def tabulate(spec: ModelSpec, examples: Sequence[Example], most_minutes: int, seed: int) -> Table:
    """The rows of a random sample of the labelled minutes that can be scored."""
    minutes = [(example, minute) for example in examples for minute in example.labelled_minutes]
    rows, labels, people = [], [], []
    for chosen in np.random.default_rng(seed).permutation(len(minutes))[:most_minutes]:
        example, minute = minutes[chosen]
        if (found := input_rows(spec, example.history, example.epochs[minute])) is not None:
            rows.append(found)
            labels += [example.labels[minute]] * len(found)
            people += [example.night.person] * len(found)
    if len(set(labels)) < 2:
        raise InputError(
            f"{spec.name} needs scorable minutes both with and without apnea in every training "
            "fold. Add records, or use fewer folds."
        )
    return Table(np.concatenate(rows), np.array(labels), np.unique(people, return_inverse=True)[1])


def _epochs(recording: Recording, options: PipelineOptions, cache: Path | None) -> Iterable[Epoch]:
    if cache is None:
        return recording_epochs(recording, options=options)
    values = recording.times_s if isinstance(recording, Beats) else recording.samples
    making = (version("bedside"), FEATURE_SCHEMA, options, recording.sensor, recording.duration_s)
    path = cache / f"{hashlib.sha256(values.tobytes() + repr(making).encode()).hexdigest()}.epochs"
    if not path.is_file():
        packed = io.BytesIO()
        for epoch in recording_epochs(recording, options=options):
            serialize_length_prefixed(to_message(epoch), packed)
        cache.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(packed.getvalue())
        path.with_suffix(".part").replace(path)
    packed = io.BytesIO(path.read_bytes())
    return map(from_message, iter(lambda: parse_length_prefixed(epoch_pb2.Epoch, packed), None))
