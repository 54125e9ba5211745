import numpy as np
import pytest

from bedside_models.inputs.rhythm import rhythm_series

pytest.importorskip("torch")
import torch

from bedside_models.training.networks.beat_timing import BeatTiming

SECONDS = np.arange(6000) / 100
BEATS_S = np.cumsum(0.9 + 0.15 * np.sin(np.arange(70) / 6))


def ecg(beats_s):
    since_s = SECONDS - beats_s[:, None]
    return (np.exp(-((since_s / 0.02) ** 2)) + 0.4 * np.exp(-(((since_s - 0.32) / 0.07) ** 2))).sum(
        0
    )


def timing(samples):
    return BeatTiming()(torch.tensor(samples, dtype=torch.float32)[None])[0].numpy()


@pytest.mark.parametrize("gain", [1, -40])
def test_the_layers_find_the_intervals_whichever_way_up_the_lead_is(gain):
    logs, trusted = timing(gain * ecg(BEATS_S))[:, 2:-2]
    assert trusted.all()
    # They step from one interval to the next, where the rhythm input draws a line.
    assert logs == pytest.approx(rhythm_series(BEATS_S, 1)[0, 2:-2], abs=0.04)


def test_a_missed_beat_is_not_trusted():
    trusted = timing(ecg(np.delete(np.arange(60.0), 20)))[1]
    assert (np.flatnonzero(trusted[2:-2] == 0) + 2).tolist() == [38, 39, 40, 41]


def test_a_flat_line_gives_nothing_to_trust():
    assert not timing(np.zeros(6000)).any()
