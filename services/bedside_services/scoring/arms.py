"""Which model gives a night's current verdicts, and which scores it in shadow."""

from collections.abc import Collection
from dataclasses import dataclass

from bedside_models.inputs import missing_input
from bedside_models.spec import ModelSpec
from bedside_proto.epoch import EPOCH_S, Epoch, Sensor, State
from bedside_services.scoring.served_models import ModelChain, ServedModel
from bedside_services.store.rollouts.arms import NightArm


@dataclass(frozen=True)
class Choice:
    arm: NightArm
    current: ServedModel
    fallbacks: ModelChain  # for when it fails, the last first
    shadow: ServedModel | None

    @property
    def candidate(self) -> ServedModel | None:
        """Of the two that are compared on this night, if any are."""
        return self.shadow and (self.shadow if self.shadow.trial else self.current)


def choose(
    chain: ModelChain, bed_id: str, held: NightArm | None, epochs: Collection[Epoch]
) -> Choice:
    """`epochs` are those of the night that are at hand, and `held` is what was chosen before.

    The night's first good minute settles it. From then on it changes hands only if its model is
    withdrawn, or if the bed stops supplying that model's input.
    """
    settled = held is not None and held.settled
    heart = [e for e in epochs if e.sensor != Sensor.SPO2]
    good = [e for e in heart if e.state == State.OK and e.duration_s == EPOCH_S]
    able = (chain[0], *(m for m in chain[1:] if _supplies(good or heart, m.pace)))
    if settled and not heart:  # an oximeter goes on while the heart's sensor is away
        able = chain
    candidate, trial = able[-1], able[-1].trial
    stable = able[-2] if trial else able[-1]
    reached = trial is not None and trial.reaches(bed_id)
    if held and settled:
        current = next((served for served in able if served.rollout_id == held.rollout_id), stable)
    else:
        current = candidate if reached and not candidate.pace.experimental else stable
    shadow = None
    if current.trial:
        shadow = stable
    elif trial and (trial.shadow or reached):
        shadow = candidate
    arm = NightArm(current.rollout_id, settled or bool(good))
    return Choice(arm, current, able[: able.index(current)], shadow)


def _supplies(epochs: Collection[Epoch], spec: ModelSpec) -> bool:
    return any(missing_input(spec, epoch) is None for epoch in epochs)
