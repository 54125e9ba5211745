"""One service as a process of its own: from the environment to its settings and dependencies."""

import gc
import signal
from contextlib import ExitStack, suppress
from importlib import import_module

from bedside.local.parent_watchdog import at_end_of_input
from bedside.logs import log_as_json
from bedside.tuning import allow_many_connections, keep_freed_memory, let_threads_finish
from bedside_services.runtime.clock import ShiftedClock, system_clock
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.lifecycle import Lifecycle, serving_probes
from bedside_services.runtime.settings import ServiceSettings
from bedside_services.runtime.storage import open_database
from bedside_services.store.postgres.schema import Stopped


def run_service(name: str) -> None:
    """Until SIGTERM or SIGINT. No other service is imported."""
    log_as_json(name, ServiceSettings.from_environment().log_level)
    service = import_module(f"bedside_services.{name}.service")
    settings = getattr(service, f"{name.title()}Settings").from_environment()
    settings.check()
    if name in ("scoring", "inference"):
        keep_freed_memory()
    if name == "ingest":
        allow_many_connections()
        let_threads_finish()
    gc.freeze()  # or each full collection would pause a call to walk every imported module
    lifecycle = Lifecycle(hung_after_s=settings.hung_after_s)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: lifecycle.stopping.set())
    # Probes come first, so that a service that waits for PostgreSQL or its bundle counts as alive.
    with serving_probes(settings, lifecycle), suppress(Stopped), ExitStack() as stack:
        if name == "inference":
            if settings.stop_with_stdin:
                at_end_of_input(lifecycle.stopping.set)
            bundles = service.load_bundles(settings, lifecycle.stopping)
            dependencies = service.InferenceDependencies(lifecycle, bundles)
        else:
            clock = ShiftedClock(settings.clock_file) if settings.clock_file else system_clock
            database = stack.enter_context(open_database(settings, stopping=lifecycle.stopping))
            if name == "scoring":
                predictors = service.connect_predictors(settings, stack)
                dependencies = service.ScoringDependencies(lifecycle, database, clock, predictors)
            elif name == "control":
                host = service.rollout_host(settings, database)
                dependencies = service.ControlDependencies(lifecycle, database, clock, host)
            elif name == "portal":
                from bedside.uploads.confined import score_upload

                dependencies = service.PortalDependencies(lifecycle, database, clock, score_upload)
            else:
                dependencies = Dependencies(lifecycle, database, clock)
        service.run(settings, dependencies)
