"""Moves epochs from the spool to the cloud. One leaves the spool only once it is acknowledged."""

import logging
import random
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

from bedside_edge.cloud import Cause, Cloud, UploadError
from bedside_edge.spool import Entry, Spool, SpoolError
from bedside_proto.epoch import MAX_EARLIER_TOKENS, MAX_UPLOAD_EPOCHS

NEWEST_EPOCHS = 60  # as far as any model looks back, so that the present can be scored at once
_MAX_LONE_FAILURES = 3
_BATCH_BYTES = 256 * 1024  # passes within the time-out on a link of 70 kbit/s

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Timing:
    heartbeat_s: float = 65.0  # just over an epoch, so that a working bed never needs one
    first_retry_s: float = 0.5
    longest_retry_s: float = 60.0

    def retry_s(self, failures: int) -> float:
        """Doubles with each failure. Jitter keeps a fleet from coming back all at once."""
        ceiling_s = min(self.longest_retry_s, self.first_retry_s * 2.0 ** min(failures - 1, 32))
        return random.uniform(ceiling_s / 2, ceiling_s)


class Uplink(threading.Thread):
    """`problem` says what holds uploads up, if anything does."""

    def __init__(
        self, spool: Spool, cloud: Cloud, *, in_order: bool = False, timing: Timing | None = None
    ) -> None:
        super().__init__(name="uplink", daemon=True)
        self._spool, self._cloud, self._timing = spool, cloud, timing or Timing()
        self._in_order = in_order
        self._wakeup, self._closed = threading.Event(), threading.Event()
        self._finishing = False
        self._limit = MAX_UPLOAD_EPOCHS
        self._newest_tried = 0
        self._skipped = 0  # the backlog resumes after this epoch, which fails whole calls
        self._lone_failures: dict[int, tuple[int, int]] = {}  # count, and `stored` at the last
        spool.bind(cloud.token_sha256)
        self._claimed = False
        self.problem: str | None = None
        self.token_refused = False
        self.drained = False
        self.stored = self.refused = 0

    def wake(self) -> None:
        """Say that the spool has something new."""
        self._wakeup.set()

    def finish(self) -> None:
        """End the thread once the spool is empty, or the token is refused."""
        self._finishing = True
        self._wakeup.set()

    def close(self) -> None:
        self._closed.set()
        self._wakeup.set()
        while self.is_alive():
            self._cloud.close()
            self.join(0.1)

    def run(self) -> None:
        failures, ping_due_s = 0, 0.0
        while not self._closed.is_set():
            self._wakeup.clear()
            finishing = self._finishing
            try:
                # An empty call is the cheap way to learn whether the cloud is back.
                if time.monotonic() >= ping_due_s and (failures or not self._next_batch()):
                    self._cloud.upload([])
                    ping_due_s = time.monotonic() + self._timing.heartbeat_s
                with suppress(SpoolError):  # minutes in memory go out even so
                    self._claim_earlier()
                if batch := self._next_batch():
                    self._send(batch)
                    ping_due_s = time.monotonic() + self._timing.heartbeat_s
                elif self._skipped:
                    self._wakeup.wait(self._timing.retry_s(failures + 1))
                    self._skipped = 0
                    continue
            except (UploadError, SpoolError) as error:
                failures, ping_due_s = failures + 1, 0.0
                self._report(error)
                self._back_off(failures)
                if self.token_refused and self._finishing:
                    return
                continue
            except ValueError:  # gRPC's word for a channel that `close` has just closed
                if not self._closed.is_set():
                    raise
                return
            failures = 0
            self._spool.note_accepted()
            self._recover()
            if not batch and finishing:
                self.drained = True
                return
            if not batch:
                self._wakeup.wait(ping_due_s - time.monotonic())

    def _claim_earlier(self) -> None:
        """Minutes that were recorded under another token go out only if that was this bed's."""
        if self._claimed:
            return
        earlier = self._spool.earlier_tokens()
        for first in range(0, len(earlier), MAX_EARLIER_TOKENS):
            asked = list(earlier)[first : first + MAX_EARLIER_TOKENS]
            ours = self._cloud.were_ours(asked)
            for token in asked:
                # One that no cloud ever took, and that this one does not know, was mistyped.
                if ours.get(token, not earlier[token]):
                    self._spool.adopt(token)
                else:
                    log.warning("Another bed's minutes are kept aside: see `bedside edge spool`.")
        self._claimed = True

    def _next_batch(self) -> list[Entry]:
        """The present first, because alerts hang on it; then the backlog from its oldest."""
        newest_limit = min(self._limit, NEWEST_EPOCHS)
        newest = self._spool.unsaved(newest_limit)
        if not newest and not self._in_order:
            newest = self._spool.newest(newest_limit, after=self._newest_tried)
        if newest:
            return _within_budget(newest[::-1])[::-1]
        return _within_budget(self._spool.oldest(self._limit, after=self._skipped))

    def _send(self, batch: list[Entry]) -> None:
        try:
            reasons = self._cloud.upload([entry.message for entry in batch])
        except UploadError as error:
            if error.cause in (Cause.TOO_MUCH, Cause.CONTENT):
                self._limit = max(1, len(batch) // 2)
            if error.cause is not Cause.CONTENT or len(batch) > 1 or self._may_retry(batch[0].seq):
                raise
            reasons = {0: f"{error} {error.detail}"}
        refused = {entry.seq: reasons[at] for at, entry in enumerate(batch) if at in reasons}
        self._spool.acknowledge([entry.seq for entry in batch if entry.seq not in refused], refused)
        self._newest_tried = max(self._newest_tried, batch[-1].seq)
        self._limit = min(MAX_UPLOAD_EPOCHS, 2 * self._limit)
        self.stored += len(batch) - len(refused)
        self.refused += len(refused)
        log.debug("Minutes were sent.", extra={"minutes": len(batch)})
        if refused:
            log.warning(
                "The cloud refused minutes. They are kept aside: see `bedside edge spool`.",
                extra={"minutes": len(refused), "reason": next(iter(refused.values()))},
            )

    def _may_retry(self, seq: int) -> bool:
        """An epoch has failed a call all alone. Step past it, and say whether it may try again.

        It is to blame only if the cloud takes others between its failures.
        """
        count, stored_then = self._lone_failures.pop(seq, (0, -1))
        count += self.stored > stored_then
        if count >= _MAX_LONE_FAILURES:
            return False
        self._lone_failures[seq] = count, self.stored
        if seq > self._newest_tried and not self._in_order:
            self._newest_tried = seq
        else:
            self._skipped = seq
        return True

    def _back_off(self, failures: int) -> None:
        if not self.token_refused:
            self._closed.wait(self._timing.retry_s(failures))
            return
        deadline_s = time.monotonic() + self._timing.longest_retry_s
        while not (self._finishing or self._closed.is_set()) and time.monotonic() < deadline_s:
            self._wakeup.wait(deadline_s - time.monotonic())
            self._wakeup.clear()

    def _report(self, error: UploadError | SpoolError) -> None:
        self.token_refused = isinstance(error, UploadError) and error.cause is Cause.TOKEN
        if str(error) != self.problem and not self._closed.is_set():
            self.problem = str(error)
            log.log(
                logging.ERROR if self.token_refused else logging.WARNING,
                f"{error} Minutes wait in the spool meanwhile.",
                extra={} if self.token_refused else {"detail": getattr(error, "detail", None)},
            )

    def _recover(self) -> None:
        if self.problem is not None:
            log.info("Uploads work again.")
        self.problem, self.token_refused = None, False


def _within_budget(entries: list[Entry]) -> list[Entry]:
    totals = accumulate(len(entry.message) for entry in entries)
    return entries[: max(1, sum(total <= _BATCH_BYTES for total in totals))]
