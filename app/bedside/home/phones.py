"""Whether phones may come in from the home network, and at which address."""

import logging
from dataclasses import dataclass

from bedside.home.certificate import Certificate, certificate_for
from bedside.home.folder import HomeFolder
from bedside.home.network import lan_address
from bedside.home.options import Options
from bedside_services.runtime.clock import system_clock

NO_NETWORK = (
    "This computer is on no home network, so phones can't reach Bedside until it joins one."
)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Listener:
    address: str
    port: int
    certificate: Certificate

    @property
    def url(self) -> str:
        return f"https://{self.address}:{self.port}"


class Phones:
    def __init__(self, folder: HomeFolder, options: Options) -> None:
        self._folder, self._options = folder, options
        self.allowed = folder.recall().get("lan") is True
        self.listener: Listener | None = None

    def allow(self, allowed: bool) -> None:
        self._folder.remember(lan=allowed)
        self.allowed = allowed

    def look(self) -> None:
        """After a power cut, the router may come up later than we do, and with a new address."""
        address = (self._options.lan_address or lan_address()) if self.allowed else None
        if address is None:
            self.listener = None
            if self.allowed:
                _log.warning(NO_NETWORK)
        else:
            certificate = certificate_for(address, self._folder.path, system_clock())
            self.listener = Listener(address, self._options.lan_port, certificate)
