"""ECG rendered from labelled nights' real beat times, for the models that read raw ECG.

Only the beats' times come from the night. The stretch, the lead and the noise are drawn without
a look at the labels, so all that a rendered minute can teach of apnea is its rhythm.
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bedside_edge.recording import Beats, Ecg
from bedside_models.training.datasets.ecg_parts import BEAT_STEPS, RATE_HZ, EcgParts
from bedside_models.training.datasets.labelled import SIGNAL, LabelledNight
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S

STRETCH_MIN = 12  # each has its own lead, so that no lead stands for a person or a class

# Standard deviations, as shares of a beat's height: from barely seen to a restless sleeper's.
_NOISE_LIMITS = {"bw": (0.01, 0.2), "ma": (0.003, 0.04), "em": (0.002, 0.04)}
_INVERTED_SHARE = 0.2


def render(beats_s: FloatArray, duration_s: float, parts: EcgParts, seed: int) -> Ecg:
    """One lead's successive beats, laid at these times, with noise."""
    random = np.random.default_rng(seed)
    count = round(duration_s * RATE_HZ)
    lead = parts.leads[random.integers(len(parts.leads))]
    shapes = lead.take(random.integers(len(lead)) + np.arange(len(beats_s)), axis=0, mode="wrap")
    places = np.rint(beats_s * RATE_HZ).astype(np.intp)[:, None] + BEAT_STEPS
    inside = (places >= 0) & (places < count)
    samples = np.zeros(count) + np.bincount(places[inside], shapes[inside], count)
    for name, limits in _NOISE_LIMITS.items():
        noise, level = parts.noises[name], np.exp(random.uniform(*np.log(limits)))
        samples += level * noise.take(random.integers(len(noise)) + np.arange(count), mode="wrap")
    return Ecg(-samples if random.random() < _INVERTED_SHARE else samples, RATE_HZ)


def rendered_stretches(
    nights: Sequence[LabelledNight], parts: EcgParts, most_each: int, seed: int
) -> list[LabelledNight]:
    """Stretches of each night that has beats as its best source. Asking for more only adds some."""
    stretches = []
    for night in nights:
        beats = next(iter(night.sources.values()))()
        if not isinstance(beats, Beats):
            continue
        random = np.random.default_rng([seed, zlib.crc32(night.record.encode())])
        firsts = STRETCH_MIN * random.permutation(max(1, len(night.labels) // STRETCH_MIN))
        for first in firsts[:most_each]:
            labels = night.labels[first : first + STRETCH_MIN]
            times_s, duration_s = beats.times_s - EPOCH_S * first, EPOCH_S * len(labels)
            near_s = times_s[(times_s > -1) & (times_s < duration_s + 1)]
            source = partial(render, near_s, duration_s, parts, int(random.integers(2**32)))
            stretches.append(replace(night, labels=labels, sources={SIGNAL: source}, ahi=None))
    return stretches
