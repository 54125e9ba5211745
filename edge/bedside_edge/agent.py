"""The gateway agent: from a source through the pipeline and the spool to the cloud."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

from bedside_edge.acquisition.live_samples import REPLAY_HINT
from bedside_edge.acquisition.recorder import Recorder
from bedside_edge.acquisition.source import Source
from bedside_edge.cloud import Cause, Cloud, UploadError
from bedside_edge.health import Status, StatusReporter
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.settings import Settings
from bedside_edge.sources.choice import make_oximeter, make_source
from bedside_edge.spool import Spool, claim
from bedside_edge.uplink import Uplink
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError

_SHUTDOWN_UPLOAD_S = 5.0  # well within the 10 s that a container is given to stop
_LOOK_EVERY_S = 0.25
_TOO_BRIEF = f"The port closed before the board's rate could be measured. {REPLAY_HINT}"

log = logging.getLogger(__name__)


class Agent:
    """Without a `source`, it reads the sensor that its settings name.

    An `oximeter`, or else one that they name, is read beside either.
    """

    def __init__(
        self, settings: Settings, source: Source | None = None, oximeter: Source | None = None
    ) -> None:
        self._settings, self._source, self._oximeter = settings, source, oximeter
        self._stopping = False
        self._reporter = StatusReporter(settings.spool)
        self._logged: dict[str, str | None] = {}

    def stop(self) -> None:
        """End the run cleanly. It takes no lock, so a signal handler may call it."""
        self._stopping = True

    def run(self, *, once: bool = False) -> None:
        """Record until stopped; with `once`, until the source ends and all is uploaded."""
        settings = self._settings
        options = PipelineOptions(waveform=settings.waveform, hilbert_huang=settings.hilbert_huang)
        source = self._source or make_source(settings)
        oximeter = (
            None if source.sensor is Sensor.SPO2 else self._oximeter or make_oximeter(settings)
        )
        recorder = Recorder(source, options, settings.start, oximeter)
        with self._connected(check_token=once) as (spool, uplink):
            tick = partial(self._tick, spool, uplink, recorder)
            recorded = 0
            for epochs in recorder.record(spool.covered_until(), once=once, go_on=tick):
                if epochs:
                    spool.add(epochs, live=settings.start is None)
                    uplink.wake()
                    recorded += len(epochs)
            if not recorded and not self._stopping:
                raise InputError(recorder.problem or _TOO_BRIEF)
            self._drain(spool, uplink, tick)

    def upload(self) -> None:
        """Send what the spool holds, and record nothing."""
        with self._connected(check_token=True) as (spool, uplink):
            self._drain(spool, uplink, lambda: not self._stopping)

    @contextmanager
    def _connected(self, *, check_token: bool) -> Iterator[tuple[Spool, Uplink]]:
        settings = self._settings
        with (
            closing(Cloud(settings)) as cloud,
            claim(settings.spool),
            Spool(settings.spool, days=settings.spool_days) as spool,
        ):
            if check_token:
                _check_token(cloud)
            if settings.tls is False:
                log.warning("TLS is off: the token and the minutes travel unencrypted.")
            log.info(
                "The agent started.",
                extra={"server": settings.server, "waiting": spool.contents().waiting},
            )
            uplink = Uplink(spool, cloud, in_order=settings.start is not None)
            uplink.start()
            try:
                yield spool, uplink
            finally:
                uplink.close()
                self._reporter.stop()
            log.info(
                "The agent stopped.",
                extra={
                    "stored": uplink.stored,
                    "refused": uplink.refused,
                    "all_sent": uplink.drained,
                },
            )

    def _tick(self, spool: Spool, uplink: Uplink, recorder: Recorder) -> bool:
        """Show that the agent is alive, and say whether it should go on."""
        if not (uplink.is_alive() or uplink.drained or uplink.token_refused):
            raise RuntimeError("The uploader has failed.")  # so that the supervisor restarts us
        sensors = {"sensor": recorder.problem, "oximeter": recorder.oximeter_problem}
        for part, problem in {**sensors, "spool": spool.problem}.items():
            if problem != self._logged.get(part):
                self._logged[part] = problem
                log.log(
                    logging.WARNING if problem else logging.INFO,
                    problem or f"The {part} works again.",
                )
        self._reporter.report(
            Status(
                sensor=" ".join(filter(None, sensors.values())) or "ok",
                cloud=uplink.problem or "ok",
                spool=spool.problem or "ok",
            )
        )
        return not self._stopping

    def _drain(self, spool: Spool, uplink: Uplink, go_on: Callable[[], bool]) -> None:
        uplink.finish()
        deadline_s = math.inf
        while uplink.is_alive() and time.monotonic() < deadline_s:
            if not go_on():
                patience_s = 0.0 if uplink.problem else _SHUTDOWN_UPLOAD_S
                deadline_s = min(deadline_s, time.monotonic() + patience_s)
            uplink.join(_LOOK_EVERY_S)
        if self._stopping or uplink.drained:
            return
        if not uplink.token_refused:
            raise RuntimeError("The uploader has failed.")
        raise InputError(
            f"{uplink.problem} The {spool.contents().waiting} unsent minutes are safe in "
            f"{spool.path}; `bedside edge upload` sends them."
        )


def _check_token(cloud: Cloud) -> None:
    """For a command that someone is waiting on: a wrong token ends it before a byte is read."""
    try:
        cloud.upload([])
    except UploadError as error:
        if error.cause is Cause.TOKEN:
            raise InputError(str(error)) from None
