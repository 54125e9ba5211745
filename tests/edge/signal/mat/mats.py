import numpy as np

from bedside_edge.signal.mat.front_end import BcgFrontEnd
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_proto.epoch import Sensor


def mat_night(**fields):
    return simulate(Scenario(**{"sensor": Sensor.BCG, "rate_hz": 50, "minutes": 4} | fields))


def read(samples, rate_hz=50):
    front_end = BcgFrontEnd(rate_hz)
    return [*front_end.push(np.asarray(samples, np.float64)), *front_end.flush()]


def frames_of(readings):
    """Starts, ends and depths over the whole night."""
    starts_s = np.concatenate([60 * i + r.breaths.starts_s for i, r in enumerate(readings)])
    lengths_s = np.concatenate([r.breaths.lengths_s for r in readings])
    depths = np.concatenate([r.breaths.features["depth"] for r in readings])
    return starts_s, starts_s + lengths_s, depths
