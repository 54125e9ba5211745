"""The source that a gateway's settings name."""

from bedside_edge.acquisition.source import Source
from bedside_edge.settings import Settings
from bedside_edge.sources.boards.source import SerialSource


def make_source(settings: Settings) -> Source:
    """The strap or the serial board. Nothing is opened until it is read."""
    if settings.strap is not None:
        # Imported late, because a serial board doesn't need bleak.
        from bedside_edge.sources.bluetooth.strap import StrapSource

        return StrapSource(settings.strap)
    return SerialSource(settings)
