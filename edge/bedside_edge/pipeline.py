"""From samples or beats to epochs: the one path that the agent, `analyze` and training share."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from bedside_edge.features.hilbert_huang import hilbert_huang_features
from bedside_edge.features.hrv import BeatHistory, hrv_features
from bedside_edge.oxygen import OxygenPipeline, push_recording
from bedside_edge.recording import Bcg, Beats, Ecg, Recording, Spo2, checked_rate
from bedside_edge.signal.beats.front_end import BeatsFrontEnd
from bedside_edge.signal.ecg.front_end import EcgFrontEnd, detect_r_peaks
from bedside_edge.signal.reading import FrontEnd, Reading
from bedside_edge.signal.waveform import WaveformCutter
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import EPOCH_S, Epoch, Sensor, State, at_wire_precision
from bedside_proto.errors import InputError

_UNDATED = datetime(1970, 1, 1, tzinfo=UTC)
_OFFLINE_CHUNK = 1 << 20


@dataclass(frozen=True)
class PipelineOptions:
    """What an epoch carries besides beats and rates."""

    waveform: bool = False
    hilbert_huang: bool = False
    hrv: bool = True


_DEFAULTS = PipelineOptions()


class Pipeline:
    """Streams one run's samples into epochs, in bounded memory.

    Samples may have any unit and offset; NaN marks a missing one. How they are chunked changes
    nothing. An epoch comes a few seconds after its minute ends. Runs that share a `history`
    look back on each other's beats.
    """

    def __init__(
        self,
        sensor: Sensor,
        rate_hz: float,
        *,
        run: str,
        start: datetime,
        options: PipelineOptions = _DEFAULTS,
        history: BeatHistory | None = None,
    ) -> None:
        if sensor not in (Sensor.ECG, Sensor.BCG):
            raise InputError("A stream of samples must be ECG or BCG, not beat intervals or SpO2.")
        self._rate_hz = checked_rate(sensor, rate_hz)
        self._front_end = _front_end(sensor, self._rate_hz)
        self._epochs = _EpochBuilder(sensor, run, start, options, history or BeatHistory())
        needs_waveform = options.waveform or (options.hilbert_huang and sensor == Sensor.ECG)
        self._cutter = WaveformCutter(self._rate_hz) if needs_waveform else None
        # A minute's reading and its waveform are ready at different times.
        self._readings: deque[Reading] = deque()
        self._waveforms: deque[Float32Array] = deque()
        self._samples = 0

    def push(self, samples: ArrayLike) -> list[Epoch]:
        chunk = np.asarray(samples, dtype=np.float64)
        self._samples += len(chunk)
        self._readings += self._front_end.push(chunk)
        if self._cutter is not None:
            self._waveforms += self._cutter.push(chunk)
        return self._ready_epochs(ended=False)

    def flush(self) -> list[Epoch]:
        """End the run. Its last epoch comes from here, and may be short."""
        self._readings += self._front_end.flush()
        if self._cutter is not None:
            self._waveforms += self._cutter.flush()
        return self._ready_epochs(ended=True)

    def _ready_epochs(self, *, ended: bool) -> list[Epoch]:
        epochs = []
        while self._readings and (self._cutter is None or self._waveforms):
            reading = self._readings.popleft()
            waveform = self._waveforms.popleft() if self._waveforms else None
            duration_s = min(EPOCH_S, self._samples / self._rate_hz - EPOCH_S * self._epochs.index)
            last = ended and not self._readings
            epochs.append(self._epochs.build(reading, duration_s, waveform, last=last))
        return epochs


class BeatsPipeline:
    """Streams one run's beats into epochs, as `Pipeline` does its samples."""

    def __init__(
        self,
        *,
        run: str,
        start: datetime,
        options: PipelineOptions = _DEFAULTS,
        history: BeatHistory | None = None,
    ) -> None:
        self._front_end = BeatsFrontEnd()
        self._epochs = _EpochBuilder(Sensor.RR, run, start, options, history or BeatHistory())

    def push(self, times_s: FloatArray) -> list[Epoch]:
        """Take rising times, in seconds from the run's start."""
        return [self._epochs.build(*minute) for minute in self._front_end.push(times_s)]

    def skip_to(self, time_s: float) -> list[Epoch]:
        """Say that no more beats will come before then, so that minutes end without one."""
        return [self._epochs.build(*minute) for minute in self._front_end.skip_to(time_s)]

    def flush(self) -> list[Epoch]:
        return [self._epochs.build(*minute, last=True) for minute in self._front_end.flush()]


def recording_epochs(
    recording: Recording,
    *,
    run: str = "offline",
    start: datetime = _UNDATED,
    options: PipelineOptions = _DEFAULTS,
    spo2: Spo2 | None = None,
    spo2_offset_s: float = 0,
) -> Iterator[Epoch]:
    """The epochs that a gateway would have sent for this recording, and an oximeter beside it."""
    if spo2 is not None:
        oxygen = OxygenPipeline(recording.sensor, run=run, start=start)
        oxygen.push_epochs(recording_epochs(recording, run=run, start=start, options=options))
        yield from push_recording(oxygen, spo2, spo2_offset_s)
        return
    if isinstance(recording, Spo2):
        yield from push_recording(OxygenPipeline(run=run, start=start), recording)
        return
    if isinstance(recording, Beats):
        beats = BeatsPipeline(run=run, start=start, options=options)
        yield from beats.push(recording.times_s) + beats.flush()
        return
    pipeline = Pipeline(recording.sensor, recording.rate_hz, run=run, start=start, options=options)
    for first in range(0, len(recording.samples), _OFFLINE_CHUNK):
        yield from pipeline.push(recording.samples[first : first + _OFFLINE_CHUNK])
    yield from pipeline.flush()


def detect_beats(signal: Ecg | Bcg) -> FloatArray:
    """Every heartbeat that the pipeline finds, in seconds, whatever its minute's state."""
    if isinstance(signal, Ecg):
        return detect_r_peaks(signal.samples, signal.rate_hz)
    from bedside_edge.signal.mat.front_end import detect_j_peaks

    return detect_j_peaks(signal.samples, signal.rate_hz)


def _front_end(sensor: Sensor, rate_hz: float) -> FrontEnd:
    if sensor == Sensor.ECG:
        return EcgFrontEnd(rate_hz)
    # Imported late, because it loads libraries that ECG doesn't need.
    from bedside_edge.signal.mat.front_end import BcgFrontEnd

    return BcgFrontEnd(rate_hz)


@dataclass
class _EpochBuilder:
    """Numbers and dates a run's minutes, and adds their features."""

    sensor: Sensor
    run: str
    start: datetime
    options: PipelineOptions
    history: BeatHistory
    index: int = 0

    def build(
        self,
        reading: Reading,
        duration_s: float,
        waveform: Float32Array | None = None,
        *,
        last: bool = False,
    ) -> Epoch:
        start = self.start + timedelta(seconds=EPOCH_S * self.index)
        ok, options, features = reading.state == State.OK, self.options, {}
        if options.hrv:
            trusted_s = reading.beats_s if ok else np.empty(0)
            features = hrv_features(self.history.advance(start, trusted_s))
        if options.hilbert_huang and self.sensor == Sensor.ECG and ok and waveform is not None:
            features |= hilbert_huang_features(waveform)
        epoch = Epoch(
            run=self.run,
            index=self.index,
            start=start,
            sensor=self.sensor,
            state=reading.state,
            beats_s=reading.beats_s,
            duration_s=duration_s,
            last=last,
            heart_rate_bpm=reading.heart_rate_bpm,
            breathing_rate_bpm=reading.breathing_rate_bpm,
            features=features,
            breaths=reading.breaths,
            waveform=waveform if options.waveform else None,
        )
        self.index += 1
        return at_wire_precision(epoch)
