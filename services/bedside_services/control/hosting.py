"""What the controller asks of whatever runs rollouts' inference servers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from prometheus_client import Counter

FAILURES = Counter("bedside_control_hosting_failures", "Failed calls to Kubernetes")


@dataclass(frozen=True)
class ServerSpec:
    rollout_id: int
    model: str
    version: str
    bundle_key: str


class HostingFailed(Exception):
    """The servers' state could not be read. The next pass tries again."""

    def __init__(self, cause: str, status: int | None = None) -> None:
        super().__init__(cause)
        self.status = status


class Host(Protocol):
    outlives_control: bool

    def serve(self, wanted: Sequence[ServerSpec]) -> dict[int, str]:
        """Move towards serving just these. Returns the addresses of those that are ready."""

    def release(self) -> None:
        """This replica no longer leads."""
