"""HuGCDN2014-OXI: five-minute frames of intervals and SpO2, centred on each labelled minute."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError
from scipy.ndimage import uniform_filter1d

from bedside_edge.recording import Beats, Spo2
from bedside_models.training.datasets.labelled import UNLABELLED, LabelledNight
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S
from bedside_proto.errors import InputError

NAME = "hugcdn2014-oxi"
CREDIT = (
    "HuGCDN2014-OXI, Juliá-Serdá, Navarro-Esteva and Ravelo-García, CC BY 4.0, "
    "doi:10.17632/cdxs63gdzc.1"
)

_FRAME_MIN = 5
_SAT_RATE_HZ = 50
_MATCHED_BEATS = 20  # on each side of a joint
_SLACK_BEATS = 8  # how far from its expected place a joint is sought
_DRIFT_FRAMES = 9  # the clock is pinned gently, or its corrections would look like rhythm
_FEWEST_BEATS = _FRAME_MIN * (_MATCHED_BEATS + _SLACK_BEATS)


def read(data: Path) -> list[LabelledNight]:
    """Groups: C are controls (AHI under 5), D patients (over 25), ND do not desaturate."""
    nights = []
    for path in sorted((data / NAME / "RR").glob("*.mat")):
        frames_s = [frame.ravel() / 1000 for frame in _variable(path, "RR_notch_abs_pr_ada")]
        given = _variable(path.parents[1] / "LABELS" / path.name, "salida_man_1m")
        framed = [len(frame) >= _FEWEST_BEATS for frame in frames_s[: len(given)]]
        nights.append(
            LabelledNight(
                database=NAME,
                record=path.stem,
                person=f"{NAME}/{path.stem}",
                labels=np.where(framed, given[: len(framed)].astype(np.int64), UNLABELLED),
                sources={"beats": partial(chain_frames, frames_s)},
                group=path.stem.rstrip("0123456789"),
                oxygen=partial(read_oxygen, path.parents[1] / "SAT" / path.name),
            )
        )
    return nights


def read_oxygen(path: Path) -> Spo2:
    """The frames' middle minutes, which join up."""
    frames = _variable(path, "SAT")
    minutes = np.full((len(frames), EPOCH_S * _SAT_RATE_HZ), np.nan)
    for minute, frame in zip(minutes, frames, strict=True):
        if frame.size == _FRAME_MIN * len(minute):
            minute[:] = frame.reshape(_FRAME_MIN, -1)[_FRAME_MIN // 2]
    return Spo2(minutes.ravel(), _SAT_RATE_HZ)


def chain_frames(frames_s: Sequence[FloatArray]) -> Beats:
    """One series of beats. Each frame was filtered alone, so only its middle minute is used."""
    times_s = np.empty(0)
    for full, stretch in groupby(enumerate(frames_s), lambda pair: len(pair[1]) >= _FEWEST_BEATS):
        if full:
            minutes, frames = zip(*stretch, strict=True)
            chained = _chain(frames, np.array(minutes))
            times_s = np.append(times_s, chained[chained > times_s.max(initial=0)])
    return Beats(times_s)


def _chain(frames_s: Sequence[FloatArray], minutes: FloatArray) -> FloatArray:
    ends, starts = [], [0]
    for frame, following in pairwise(frames_s):
        ends.append(_beat_at(frame, 3))
        starts.append(_matching_beat(frame, ends[-1], following))
    ends.append(len(frames_s[-1]))
    pieces = [frame[start:end] for frame, start, end in zip(frames_s, starts, ends, strict=True)]
    times_s = np.cumsum(np.concatenate(pieces))
    # Filtering changed the intervals' sum, so each frame's centre is pinned to its minute's.
    offsets = np.cumsum([0, *map(len, pieces[:-1])]) - starts
    centres = offsets + [_beat_at(frame, _FRAME_MIN / 2) for frame in frames_s]
    centres_s = times_s[np.clip(centres, 0, len(times_s) - 1)]
    drift_s = uniform_filter1d((minutes + 0.5) * EPOCH_S - centres_s, _DRIFT_FRAMES, mode="nearest")
    return np.asarray(times_s + np.interp(times_s, centres_s, drift_s))


def _beat_at(frame_s: FloatArray, minute: float) -> int:
    return int(np.searchsorted(np.cumsum(frame_s), frame_s.sum() * minute / _FRAME_MIN))


def _matching_beat(frame_s: FloatArray, beat: int, following_s: FloatArray) -> int:
    around = np.arange(-_MATCHED_BEATS, _MATCHED_BEATS)
    candidates = _beat_at(following_s, 2) + np.arange(-_SLACK_BEATS, _SLACK_BEATS + 1)
    theirs = following_s.take(candidates[:, None] + around, mode="clip")
    misfit = np.abs(theirs - frame_s.take(beat + around, mode="clip")).mean(axis=1)
    return int(candidates[misfit.argmin()])


def _variable(path: Path, name: str) -> Any:
    try:
        return loadmat(str(path))[name].ravel()
    except (OSError, ValueError, KeyError, IndexError, MatReadError):
        raise InputError(f"{path} is missing, or lacks {name}. Unpack {NAME} again.") from None
