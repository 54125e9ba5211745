"""`msc-extratrees` and `msc-extratrees-ecg`, after Hannachi et al. 2025, doi:10.18280/isi.301116.

The paper trains for up to 200 epochs with early stopping. That would take a CPU days, so this
takes a fixed number of steps, with a learning rate that falls to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from sklearn.ensemble import ExtraTreesClassifier
from torch import Tensor, nn
from torch.nn import functional

from bedside_models.spec import InputSpec, ModelSpec
from bedside_models.training.examples import Example, Table, tabulate
from bedside_models.training.export import chained, require_agreement, runner, sklearn_graph
from bedside_models.training.job import Job
from bedside_models.training.networks import torch_tools
from bedside_models.training.networks.beat_timing import BeatTiming
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft
from bedside_models.training.rendering import RenderingRecipe

_KERNELS = (3, 15, 30)
_FILTERS = (45, 90, 135)
_FEATURES = len(_KERNELS) * _FILTERS[-1]
_BATCH = 32
_LEARNING_RATE = 1e-3
_MOST_PASSES = 4  # over the rows; more would only learn a few people by heart
_TREES = 100
_LEAVES = 128  # unbounded trees would make a bundle of some 20 MB
_FEWEST_MINUTES = 48
_CHECKED_ROWS = 16


class IntervalChannels(nn.Module):
    """The rhythm input at 1 Hz: centred, z-scored as the paper's ECG is, and its steps.

    A last channel is the mask, tapered so that global pooling can tell the middle minute.
    """

    count = 4

    def forward(self, rows: Tensor) -> Tensor:
        logs, trusted = functional.avg_pool1d(rows, 2).chunk(2, dim=1)
        weights = trusted / trusted.sum(dim=2, keepdim=True).clamp(min=1)
        centred = (logs - (logs * weights).sum(dim=2, keepdim=True)) * trusted
        spread = ((centred * centred * weights).sum(dim=2, keepdim=True) + 1e-5).sqrt()
        steps = functional.pad(logs[..., 1:] - logs[..., :-1], (1, 0)) * trusted
        steps = steps / ((steps.abs() * weights).sum(dim=2, keepdim=True) + 1e-3)
        taper = 1 - torch.linspace(-1, 1, int(logs.shape[2])).abs()
        return torch.cat([centred, centred / spread, steps.clamp(-5, 5), trusted * taper], dim=1)


class EcgChannel(nn.Module):
    count = 1

    def forward(self, rows: Tensor) -> Tensor:
        return rows[:, None]


class TimingChannels(nn.Sequential):
    """The interval channels, from the complexes in the ECG itself."""

    count = IntervalChannels.count

    def __init__(self) -> None:
        super().__init__(BeatTiming(), IntervalChannels())


Channels = IntervalChannels | EcgChannel | TimingChannels


class Multiscale(nn.Module):
    """Three branches of three blocks, pooled to 405 features."""

    def __init__(self, channels: Channels) -> None:
        super().__init__()
        self.channels = channels
        self.norm = nn.BatchNorm1d(channels.count)
        widths = list(zip((channels.count, *_FILTERS), _FILTERS, strict=False))
        self.branches = nn.ModuleList(
            nn.Sequential(
                *(
                    nn.Sequential(torch_tools.convolution(*pair, kernel), nn.MaxPool2d((1, 2)))
                    for pair in widths
                ),
                nn.Dropout(0.5),
            )
            for kernel in _KERNELS
        )
        for module in self.modules():
            if isinstance(module, nn.Conv2d):
                nn.init.kaiming_normal_(module.weight)

    def forward(self, rows: Tensor) -> Tensor:
        image = torch_tools.as_image(self.norm(self.channels(rows)))
        with torch_tools.fast_arithmetic(self.training):
            pooled = [branch(image).mean(dim=(2, 3)) for branch in self.branches]
        return torch.cat(pooled, dim=1).float()


@dataclass(frozen=True, kw_only=True)
class Trainer:
    channels: type[Channels]
    steps: int
    crop: int  # global pooling takes any length, and short crops give more steps for the time
    forest_rows: int

    def __call__(self, spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
        most_minutes = max(_FEWEST_MINUTES, job.scaled(self.steps * _BATCH))
        table = tabulate(spec, examples, most_minutes, job.seed)
        network = self._train(table, job)
        graph = torch_tools.network_graph(network, table.rows.shape[1:])
        # A last digit can tip a split, so the forest is fitted and checked on the graph's own
        # features, and those are checked against the network's here.
        features, some = runner(graph), table.rows[:_CHECKED_ROWS]
        require_agreement(spec.name, features(some), torch_tools.run_network(network, some))
        job.progress("growing the forest")
        sample = table.sample(max(_FEWEST_MINUTES, job.scaled(self.forest_rows)), job.seed)
        forest = ExtraTreesClassifier(_TREES, max_leaf_nodes=_LEAVES, random_state=job.seed)
        forest.fit(features(sample.rows), sample.labels)
        return Fitted(
            spec,
            lambda rows: forest.predict_proba(features(rows))[:, 1],
            chained(graph, sklearn_graph(forest, _FEATURES)),
        )

    def _train(self, table: Table, job: Job) -> Multiscale:
        random = torch_tools.seeded(job.seed)
        network, head = Multiscale(self.channels()), nn.Linear(_FEATURES, 1)
        optimiser = torch.optim.Adam([*network.parameters(), *head.parameters()], fused=True)
        crops = table.rows.size / table.rows[0, ..., : self.crop].size
        steps = job.scaled(min(self.steps, round(_MOST_PASSES * crops / _BATCH)))
        chances = table.weights
        for step in range(steps):
            job.progress(f"step {step + 1} of {steps}")
            chosen = random.choice(len(chances), _BATCH, p=chances)
            first = random.integers(table.rows.shape[-1] - self.crop + 1)
            rows = torch.from_numpy(table.rows[chosen, ..., first : first + self.crop])
            labels = torch.from_numpy(table.labels[chosen]).float()
            loss = functional.binary_cross_entropy_with_logits(head(network(rows))[:, 0], labels)
            optimiser.param_groups[0]["lr"] = _LEARNING_RATE * torch_tools.rate_share(step, steps)
            optimiser.zero_grad()
            torch.autograd.backward(loss)
            optimiser.step()
        return network


ON_INTERVALS = MinuteRecipe(
    draft(
        "msc-extratrees",
        "A multiscale CNN and a forest on five minutes of intervals, after Hannachi et al. 2025",
        InputSpec(kind="rhythm"),
        before=2,
        after=2,
    ),
    Trainer(channels=IntervalChannels, steps=700, crop=600, forest_rows=8_000),
)


def fit_paper(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    """The network on the samples themselves, half a minute at a time."""
    halves = spec.model_copy(update={"input": InputSpec(kind="waveform")})
    trainer = Trainer(channels=EcgChannel, steps=500, crop=1_000, forest_rows=4_000)
    return trainer(halves, examples, job)


_ON_REAL_ECG = MinuteRecipe(
    draft(
        "msc-extratrees-ecg",
        "A multiscale CNN and a forest on the rhythm in a minute's ECG, after Hannachi et al. 2025",
        InputSpec(kind="minute-waveform"),
        before=0,
        after=0,
        version="2",
    ),
    Trainer(channels=TimingChannels, steps=700, crop=6_000, forest_rows=8_000),
    {"paper": fit_paper},
    folds=2,
)
ON_ECG = RenderingRecipe(_ON_REAL_ECG, stretches=20)
