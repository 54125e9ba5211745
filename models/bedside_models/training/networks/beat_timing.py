"""Fixed first layers that bring a minute of ECG to the pace at which apnea shows.

Hannachi et al.'s network sees 2 s of samples at a time: two beats, of a cycle that lasts up to a
minute. These layers are part of the graph, whose input is still the ECG.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from bedside_models.inputs import rhythm
from bedside_proto.epoch import WAVEFORM_RATE_HZ

# Lengths are in samples, of 10 ms each.
_SLOPE = 3  # passes a QRS complex, and little of a T wave
_QRS = 9
_REFRACTORY = 30
_NEARBY = 100
_LONGEST = 200  # from a step to the beat before or after it
_STEP = WAVEFORM_RATE_HZ // rhythm.RATE_HZ
_LEAST_ENERGY = 0.15  # of the strongest complex nearby
_MOST_LOG_DEVIATION = 0.4  # from the minute's mean; a missed beat gives 0.69


def qrs_energy(ecg: Tensor) -> Tensor:
    """One smooth hump for each complex, whichever way up it is."""
    slopes = functional.pad(ecg[..., _SLOPE:] - ecg[..., :-_SLOPE], (_SLOPE // 2, -(-_SLOPE // 2)))
    return _smoothed(_smoothed(slopes * slopes))


class BeatTiming(nn.Module):
    """From rows of ECG to the two channels of the `rhythm` input: log interval, and trust."""

    def forward(self, rows: Tensor) -> Tensor:
        energy = qrs_energy(rows[:, None])
        highest = _highest_within(energy, _REFRACTORY)
        beats = (energy >= highest) & (energy > _LEAST_ENERGY * _highest_within(energy, _NEARBY))
        length = int(rows.shape[1])
        counted = torch.arange(1.0, length + 1)
        # Pooling the beats' places finds the last before each step, and the first after; else 0.
        behind = functional.pad(beats * counted, (_LONGEST - _STEP // 2, 0))[..., : -_STEP // 2]
        ahead = functional.pad(beats * counted.flip(0), (0, _LONGEST - _STEP // 2))
        last = functional.max_pool1d(behind, _LONGEST, _STEP)
        first = functional.max_pool1d(ahead[..., _STEP // 2 :], _LONGEST, _STEP)
        found = ((last > 0) & (first > 0)).float()
        logs = ((length + 1 - first - last) / WAVEFORM_RATE_HZ).log()
        usual = (logs * found).sum(2, keepdim=True) / found.sum(2, keepdim=True).clamp(min=1)
        trusted = found * ((logs - usual).abs() < _MOST_LOG_DEVIATION)
        return torch.cat([usual + (logs - usual) * trusted, trusted], dim=1)


def _smoothed(series: Tensor) -> Tensor:
    return functional.avg_pool1d(series, _QRS, 1, _QRS // 2)


def _highest_within(series: Tensor, reach: int) -> Tensor:
    return functional.max_pool1d(series, 2 * reach + 1, 1, reach)
