"""What a service's `run` is handed, so that several can share a process."""

from dataclasses import dataclass, field

from bedside_services.runtime.clock import Clock
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.store.postgres.database import Database


@dataclass(frozen=True)
class Dependencies:
    lifecycle: Lifecycle
    database: Database  # open; its pool must be large enough for all that share it
    clock: Clock
    # An idle loop rests at least so long. With few beds, looking for work is most of the cost.
    rest_s: float = field(default=0, kw_only=True)
