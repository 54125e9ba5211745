"""The layers of `rhythm-net` and `sleep-net`.

All are convolutional and none reaches beyond a minute's window, so one pass learns from a long
crop, and scores a whole night as the windows would.
"""

from dataclasses import dataclass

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


def views(rows: Tensor) -> Tensor:
    """The slow swing and the beat-to-beat step, each as it is and against its recent size.

    The factors bring each view to a spread near 1; the floors are about a sensor's noise.
    """
    logs, trusted = rows[:, :1], rows[:, 1:]
    level = _running_mean(logs, trusted, before=6, after=2)
    swing = (logs - level) * trusted
    joined = trusted[..., 1:] * trusted[..., :-1]
    step = functional.pad((logs[..., 1:] - logs[..., :-1]) * joined, (1, 0))
    usual = _running_mean(torch.cat([swing, step], dim=1).abs(), trusted, before=30, after=0)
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
        with fast_arithmetic(self.training or torch.is_autocast_enabled("cpu")):
            found = self.stem(as_image(seen))
            for layer in self.trunk:
                found = found + layer(found)
        found = functional.avg_pool2d(found, (1, _CELL_STEPS // _TRUNK_STRIDE)).float()[:, :, 0]
        trusted = 1 - _block_means(seen[:, -1:], _CELL_STEPS)
        present = (trusted > 0).float()
        found = functional.dropout1d(found, _DROPOUT) if self.training else found
        local = self.minute(found * present).relu() * present
        room = (_HEAD_SPAN - self.shape.ahead // 2, self.shape.ahead // 2)
        near = local + self.near(functional.pad(local, room)).relu()
        far = (
            self.far(functional.pad(near, room)) + self.history(self._histories(local, trusted))
        ).relu()
        return self.logit(near + far)[:, 0], self.local_logit(local)[:, 0]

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
    """From rows of the tachogram to the probability of each minute whose window they hold."""

    def __init__(self, network: Network, before_min: int, after_min: int) -> None:
        super().__init__()
        self.network = network
        self._cells = slice(CELLS * before_min + CELLS // 2, -CELLS * after_min, CELLS)

    def forward(self, rows: Tensor) -> Tensor:
        logits: Tensor = self.network(views(rows))[0]
        return logits[:, self._cells].flatten().sigmoid()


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
