"""Where a home is asked to listen."""

from dataclasses import dataclass

from bedside.home.network import check_lan_address


@dataclass(frozen=True)
class Options:
    port: int
    lan: bool | None  # None leaves it as it was last chosen
    lan_port: int
    lan_address: str | None  # None finds it

    def __post_init__(self) -> None:
        if self.lan_address is not None:
            check_lan_address(self.lan_address)

    def flags(self) -> list[str]:
        flags = ["--port", str(self.port), "--lan-port", str(self.lan_port)]
        if self.lan_address:
            flags += ["--lan-address", self.lan_address]
        return flags if self.lan is None else [*flags, "--lan" if self.lan else "--no-lan"]
