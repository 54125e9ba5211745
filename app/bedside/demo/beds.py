"""The demo's beds, and what each of them records."""

from dataclasses import dataclass
from pathlib import Path

from bedside_edge.recording import Beats, Recording
from bedside_edge.sources.files.mark import is_simulated
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_proto.epoch import Sensor
from bedside_services.store.beds.records import Bed

# The clock follows the player, which runs up to LEAD_MIN ahead of the services. Nothing may count
# as late within that.
LEAD_MIN = 60
PATIENCE_MIN = 120
_RULES = {"late_after_min": PATIENCE_MIN}
_PIEZO_RULES = _RULES | {"breathing_pause": {"enabled": True}}

_NIGHT_MIN = 420
_EARLIER_AHI = (38, 52, 24, 45, 58, 41)


@dataclass(frozen=True)
class DemoBed:
    bed: Bed
    tonight: Recording
    earlier: tuple[Beats, ...] = ()  # a night each, the oldest first


def simulated_beds() -> list[DemoBed]:
    healthy = Scenario(minutes=_NIGHT_MIN, rate_hz=100, seed=1, turns_s=[5000, 16000])
    severe = Scenario(minutes=_NIGHT_MIN, rate_hz=100, seed=2, ahi=50, exits=[Span(14400, 420)])
    piezo = Scenario(
        sensor=Sensor.BCG, minutes=_NIGHT_MIN, rate_hz=50, seed=3, holds=[Span(12600, 50)]
    )
    earlier = tuple(
        Beats(simulate(Scenario(minutes=_NIGHT_MIN, seed=seed, ahi=ahi)).beats_s)
        for seed, ahi in enumerate(_EARLIER_AHI, 10)
    )
    return [
        DemoBed(_simulated("healthy", "Bedroom 1"), simulate(healthy).recording()),
        DemoBed(_simulated("severe", "Bedroom 2"), simulate(severe).recording(), earlier),
        DemoBed(_simulated("piezo", "Bedroom 3", piezo=True), simulate(piezo).recording()),
    ]


def recorded_bed(path: Path, recording: Recording) -> DemoBed:
    rules = _PIEZO_RULES if recording.sensor == Sensor.BCG else _RULES
    bed = Bed(id="record", name=path.name, simulated=is_simulated(path), rules=rules)
    return DemoBed(bed, recording)


def _simulated(bed_id: str, name: str, *, piezo: bool = False) -> Bed:
    return Bed(id=bed_id, name=name, simulated=True, rules=_PIEZO_RULES if piezo else _RULES)
