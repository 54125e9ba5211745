"""The simulated mattress: a sleeper with severe apnea, on a pseudo-terminal."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import repeat

import numpy as np

from bedside_edge.sources.simulator import Scenario, simulate
from bedside_edge.sources.simulator.terminal import Mattress
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S
from bedside_services.runtime.clock import Clock

IN_BED = timedelta(hours=7)  # of each day, from the time at which the mattress was chosen

_RATE_HZ = 100
_AHI = 60
_TICK_S = 0.25
_DAY, _MINUTE = timedelta(days=1), timedelta(seconds=EPOCH_S)


def is_in_bed(chosen_at: datetime, now: datetime) -> bool:
    return (now - chosen_at) % _DAY < IN_BED


@contextmanager
def simulated_mattress(chosen_at: datetime, clock: Clock) -> Iterator[dict[str, object]]:
    """Yield the settings with which a gateway reads it. It keeps pace with `clock`."""
    start, stopping = clock(), threading.Event()

    def play() -> None:
        played = 0
        for chunk in _minutes(chosen_at, start):
            while len(chunk):
                due = int((clock() - start).total_seconds() * _RATE_HZ) - played
                if due > 0:
                    mattress.play(piece := chunk[:due])
                    chunk, played = chunk[due:], played + len(piece)
                if stopping.wait(_TICK_S if len(chunk) else 0):
                    return

    with Mattress(timeout_s=None) as mattress:
        (player := threading.Thread(target=play, name="mattress")).start()
        try:
            yield {"port": mattress.port, "sensor": "ecg", "rate_hz": _RATE_HZ, "start": start}
        finally:
            stopping.set()
            mattress.cancel()
            player.join()


def _minutes(chosen_at: datetime, start: datetime) -> Iterator[FloatArray]:
    day, passed = divmod(max(0, (start - chosen_at) // _MINUTE), _DAY // _MINUTE)
    while True:
        if asleep := max(0, IN_BED // _MINUTE - passed):
            scenario = Scenario(minutes=asleep, rate_hz=_RATE_HZ, ahi=_AHI, seed=day)
            yield from simulate(scenario).chunks()
        yield from repeat(np.full(EPOCH_S * _RATE_HZ, np.nan), _DAY // _MINUTE - passed - asleep)
        day, passed = day + 1, 0
