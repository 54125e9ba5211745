"""How a service's loops are getting on, which is what its probes report."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(eq=False)
class Progress:
    """One loop's. Only that loop's thread writes it."""

    name: str
    on_news: Callable[[], None] = lambda: None
    moved_s: float = field(default_factory=time.monotonic)
    succeeded_s: float | None = None  # None until it has the database, and when it has lost that

    def move(self) -> None:
        """The loop is not hung, though it may be failing, or waiting for a long statement."""
        self.moved_s = time.monotonic()

    def succeed(self) -> None:
        self.moved_s = self.succeeded_s = time.monotonic()
        self.on_news()

    def lose_database(self) -> None:
        self.moved_s, self.succeeded_s = time.monotonic(), None
        self.on_news()

    def has_moved(self, within_s: float) -> bool:
        return time.monotonic() - self.moved_s < within_s

    def has_succeeded(self, within_s: float) -> bool:
        succeeded_s = self.succeeded_s
        return succeeded_s is not None and time.monotonic() - succeeded_s < within_s
