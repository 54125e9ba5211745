"""Plays all beds in step, and moves the cloud's clock along with them."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import NoReturn

import numpy as np

from bedside.demo.beds import LEAD_MIN, DemoBed
from bedside.demo.players import BeatsPlayer, SerialPlayer
from bedside.local.cloud import LocalCloud
from bedside.local.processes import ChildFailed
from bedside_edge.recording import MAX_DURATION_S, Bcg, Beats, Ecg, Recording, Spo2
from bedside_proto.epoch import EPOCH_S
from bedside_services.store.beds.records import issue_token
from bedside_services.store.minutes.progress import Progress, read_progress

_STEP_MIN = 10
_STALL_S = 120
_MINUTE = timedelta(seconds=EPOCH_S)
_RISING = timedelta(hours=7, minutes=30)
_TO_DAYTIME = timedelta(minutes=35)  # from rising until the morning summary is due
_EMPTY_HZ = 100


def night_minutes(beds: Sequence[DemoBed]) -> int:
    return max(math.floor(demo.tonight.duration_s / EPOCH_S) + 1 for demo in beds)


def last_bedtime(beds: Sequence[DemoBed]) -> datetime:
    """The start from which the beds' recordings end on the morning that has last passed."""
    day = datetime.now(UTC) - _RISING - _TO_DAYTIME
    midnight = day.replace(hour=0, minute=0, second=0, microsecond=0)
    return midnight + _RISING - night_minutes(beds) * _MINUTE


class Playback:
    """Making one starts the beds' agents, which then wait for samples."""

    def __init__(
        self, cloud: LocalCloud, ingest: str, beds: Sequence[DemoBed], start: datetime
    ) -> None:
        self._cloud = cloud
        self._ingest = ingest
        self._beds = beds
        self._start = start
        with cloud.database.transaction() as conn:
            self._tokens = {demo.bed.id: issue_token(conn, demo.bed.id, start) for demo in beds}
        self._players = [self._player(demo, demo.tonight, start) for demo in beds]
        self.minutes = night_minutes(beds)

    def send_earlier_nights(self) -> None:
        for demo in self._beds:
            for days, beats in enumerate(demo.earlier, -len(demo.earlier)):
                self._player(demo, beats, self._start + timedelta(days=days)).play_until(24 * 60)

    def play(self) -> Iterator[int]:
        """Yield the minutes played so far. It ends when every verdict and alert is out."""
        checked = self._start  # every bed's rules have seen its minutes up to here
        for played in range(_STEP_MIN, self.minutes + _STEP_MIN, _STEP_MIN):
            now = self._start + min(played, self.minutes) * _MINUTE
            if now - checked > LEAD_MIN * _MINUTE:
                checked = self._catch_up(now - LEAD_MIN * _MINUTE)
            self._cloud.clock.set(now)
            for player in self._players:
                player.play_until(played)
            yield min(played, self.minutes)
        self._wait(lambda bed: bed.ended)
        self._cloud.clock.set(self._start + self.minutes * _MINUTE + _TO_DAYTIME)
        self._wait(lambda bed: bed.ended)

    def play_empty_beds(self) -> NoReturn:
        """The sleepers are up, and their gateways go on reporting at the clock's own pace."""
        start = self._cloud.clock()
        players = []
        for demo in self._beds:
            kind = Bcg if isinstance(demo.tonight, Bcg) else Ecg
            nothing = kind(np.broadcast_to(np.nan, MAX_DURATION_S * _EMPTY_HZ), _EMPTY_HZ)
            players.append(self._player(demo, nothing, start))
        while True:
            for player in players:
                player.play_until((self._cloud.clock() - start) // _MINUTE)
            self._cloud.check()
            time.sleep(1)

    def _player(
        self, demo: DemoBed, recording: Recording, start: datetime
    ) -> SerialPlayer | BeatsPlayer:
        token = self._tokens[demo.bed.id]
        if isinstance(recording, Beats | Spo2):
            return BeatsPlayer(self._ingest, token, recording, start)
        return SerialPlayer(self._cloud, self._ingest, token, recording, start)

    def _catch_up(self, moment: datetime) -> datetime:
        beds = self._wait(lambda bed: bed.ended or (bed.newest_verdict or self._start) >= moment)
        return min((b.newest_verdict or moment for b in beds if not b.ended), default=moment)

    def _wait(self, far_enough: Callable[[Progress], bool]) -> list[Progress]:
        deadline, last = time.monotonic() + _STALL_S, None
        while True:
            with self._cloud.database.transaction() as conn:
                now = self._cloud.clock()
                beds = [read_progress(conn, demo.bed.id, self._start, now) for demo in self._beds]
            if all(bed.settled and far_enough(bed) for bed in beds):
                return beds
            self._cloud.check()
            if beds != last:
                deadline, last = time.monotonic() + _STALL_S, beds
            elif time.monotonic() > deadline:
                raise ChildFailed(f"The services have got no further for {_STALL_S} s.")
            time.sleep(0.05)
