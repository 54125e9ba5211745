"""Each rule's parameters. A bed stores only those that differ from these defaults."""

from collections.abc import Mapping
from datetime import time, timedelta
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from bedside_models.night.assemble import MIN_PAUSE_S
from bedside_proto.errors import InputError

TREND_NIGHTS = 30
BURDEN_WINDOW_MIN = 120  # healthy nights have short runs of apnea calls, but seldom hours of them
LAPSE_MIN = 120  # with nothing scored for so long, the sleeper has got up and an episode is over
REMINDER_DAYS = 10  # of a fault that goes on; longer than a week away from home
MIN_OFFLINE_MIN = 10  # shorter silences are ordinary on a home network

_LATE_AFTER_MIN = 15

_Minutes = Annotated[int, Field(ge=1, le=24 * 60)]
_Days = Annotated[int, Field(ge=1, le=365)]


class _Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class SustainedApnea(_Strict):
    enabled: bool = True
    # These three are the choice of benchmarks/sustained_apnea.py.
    window_min: int = Field(15, ge=1, le=120)
    apnea_min: int = Field(10, ge=1)
    burden_min: int = Field(40, ge=0, lt=BURDEN_WINDOW_MIN)  # the sum of minutes' probabilities
    calm_min: int = Field(20, ge=5, le=120)  # so long nearly free of apnea, and it is over
    cool_down_min: int = Field(60, ge=0, le=24 * 60)  # from the end of the last episode
    nightly_cap: int = Field(3, ge=1)
    prolonged_min: _Minutes = 30  # still going so long after the alert, it escalates
    escalate: bool = True
    escalate_every_min: _Minutes = 10

    @model_validator(mode="after")
    def _can_fire(self) -> Self:
        if self.apnea_min > self.window_min:
            raise ValueError(
                f"apnea_min ({self.apnea_min}) is more than window_min ({self.window_min}), "
                "so the rule could never fire"
            )
        return self


class BreathingPause(_Strict):
    enabled: bool = False  # its evidence is thin
    length_s: int = Field(30, ge=MIN_PAUSE_S, le=300)
    cool_down_min: int = Field(30, ge=0, le=24 * 60)
    escalate: bool = True
    escalate_every_min: _Minutes = 2


class MorningSummary(_Strict):
    enabled: bool = True


class Trend(_Strict):
    enabled: bool = True
    nights: int = Field(10, ge=1, le=TREND_NIGHTS)  # moderate or worse, of the last 30
    repeat_days: _Days = 30


class BedOffline(_Strict):
    enabled: bool = True
    after_min: int = Field(120, ge=MIN_OFFLINE_MIN, le=30 * 24 * 60)


class NotWatched(_Strict):
    enabled: bool = True


class PoorSignal(_Strict):
    enabled: bool = True
    share: float = Field(0.5, gt=0, le=1)  # of the minutes with any signal
    repeat_days: _Days = 3


class Daytime(_Strict):
    """When notices may be sent, on the bed's clock. It may span midnight."""

    start: time = time(8)
    end: time = time(20)

    @model_validator(mode="after")
    def _is_a_span(self) -> Self:
        if self.start.tzinfo or self.end.tzinfo:
            raise ValueError("write times as in 08:00; they are on the bed's clock")
        if self.start == self.end:
            raise ValueError("start and end are the same, so no notice could ever be sent")
        return self


class RuleSettings(_Strict):
    sustained_apnea: SustainedApnea = SustainedApnea()
    breathing_pause: BreathingPause = BreathingPause()
    morning_summary: MorningSummary = MorningSummary()
    trend: Trend = Trend()
    bed_offline: BedOffline = BedOffline()
    not_watched: NotWatched = NotWatched()
    poor_signal: PoorSignal = PoorSignal()
    daytime: Daytime = Daytime()
    # A verdict is up to 5 minutes behind by its look-ahead; the rest allows for a short outage.
    late_after_min: int = Field(_LATE_AFTER_MIN, ge=10, le=120)

    @property
    def extra_delay(self) -> timedelta:
        """How much later than usual this bed's minutes may come with nothing amiss."""
        return timedelta(minutes=max(0, self.late_after_min - _LATE_AFTER_MIN))


def parse_rules(differences: Mapping[str, object]) -> RuleSettings:
    try:
        return RuleSettings.model_validate(differences)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        if first["type"] == "extra_forbidden":
            known = RuleSettings().model_dump()
            for key in first["loc"][:-1]:
                known = known[str(key)]
            raise InputError(
                f"There is no rule setting {place}. Choose from {', '.join(known)}."
            ) from None
        problem = first["msg"].removeprefix("Value error, ")
        raise InputError(f"The rule setting {place} is not valid: {problem}.") from None


DEFAULT_RULES = RuleSettings()
