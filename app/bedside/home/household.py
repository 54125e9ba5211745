"""What runs in a home: the services, the portal, and a gateway for each bed that has a sensor."""

import secrets
import threading

from bedside.home.folder import HomeFolder
from bedside.home.gateway.agents import Gateways
from bedside.home.network import is_free
from bedside.home.options import Options
from bedside.home.phones import NO_NETWORK, Phones
from bedside.home.services import Services
from bedside.home.supervisor import Supervisor
from bedside.local.processes import LOOPBACK, free_port
from bedside_proto.errors import InputError
from bedside_services.portal.extension import NO_EXTENSION, Extension
from bedside_services.portal.settings import PortalSettings
from bedside_services.runtime.clock import Clock
from bedside_services.store.postgres.database import Database

_FOR_PHONES = "portal for phones"


class Household:
    def __init__(
        self, folder: HomeFolder, options: Options, database: Database, clock: Clock
    ) -> None:
        self.folder, self.database, self.clock = folder, database, clock
        self.local_url = f"http://{LOOPBACK}:{options.port}"
        self.phones = Phones(folder, options)
        self.step_page: str | None = None  # the portal's page that the set-up has led to
        self._port, self._control_port = options.port, free_port()
        self._token = secrets.token_urlsafe(32)
        self._proxy_url = PortalSettings.from_environment().public_url
        known = folder.recall()
        # The same port each time, so that a settings file from `bedside bed add` stays right.
        port = known.get("ingest_port")
        self._ingest_port: int = port if port and is_free(LOOPBACK, port) else free_port()
        self._webhook_secret: str = known.get("webhook_secret") or secrets.token_hex()
        folder.remember(ingest_port=self._ingest_port, webhook_secret=self._webhook_secret)
        self.gateways = Gateways(folder.path, f"{LOOPBACK}:{self._ingest_port}", database, clock)
        self._services, self._supervisor = Services(database, clock), Supervisor()
        self._extension = NO_EXTENSION
        self._announced: dict[str, str] = {}
        self._tending = threading.Lock()

    def public_url(self) -> str:
        """Where the links in messages lead."""
        listener = self.phones.listener
        return self._proxy_url or (listener.url if listener else self.local_url)

    def operator_settings(self) -> dict[str, str]:
        return {
            "control": f"{LOOPBACK}:{self._control_port}",
            "ingest": f"{LOOPBACK}:{self._ingest_port}",
            "operator_token": self._token,
            "public_url": self.public_url(),
        }

    def start(self, extension: Extension) -> None:
        """A home starts without its phones: a bed that is watched still sends its alerts."""
        self._extension = extension
        self.tend_services()
        for name, problem in self._supervisor.problems().items():
            if name != _FOR_PHONES:
                raise InputError(problem)
        self.gateways.tend()

    def tend(self) -> None:
        """Bring what runs into line with what was chosen, and restart what has failed."""
        self.tend_services()
        self.gateways.tend()

    def tend_services(self) -> None:
        with self._tending:
            self.phones.look()
            services, extension = self._services, self._extension
            parts = {
                "ingest service": services.ingest(self._ingest_port),
                "scoring service": services.scoring(),
                "alerting service": services.alerting(self.public_url(), self._webhook_secret),
                "control service": services.control(self._control_port, self._token),
                "portal": services.portal(self._port, extension, self.public_url),
            }
            if listener := self.phones.listener:
                parts[_FOR_PHONES] = services.portal(listener, extension, self.public_url)
            self._supervisor.keep(parts)
            self._supervisor.wait_until_started()
            if (settings := self.operator_settings()) != self._announced:
                self.folder.announce(settings)
                self._announced = settings

    def phones_problem(self) -> str | None:
        if self.phones.allowed and self.phones.listener is None:
            return NO_NETWORK
        problem = self._supervisor.problems().get(_FOR_PHONES)
        return problem and f"{problem} To use another, start Bedside with --lan-port and a number."

    def close(self) -> None:
        self.gateways.close()  # first, so that their last minutes are stored
        self._supervisor.close()
