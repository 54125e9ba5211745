"""`bedside serve portal`."""

from bedside_services.portal.app import build_app
from bedside_services.portal.dependencies import PortalDependencies
from bedside_services.portal.settings import PortalSettings
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.web import serving_http
from bedside_services.runtime.worker import watch_database


def run(settings: PortalSettings, dependencies: Dependencies) -> None:
    settings.check()
    score = dependencies.score_upload if isinstance(dependencies, PortalDependencies) else None
    app = build_app(settings, dependencies.database, dependencies.clock, score_upload=score)
    lifecycle = dependencies.lifecycle
    with serving_http(settings, lifecycle, app, settings.port, proxies=settings.trusted_proxies):
        watch_database(dependencies)
