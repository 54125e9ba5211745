"""The layers of `rhythm-net`. All are convolutional, so one pass learns from a long crop."""

from collections.abc import Sequence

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
_WIDTH = 48
_HEAD_WIDTH = 32
_DROPOUT = 0.1
_FORGETTING = 0.2  # the share of crops that get no history, lest it stand in for the minute itself
_HISTORY_AHEAD_MIN = 3


def views(rows: Tensor) -> Tensor:
    """The slow swing and the beat-to-beat step, each as it is and against its recent size.

    The factors bring each view to a spread near 1; the floors are about a sensor's noise.
    """
    logs, trusted = rows[:, :1], rows[:, 1:]
    level = _running_mean(logs, trusted + 0.01, before=5, after=4)
    swing = (logs - level) * trusted
    step = functional.pad(logs[..., 1:] - logs[..., :-1], (1, 0)) * trusted
    usual = _running_mean(torch.cat([swing, step], dim=1).abs(), trusted, before=48, after=3)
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

    def __init__(self, histories_min: Sequence[int]) -> None:
        """`histories_min` are the spans over which it averages what it has seen."""
        super().__init__()
        self.histories_min = histories_min
        self.stem = nn.Sequential(
            convolution(_VIEWS, 16, 7, stride=2),
            convolution(16, 32, 5, stride=2),
            convolution(32, _WIDTH, 5, stride=2),
        )
        self.trunk = nn.ModuleList(convolution(_WIDTH, _WIDTH, 3, dilation=d) for d in (1, 2, 4, 8))
        self.minute = nn.Conv1d(_WIDTH, _HEAD_WIDTH, 3, padding=1)
        self.near = nn.Conv1d(_HEAD_WIDTH, _HEAD_WIDTH, 5, padding=4, dilation=2)
        self.far = nn.Conv1d(_HEAD_WIDTH, _HEAD_WIDTH, 3, padding=5, dilation=5)
        self.history = nn.Conv1d(_HEAD_WIDTH * len(histories_min), _HEAD_WIDTH, 1)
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
        near = local + self.near(local).relu()
        far = (self.far(near) + self.history(self._histories(local, trusted))).relu()
        return self.logit(near + far)[:, 0], self.local_logit(local)[:, 0]

    def _histories(self, local: Tensor, trusted: Tensor) -> Tensor:
        ahead = CELLS * _HISTORY_AHEAD_MIN
        means = [
            _window_mean(local * trusted, CELLS * span, ahead)
            / (_window_mean(trusted, CELLS * span, ahead) + 1 / span)
            for span in self.histories_min
        ]
        remembered = torch.rand(len(local), 1, 1) > _FORGETTING if self.training else 1
        return torch.cat(means, dim=1) * remembered


class MinuteJudge(nn.Module):
    """From a row of the rhythm input to the probability of its judged minute."""

    def __init__(self, network: Network, before_min: int) -> None:
        super().__init__()
        self.network = network
        self._cell = CELLS * before_min + CELLS // 2

    def forward(self, rows: Tensor) -> Tensor:
        logits: Tensor = self.network(views(rows))[0]
        return logits[:, self._cell].sigmoid()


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
