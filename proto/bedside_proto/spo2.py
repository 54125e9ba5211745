"""A minute's oxygen saturation, as the wire and the store hold it."""

import math

import numpy as np

from bedside_proto.arrays import FloatArray
from bedside_proto.errors import InputError

_COUNTS_PER_PERCENT = 10


def pack_spo2(spo2: FloatArray | None) -> bytes:
    """Nothing, for a minute with no reading."""
    if spo2 is None or np.isnan(spo2).all():
        return b""
    return np.rint(np.nan_to_num(spo2) * _COUNTS_PER_PERCENT).astype("<u2").tobytes()


def unpack_spo2(packed: bytes | None) -> FloatArray | None:
    if not packed:
        return None
    counts = np.frombuffer(packed, "<u2")
    return np.where(counts, counts / _COUNTS_PER_PERCENT, np.nan)


def checked_spo2(packed: bytes, duration_s: float) -> FloatArray | None:
    if len(packed) % 2 or len(packed) > 2 * math.ceil(duration_s):
        raise InputError("The epoch's SpO2 must be uint16 values, one a second at most.")
    spo2 = unpack_spo2(packed)
    if spo2 is not None and (spo2 > 100).any():
        raise InputError(f"The epoch's SpO2 reaches {np.nanmax(spo2):g}%; the most is 100.")
    return None if spo2 is None or np.isnan(spo2).all() else spo2
