"""Short filters as sums of whole arrays, which NumPy runs on several samples at once.

Windows are filtered a few at a time, end to end. What spills from one into the next lies in
samples that the caller drops or clears.
"""

from collections.abc import Iterator

import numpy as np

from bedside_proto.arrays import Float32Array, IntArray

_GROUP = 24  # windows: with fewer the calls cost more, and many more outgrow the caches


def groups(count: int) -> Iterator[slice]:
    return (slice(first, first + _GROUP) for first in range(0, count, _GROUP))


def phases(signal: Float32Array) -> tuple[Float32Array, Float32Array]:
    """The even and the odd samples, of a signal that has as many of each."""
    # To keep the first half of each 64-bit word takes half the time of a strided copy.
    even, odd = np.empty((2, len(signal) // 2), np.float32)
    even.view("<u4")[:] = signal.view("<u8")
    odd.view("<u4")[:-1], odd[-1] = signal[1:-1].view("<u8"), signal[-1]
    return even, odd


def stretches(signal: Float32Array, starts: IntArray, length: int) -> Float32Array:
    """A column of `length` samples from each start."""
    # As one item, a stretch is copied at once and not sample by sample.
    item = np.dtype((np.void, length * signal.itemsize))
    items = np.ndarray(len(signal) - length + 1, item, signal, strides=signal.strides)
    return items[starts].view(np.float32).reshape(-1, length).T.copy()


def correlate(signals: Float32Array, taps: Float32Array, out: Float32Array) -> None:
    """Fill `out` along its last axis as `np.correlate` would. `taps` must be symmetric.

    A tap may be a column, with a value for each row of `signals`.
    """
    products = [signals * tap for tap in taps[: (len(taps) + 1) // 2]]
    count, last = out.shape[-1], len(taps) - 1
    terms = [products[min(i, last - i)][..., i : i + count] for i in range(len(taps))]
    np.add(terms[0], terms[1], out=out)
    for term in terms[2:]:
        out += term
