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
from bedside_edge.signal.ecg.filters import correlate, groups, phases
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

# The pairs to put in order, one after the other, which sort so many values.
_SORTING_NETWORKS = {
    3: [(0, 2), (0, 1), (1, 2)],
    7: [
        *[(0, 6), (2, 3), (4, 5), (0, 2), (1, 4), (3, 6), (0, 1), (2, 5)],
        *[(3, 4), (1, 2), (4, 6), (2, 3), (4, 5), (1, 2), (3, 4), (5, 6)],
    ],
}

_SPLINE = np.array([1 / 8, 3 / 8, 3 / 8, 1 / 8], np.float32)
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
    energy = np.empty((2, len(signals), signals.shape[1] // 2 // BLOCK, BLOCK), np.float32)
    tops, floors = np.empty((2, *energy.shape[:-1]), np.float32)
    for group in groups(len(signals)):
        _band_energies(signals[group], *energy[:, group])
        for band in range(2):
            tops[band, group], floors[band, group] = _tops_and_floors(energy[band, group])
    live = tops[1] > _FLAT
    tops = _levels(tops, live, _PAUSE_SHARE**2)
    noise = _live_median(floors, live, _NOISE_BLOCKS) + _CLEANEST * tops + _FLAT
    # Matched weights, signal over noise squared, as in maximal-ratio combining.
    weights = np.asarray(tops / noise / noise, np.float32)
    weights *= live / ((weights * tops).sum(axis=0) + _FLAT)
    sharp, heights = energy  # the broad band is overwritten, to spare the allocation
    tops, floors = np.empty((2, *live.shape), np.float32)
    for group in groups(len(signals)):
        _combine(sharp[group], heights[group], weights[:, group])
        tops[group], floors[group] = _tops_and_floors(heights[group])
    return Envelope(
        heights=heights.ravel(),
        sharp_energy=sharp.ravel(),
        beat_levels=_levels(tops, live, _PAUSE_SHARE).ravel(),
        noise_levels=_live_median(floors, live, _NOISE_BLOCKS).ravel(),
        backgrounds=np.minimum(_live_median(floors, live, _LEVEL_BLOCKS), _LULL * floors).ravel(),
    )


def _band_energies(signals: Float32Array, sharp: Float32Array, broad: Float32Array) -> None:
    """Fill in the sharp and the broad band's energy in each signal, at half its rate."""
    even, odd = phases(signals.ravel())
    rise, fall = odd - even, even[1:] - odd[:-1]  # the detail, at even and at odd samples
    first = np.subtract(fall, rise[:-1], out=sharp.ravel()[1:])
    first *= first
    second = np.subtract(rise[1:], fall, out=fall)
    second *= second
    first += second
    # The broad band is slow enough to be worked out at every other sample only.
    correlate(odd, _SPLINE, out=odd[:-3])
    detail = np.subtract(odd[2:-3], odd[:-5], out=even[:-5])
    gradient = np.subtract(detail[2:], detail[:-2], out=broad.ravel()[4:-3])
    gradient *= gradient
    sharp[:, 0, 0] = broad[:, 0, :4] = broad[:, -1, -3:] = 0


def _combine(sharp: Float32Array, broad: Float32Array, weights: Float32Array) -> None:
    """Overwrite `broad` with the amplitude of both bands over a complex's length."""
    broad *= weights[1, ..., None]
    broad += sharp * weights[0, ..., None]
    for row in broad.reshape(len(broad), -1):
        np.sqrt(np.correlate(row, _QRS_WINDOW, "same"), out=row)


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


def _tops_and_floors(blocks: Float32Array) -> tuple[Float32Array, Float32Array]:
    """The maximum of each block, and its median from every other sample."""
    # Floats that are not negative have the order of their bits, and NumPy compares integers faster.
    bits = blocks.view(np.int32)
    tops = np.maximum.reduceat(bits.ravel(), np.arange(0, bits.size, BLOCK))
    floors = bits[..., ::2].copy()
    floors.sort()
    return tops.view(np.float32).reshape(bits.shape[:-1]), floors.view(np.float32)[..., BLOCK // 4]


def _live_median(values: Float32Array, live: BoolArray, width: int) -> Float32Array:
    """The running median over the blocks that have a signal. A flat one has the lowest values."""
    around = neighbourhoods(live.shape[-1], width).T
    ordered = list(values.T.copy().take(around, axis=0))
    # A sorting network of whole arrays: NumPy is slow to sort thousands of short rows.
    for i, j in _SORTING_NETWORKS[width]:
        ordered[i], ordered[j] = (
            np.minimum(ordered[i], ordered[j]),
            np.maximum(ordered[i], ordered[j]),
        )
    medians: Float32Array = ordered[width // 2].T.copy()
    for row in np.flatnonzero(~live.all(axis=1)):
        ranks = np.minimum(width - (live[row, around].sum(axis=0) + 1) // 2, width - 1)
        medians[..., row, :] = np.choose(ranks, [part.T[..., row, :] for part in ordered])
    return medians
