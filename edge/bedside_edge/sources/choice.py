"""The sources that a gateway's settings name. Nothing is opened until they are read."""

from bedside_edge.acquisition.source import Source
from bedside_edge.settings import Settings
from bedside_edge.sources.boards.source import SerialSource


def make_source(settings: Settings) -> Source:
    """The strap or the serial board; where there is neither, the oximeter."""
    if settings.strap is not None:
        # Imported late, because a serial board doesn't need bleak.
        from bedside_edge.sources.bluetooth.strap import StrapSource

        return StrapSource(settings.strap)
    return (None if settings.has_board else make_oximeter(settings)) or SerialSource(settings)


def make_oximeter(settings: Settings) -> Source | None:
    if settings.oximeter is None:
        return None
    from bedside_edge.sources.bluetooth.oximeter import OximeterSource

    return OximeterSource(settings.oximeter)
