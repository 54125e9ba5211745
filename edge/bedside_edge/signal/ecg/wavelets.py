"""The undecimated quadratic-spline wavelet transform, as the energy of QRS complexes.

A conditioned signal is about the level-2 approximation of Hikmah et al.'s 250 Hz. Two bands come
from it, each the gradient of a detail and so centred on the beat: a sharp one near 25 Hz, which
electrode motion and T waves barely reach, and a broad one near 12 Hz, which holds wide beats and
little muscle noise. Each counts by how clean it is at the time.
"""

from dataclasses import dataclass

import numpy as np

from bedside_edge.signal.beats.intervals import neighbourhoods
from bedside_edge.signal.ecg.conditioning import WORKING_RATE_HZ
from bedside_proto.arrays import BoolArray, Float32Array

ENVELOPE_RATE_HZ = WORKING_RATE_HZ / 2
BLOCK_S = 2  # holds a beat at any rate from 30 a minute
BLOCK = int(BLOCK_S * ENVELOPE_RATE_HZ)

# A median over 14 s outlasts a jolt or a pause, yet follows a lasting change at once.
_LEVEL_BLOCKS = 7
_NOISE_BLOCKS = 3
_PAUSE_SHARE = 0.5  # of the beats on both sides, which the level keeps however many pauses come
_LULL = 1.5  # steady noise doesn't dip this far for a whole block
_CLEANEST = 0.01  # no band counts as more than 20 dB clean, so that neither silences the other
_FLAT = 1e-12  # energy that is only rounding error, in a signal scaled to 1

_SPLINE = np.array([1, 3, 3, 1], np.float32) / 8
_QRS_WINDOW = np.hanning(7)[1:-1].astype(np.float32)  # about 100 ms


@dataclass(frozen=True, eq=False)
class Envelope:
    """QRS amplitude at `ENVELOPE_RATE_HZ`, and what is usual for it in each block.

    The windows lie end to end.
    """

    heights: Float32Array
    sharp_energy: Float32Array
    beat_levels: Float32Array
    noise_levels: Float32Array
    backgrounds: Float32Array  # the noise over as long as the beat level, or in a lull within it


def qrs_envelope(signals: Float32Array) -> Envelope:
    """`signals` has a conditioned window in each row, a whole number of blocks long."""
    energy = _band_energies(signals).reshape(2, len(signals), -1, BLOCK)
    tops = _tops(energy)
    live = tops[1] > _FLAT
    tops = _levels(tops, live, _PAUSE_SHARE**2)
    noise = _live_median(_floors(energy), live, _NOISE_BLOCKS) + _CLEANEST * tops + _FLAT
    # Matched weights, signal over noise squared, as in maximal-ratio combining.
    weights = tops / noise / noise
    weights *= live / ((weights * tops).sum(axis=0) + _FLAT)
    blocks = energy[1]  # overwritten, to spare the allocation
    blocks *= weights[1, ..., None]
    for row, sharp, weight in zip(blocks, energy[0], weights[0, ..., None], strict=True):
        row += sharp * weight
        np.sqrt(np.correlate(row.ravel(), _QRS_WINDOW, "same"), out=row.ravel())
    floors = _floors(blocks)
    return Envelope(
        heights=blocks.ravel(),
        sharp_energy=energy[0].ravel(),
        beat_levels=_levels(_tops(blocks), live, _PAUSE_SHARE).ravel(),
        noise_levels=_live_median(floors, live, _NOISE_BLOCKS).ravel(),
        backgrounds=np.minimum(_live_median(floors, live, _LEVEL_BLOCKS), _LULL * floors).ravel(),
    )


def _band_energies(signals: Float32Array) -> Float32Array:
    """The sharp and the broad band's energy in each signal, at half its rate."""
    bands = np.zeros((2, len(signals), len(signals[0]) // 2), np.float32)
    # One at a time: temporary arrays of a whole batch would cost more to allocate than to fill.
    for signal, sharp, broad in zip(signals, *bands, strict=True):
        detail = signal[1:] - signal[:-1]
        energy = detail[1:] - detail[:-1]
        energy *= energy
        np.add(energy[::2], energy[1::2], out=sharp[1:])
        # The broad band is slow enough to be worked out at every other sample only.
        approximation = np.correlate(signal[1::2].copy(), _SPLINE)
        detail = approximation[2:] - approximation[:-2]
        np.square(detail[2:] - detail[:-2], out=broad[4:-3])
    return bands


def _levels(tops: Float32Array, live: BoolArray, pause_share: float) -> Float32Array:
    """The usual top of a block. Among pauses, the median alone would sink to the noise."""
    before, after = tops.copy(), tops.copy()
    for apart in range(1, _LEVEL_BLOCKS // 2 + 1):
        np.maximum(before[..., apart:], tops[..., :-apart], out=before[..., apart:])
        np.maximum(after[..., :-apart], tops[..., apart:], out=after[..., :-apart])
    # Capped, so that the stretch between two jolts is not taken for a pause.
    upper_quartile = np.sort(tops)[..., 3 * tops.shape[-1] // 4, None]
    enclosing = np.minimum(np.minimum(before, after), upper_quartile)
    return np.maximum(_live_median(tops, live, _LEVEL_BLOCKS), np.float32(pause_share) * enclosing)


# Floats that are not negative have the order of their bits, and NumPy compares integers faster.
def _tops(blocks: Float32Array) -> Float32Array:
    tops = np.maximum.reduceat(blocks.view(np.int32).ravel(), np.arange(0, blocks.size, BLOCK))
    return tops.view(np.float32).reshape(blocks.shape[:-1])


def _floors(blocks: Float32Array) -> Float32Array:
    """The median of each block, from every other sample."""
    return np.sort(blocks.view(np.int32)[..., ::2])[..., BLOCK // 4].copy().view(np.float32)


def _live_median(values: Float32Array, live: BoolArray, width: int) -> Float32Array:
    """The running median over the blocks that have a signal. A flat one has the lowest values."""
    around = neighbourhoods(live.shape[-1], width)
    ordered: list[Float32Array] = [values.take(column, axis=-1) for column in around.T]
    # Odd-even sorting of whole arrays: NumPy is slow to sort thousands of short rows.
    for turn in range(width):
        for i in range(turn % 2, width - 1, 2):
            pair = ordered[i : i + 2]
            ordered[i : i + 2] = np.minimum(*pair), np.maximum(*pair)
    if live.all():
        return ordered[width // 2]
    ranks = np.minimum(width - (live[:, around].sum(axis=-1) + 1) // 2, width - 1)
    return np.asarray(np.choose(ranks, ordered), np.float32)
