"""The layers of `rhythm-net` and `sleep-net`.

All are convolutional and none reaches beyond a minute's window, so one pass learns from a long
crop, and scores a whole night as the windows would.
"""

from dataclasses import dataclass
from math import ceil

import torch
from torch import Tensor, nn
from torch.nn import functional

from bedside_models.inputs.rhythm import MINUTE_STEPS
from bedside_models.training.networks.augment import CELLS
from bedside_models.training.networks.torch_tools import as_image, convolution, fast_arithmetic

_VIEWS = 6
_BLOCK_STEPS = 20  # running means are taken over blocks of 10 s
_CELL_STEPS = MINUTE_STEPS // CELLS
_TRUNK_STRIDE = 8
_STEM_REACH = 15  # steps, on each side
_HEAD_WIDTH = 32
_HEAD_SPAN = 8  # cells, of each of the head's two wide layers
_DROPOUT = 0.1
_FORGETTING = 0.2  # the share of crops that get no history, lest it stand in for the minute itself


@dataclass(frozen=True, kw_only=True)
class Shape:
    stem: tuple[int, ...]  # the widths of its three layers; the trunk has the last
    dilations: tuple[int, ...]  # of the trunk, in steps of 4 s
    histories_min: tuple[int, ...]  # the spans over which the head averages what it has seen
    ahead: int  # cells that the head looks ahead: an even number up to `_HEAD_SPAN`


def views(rows: Tensor, steps: slice = slice(None)) -> Tensor:
    """The slow swing and the beat-to-beat step, each as it is and against its recent size.

    The factors bring each view to a spread near 1; the floors are about a sensor's noise.
    """
    logs, trusted = rows[:, :1], rows[:, 1:]
    level = _running_mean(logs, trusted, before=6, after=2)
    swing = (logs - level) * trusted
    joined = trusted[..., 1:] * trusted[..., :-1]
    step = functional.pad((logs[..., 1:] - logs[..., :-1]) * joined, (1, 0))
    usual = _running_mean(torch.cat([swing, step], dim=1).abs(), trusted, before=30, after=0)
    swing, step, usual, level, trusted = (
        series[..., steps] for series in (swing, step, usual, level, trusted)
    )
    return torch.cat(
        [
            10 * swing,
            (0.6 * swing / (usual[:, :1] + 0.003)).clamp(-4, 4),
            42 * step / (1 + 60 * step.abs()).sqrt(),
            (0.5 * step / (usual[:, 1:] + 0.001)).clamp(-4, 4),
            3 * (level + 0.1) * trusted,
            1 - trusted,
        ],
        dim=1,
    )


class Network(nn.Module):
    """A trunk that sees a minute on each side, and a head that weighs the minutes around."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape = shape
        self.room = (_HEAD_SPAN - shape.ahead // 2, shape.ahead // 2)  # of each wide layer
        first, second, width = shape.stem
        self.stem = nn.Sequential(
            convolution(_VIEWS, first, 7, stride=2),
            convolution(first, second, 5, stride=2),
            convolution(second, width, 5, stride=2),
        )
        self.trunk = nn.ModuleList(
            convolution(width, width, 3, dilation=dilation) for dilation in shape.dilations
        )
        self.minute = nn.Conv1d(width, _HEAD_WIDTH, 3, padding=1)
        self.near = nn.Conv1d(_HEAD_WIDTH, _HEAD_WIDTH, 5, dilation=_HEAD_SPAN // 4)
        self.far = nn.Conv1d(_HEAD_WIDTH, _HEAD_WIDTH, 3, dilation=_HEAD_SPAN // 2)
        self.history = nn.Conv1d(_HEAD_WIDTH * len(shape.histories_min), _HEAD_WIDTH, 1)
        self.logit = nn.Conv1d(_HEAD_WIDTH, 1, 1)
        self.local_logit = nn.Conv1d(_HEAD_WIDTH, 1, 1)

    def forward(self, seen: Tensor) -> tuple[Tensor, Tensor]:
        """Each cell's logit; and, to guide training, one that knows only the cell's own minute."""
        local, trusted = self.cells(seen)
        near = local + self.near(functional.pad(local, self.room)).relu()
        far = self.far(functional.pad(near, self.room)) + self.history(
            self._histories(local, trusted)
        )
        return self.logit(near + far.relu())[:, 0], self.local_logit(local)[:, 0]

    def cells(self, seen: Tensor) -> tuple[Tensor, Tensor]:
        """What the trunk finds in each cell, and the share of it that is trusted."""
        with fast_arithmetic(self.training or torch.is_autocast_enabled("cpu")):
            found = self.stem(as_image(seen))
            for layer in self.trunk:
                found = found + layer(found)
        found = functional.avg_pool2d(found, (1, _CELL_STEPS // _TRUNK_STRIDE)).float()[:, :, 0]
        trusted = 1 - _block_means(seen[:, -1:], _CELL_STEPS)
        present = (trusted > 0).float()
        found = functional.dropout1d(found, _DROPOUT) if self.training else found
        return self.minute(found * present).relu() * present, trusted

    def _histories(self, local: Tensor, trusted: Tensor) -> Tensor:
        ahead = self.shape.ahead
        means = [
            _window_mean(local * trusted, CELLS * span, ahead)
            / (_window_mean(trusted, CELLS * span, ahead) + 1 / span)
            for span in self.shape.histories_min
        ]
        remembered = torch.rand(len(local), 1, 1) > _FORGETTING if self.training else 1
        return torch.cat(means, dim=1) * remembered


class MinuteJudge(nn.Module):
    """From rows of the tachogram to the probability of each minute whose window they hold.

    It gives the network's answer for each minute's middle cell, and computes only what that needs.
    A live row holds one minute, so the rest would be a third of the work.
    """

    def __init__(self, network: Network, before_min: int, after_min: int) -> None:
        super().__init__()
        self.network, shape = network, network.shape
        reach = _STEM_REACH + _TRUNK_STRIDE * sum(shape.dilations)
        margin = 1 + ceil(reach / _CELL_STEPS)
        # The cells that are kept before the first middle one, and after the last.
        self._before = max(CELLS * max(shape.histories_min), 2 * network.room[0]) + margin
        self._after = shape.ahead + margin
        unread = (CELLS * before_min + 1 - self._before, CELLS * after_min + 1 - self._after)
        self._steps = slice(_CELL_STEPS * unread[0], -_CELL_STEPS * unread[1] or None)

    def forward(self, rows: Tensor) -> Tensor:
        network, (back, on) = self.network, self.network.room
        local, trusted = network.cells(views(rows, self._steps))
        near = (
            self._around(local, back, on)
            + network.near(self._around(local, 2 * back, 2 * on)).relu()
        )
        weighted, ahead, means = local * trusted, network.shape.ahead, []
        for span in network.shape.histories_min:
            total, weight = (
                functional.avg_pool1d(
                    self._around(series, CELLS * span, ahead), CELLS * span + 1 + ahead, CELLS
                )
                for series in (weighted, trusted)
            )
            means.append(total / (weight + 1 / span))
        far = network.far(near)[..., ::CELLS] + network.history(torch.cat(means, dim=1))
        logits: Tensor = network.logit(near[..., back : -on or None : CELLS] + far.relu())
        return logits.flatten().sigmoid()

    def _around(self, series: Tensor, before: int, after: int) -> Tensor:
        return series[..., self._before - before : after - self._after]


# ONNX Runtime's own pooling and resizing took a third of a minute's time, so the three functions
# below do that work as sums and products.
def _running_mean(values: Tensor, weights: Tensor, *, before: int, after: int) -> Tensor:
    sums, counts = (
        _window_mean(_block_means(series, _BLOCK_STEPS), before, after)
        for series in (values * weights, weights)
    )
    means = sums / (counts + 1e-4)
    following = torch.cat([means[..., 1:], means[..., -1:]], dim=2)
    rise = torch.arange(_BLOCK_STEPS) / _BLOCK_STEPS
    return (torch.stack([means, following], dim=3) @ torch.stack([1 - rise, rise])).flatten(2)


def _block_means(series: Tensor, steps: int) -> Tensor:
    return series.reshape(-1, series.shape[1], series.shape[2] // steps, steps).mean(dim=3)


def _window_mean(series: Tensor, before: int, after: int) -> Tensor:
    width = before + 1 + after
    sums = functional.pad(series, (before + 1, after)).cumsum(dim=2, dtype=torch.float64)
    return (sums[..., width:] - sums[..., :-width]).float() / width
