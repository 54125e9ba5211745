"""How many of a strap's lost packets become gaps, and how many gaps are false.

    BEDSIDE_DATA=... python -m benchmarks.strap_losses

The beats are real: the first 8,000 of each of Apnea-ECG's 35 labelled nights. The link is
simulated. Every packet takes up to 0.1 s, and a late one 0.5-2 s more, holding up those behind it.
"""

import os
from pathlib import Path

import numpy as np
import wfdb

from bedside_edge.sources.bluetooth.losses import LossMarker
from bedside_proto.arrays import FloatArray

BEATS = 8000
STRAPS = {"a packet a second": 1.0, "two a second": 0.5, "one a beat": 0.0}
LINKS = {"clean": (0.0, 0.0), "2% lost": (0.02, 0.0), "2% late": (0.0, 0.02)}


def intervals(path: Path, random: np.random.Generator) -> FloatArray:
    """Dithered from the recording's 10 ms to a strap's 1/1024 s."""
    lengths_s = np.diff(wfdb.rdann(str(path.with_suffix("")), "qrs").sample) / 100
    lengths_s = lengths_s[(lengths_s > 0.3) & (lengths_s < 2)][:BEATS]
    return np.rint(1024 * (lengths_s + random.uniform(-0.005, 0.005, len(lengths_s)))) / 1024


def send(
    lengths_s: FloatArray, every_s: float, lost: float, late: float, random: np.random.Generator
) -> tuple[int, int, int]:
    """The breaks in the beats that came, those that were marked, and the marks elsewhere."""
    ends_s = lengths_s.cumsum()
    sent_s = np.arange(1, ends_s[-1] + every_s, every_s) if every_s else ends_s
    packets = np.split(lengths_s, np.searchsorted(ends_s, sent_s[:-1], "right"))
    marker, at_s = LossMarker(), 0.0
    came_s: list[float] = []
    given_s: list[float] = []
    breaks = set()
    for packet, due_s in zip(packets, sent_s, strict=True):
        if random.random() < lost:
            breaks |= {len(came_s)} if len(packet) else set()
            continue
        delay_s = random.uniform(0, 0.1) + random.uniform(0.5, 2) * (random.random() < late)
        at_s = max(at_s, due_s + delay_s)
        came_s += packet.tolist()
        given_s += marker.push(tuple(packet.tolist()), at_s)
    marked = set(np.flatnonzero(np.array(given_s) != came_s[: len(given_s)]).tolist())
    return len(breaks), len(breaks & marked), len(marked - breaks)


def main() -> None:
    random = np.random.default_rng(0)
    paths = sorted(Path(os.environ["BEDSIDE_DATA"], "apnea-ecg").glob("[abc]??.qrs"))
    nights = [intervals(path, random) for path in paths]
    beats = sum(map(len, nights))
    for strap, every_s in STRAPS.items():
        for link, shares in LINKS.items():
            counts = [send(night, every_s, *shares, random) for night in nights]
            breaks, found, false = np.sum(counts, axis=0)
            print(
                f"{strap:<18}{link:<9}{found:>5} of {breaks:>5} breaks marked; "
                f"{1000 * false / beats:.2f} false gaps in 1,000 beats"
            )


if __name__ == "__main__":
    main()
