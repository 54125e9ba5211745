"""A simulated night as a recording file, marked as simulated."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import edfio
import numpy as np
import wfdb
from numpy.typing import NDArray

from bedside_edge.sources.files.mark import MARK, is_simulated
from bedside_edge.sources.simulator.simulation import FULL_SCALE, SimulatedNight
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError

_UNITS = {Sensor.ECG: "uV", Sensor.BCG: "counts"}
_LONGEST_EDF_RECORD_S = 60


def write_night(night: SimulatedNight, path: Path) -> None:
    """The suffix picks the format. Only an earlier simulation is ever overwritten."""
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(f"The name {path} must end in .hea (WFDB), .edf or .csv.")
    try:
        if not is_simulated(path):
            own = [path, path.with_suffix(".dat")] if write is _write_wfdb else [path]
            if taken := next(filter(Path.exists, own), None):
                raise InputError(f"{taken} exists, and is no simulation. Choose another name.")
        write(night, path)
    except OSError as error:
        raise InputError(f"{path} can't be written: {error.strerror}.") from None


def _write_wfdb(night: SimulatedNight, path: Path) -> None:
    if not (path.stem.isascii() and path.stem.replace("-", "").replace("_", "").isalnum()):
        raise InputError(f"A WFDB name has only letters, digits, '-' and '_', not {path.stem!r}.")
    scenario = night.scenario
    wfdb.wrsamp(
        path.stem,
        fs=scenario.rate_hz,
        units=[_UNITS[scenario.sensor]],
        sig_name=[scenario.sensor.upper()],
        d_signal=_counts(night)[:, None],
        fmt=["16"],
        adc_gain=[1.0],
        baseline=[0],
        comments=[f"{MARK}: AHI {scenario.ahi:g}, seed {scenario.seed}"],
        write_dir=str(path.parent),
    )


def _write_edf(night: SimulatedNight, path: Path) -> None:
    scenario = night.scenario
    # A data record must hold a whole number of samples.
    rate = Fraction(str(scenario.rate_hz))
    if rate.denominator > min(_LONGEST_EDF_RECORD_S, scenario.duration_s):
        raise InputError(f"EDF can't hold {scenario.rate_hz:g} Hz. Round it, or write .csv.")
    counts = _counts(night)
    whole = len(counts) - len(counts) % rate.numerator
    signal = edfio.EdfSignal(
        counts[:whole].astype(np.float64),
        scenario.rate_hz,
        label=scenario.sensor.upper(),
        physical_dimension=_UNITS[scenario.sensor],
        physical_range=(-FULL_SCALE - 1, FULL_SCALE),
    )
    recording = edfio.Recording(equipment_code=MARK)
    edfio.Edf([signal], recording=recording, data_record_duration=rate.denominator).write(path)


def _write_csv(night: SimulatedNight, path: Path) -> None:
    scenario = night.scenario
    with path.open("w", encoding="ascii") as file:
        file.write(f"# {MARK}\ntime [s],{scenario.sensor} [{_UNITS[scenario.sensor]}]\n")
        first = 0
        for chunk in night.chunks():
            times_s = (first + np.arange(len(chunk))) / scenario.rate_hz
            file.writelines(map("{:.4f},{}\n".format, times_s.tolist(), chunk.astype(int).tolist()))
            first += len(chunk)


def _counts(night: SimulatedNight) -> NDArray[np.int16]:
    return np.concatenate([chunk.astype(np.int16) for chunk in night.chunks()])


_WRITERS: dict[str, Callable[[SimulatedNight, Path], None]] = {
    ".hea": _write_wfdb,
    ".edf": _write_edf,
    ".csv": _write_csv,
}
