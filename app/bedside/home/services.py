"""The fleet's services, each as a part of the home's one process."""

from collections.abc import Callable
from urllib.parse import urlsplit

from pydantic import PrivateAttr, SecretStr

from bedside.home.network import LOOPBACK_NAMES, OnlyFromHome
from bedside.home.phones import Listener
from bedside.home.supervisor import Part
from bedside.local.processes import LOOPBACK
from bedside.uploads.confined import score_upload
from bedside_models.bundle import load_bundle
from bedside_services.alerting import service as alerting
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.control import service as control
from bedside_services.control.local_host import LocalHost
from bedside_services.ingest import service as ingest
from bedside_services.portal.app import build_app
from bedside_services.portal.extension import Extension
from bedside_services.portal.settings import PortalSettings
from bedside_services.runtime.clock import Clock
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import Lifecycle
from bedside_services.runtime.web import serving_http
from bedside_services.scoring import service as scoring
from bedside_services.store.postgres.database import Database

# Whatever the environment says, the services talk only to this machine.
_PRIVATE = {"host": LOOPBACK, "tls_cert_file": None, "tls_key_file": None}
_REST_S = 3.0  # new minutes and messages wake the services at once; only timers wait for this
_SESSION_HOURS = 90 * 24  # the morning's report should open without a password


class _HomeAlertingSettings(AlertingSettings):
    allow_private_addresses: bool = True  # the household is its own operator


class _HomePortalSettings(PortalSettings):
    """Links that it hands out must work on a phone, whichever way the browser came in."""

    allow_private_addresses: bool = True
    session_hours: float = _SESSION_HOURS
    _links: Callable[[], str] = PrivateAttr()

    @property
    def url(self) -> str:
        return self._links()

    @property
    def https(self) -> bool:
        return self.tls_cert_file is not None


class Services:
    """Settings that the home does not decide, such as a mail server's, come from BEDSIDE_*."""

    def __init__(self, database: Database, clock: Clock) -> None:
        self._database, self._shared = database, (database, clock)

    def ingest(self, port: int) -> Part:
        def run(lifecycle: Lifecycle) -> None:
            settings = ingest.IngestSettings.from_environment(**_PRIVATE, port=port)
            ingest.run(settings, Dependencies(lifecycle, *self._shared, rest_s=_REST_S))

        return Part(port, run)

    def scoring(self) -> Part:
        def run(lifecycle: Lifecycle) -> None:
            settings = scoring.ScoringSettings.from_environment()
            bundles = [load_bundle(name) for name in (settings.model, settings.pause_model) if name]
            scoring.run(
                settings,
                scoring.ScoringDependencies(lifecycle, *self._shared, bundles, rest_s=_REST_S),
            )

        return Part(None, run)

    def alerting(self, public_url: str, webhook_secret: str) -> Part:
        def run(lifecycle: Lifecycle) -> None:
            settings = _HomeAlertingSettings.from_environment(public_url=public_url)
            if settings.webhook_secret is None:
                settings = settings.model_copy(update={"webhook_secret": SecretStr(webhook_secret)})
            alerting.run(settings, Dependencies(lifecycle, *self._shared, rest_s=_REST_S))

        return Part(public_url, run)

    def control(self, port: int, token: str) -> Part:
        def run(lifecycle: Lifecycle) -> None:
            settings = control.ControlSettings.from_environment(
                **_PRIVATE, port=port, operator_token=token
            )
            host = LocalHost(self._database)
            control.run(
                settings,
                control.ControlDependencies(lifecycle, *self._shared, host, rest_s=_REST_S),
            )

        return Part(port, run)

    def portal(self, at: int | Listener, extension: Extension, links: Callable[[], str]) -> Part:
        """In plain text at a port on loopback, or over TLS for phones."""

        def run(lifecycle: Lifecycle) -> None:
            if isinstance(at, Listener):
                file, names = at.certificate.file, [at.address]
                settings = _HomePortalSettings.from_environment(
                    host=at.address, port=at.port, tls_cert_file=file, tls_key_file=file
                )
            else:
                settings = _HomePortalSettings.from_environment(**_PRIVATE, port=at)
                proxy = urlsplit(settings.public_url or "").hostname
                names = [*LOOPBACK_NAMES, *filter(None, [proxy])]
            settings._links = links
            app = OnlyFromHome(
                build_app(settings, *self._shared, extension, score_upload=score_upload), names
            )
            with serving_http(settings, lifecycle, app, settings.port):
                lifecycle.set_ready()
                lifecycle.stopping.wait()

        return Part(at, run)
