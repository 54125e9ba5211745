"""A home from its start to its stop, and what it prints."""

from __future__ import annotations

import errno
import gc
import logging
import sys
import threading
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import psycopg
import segno

from bedside.home.disk import disk_problem, full_message, is_full
from bedside.home.folder import OWNER, HomeFolder
from bedside.home.memory import release_memory, share_heaps
from bedside.home.network import is_free
from bedside.home.options import Options
from bedside.home.terminal import log_to_terminal
from bedside.local.processes import LOOPBACK, free_port
from bedside_proto.errors import InputError
from bedside_services.portal.links import sign_in_link
from bedside_services.runtime.clock import ShiftedClock, system_clock
from bedside_services.runtime.settings import DatabaseSettings, ServiceSettings
from bedside_services.runtime.storage import open_database
from bedside_services.store.beds.local_gateways import list_local_gateways
from bedside_services.store.users import accounts as users

if TYPE_CHECKING:
    from bedside.home.household import Household

_LINK_LIFE = timedelta(hours=24)
_TEND_EVERY_S = 5.0
# The defaults suit thousands of beds, and would slowly fill 128 MB of memory and 1 GB of disk.
_SMALL_DATABASE = {"shared_buffers": "8MB", "min_wal_size": "32MB", "max_wal_size": "64MB"}

_log = logging.getLogger(__name__)


def run_home(state_dir: Path, options: Options, stopping: threading.Event) -> None:
    share_heaps()
    settings = ServiceSettings.from_environment()
    log_to_terminal(state_dir, settings.log_level)
    try:
        with ExitStack() as stack:
            household = _start(HomeFolder(state_dir), options, settings, stack)
            _greet(household)
            gc.freeze()  # or each full collection would walk every imported module
            while not stopping.wait(_TEND_EVERY_S):
                _tend(household)
                release_memory()
    except (OSError, InputError, psycopg.OperationalError) as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or is_full(state_dir):
            raise InputError(full_message(state_dir)) from None
        if isinstance(error, OSError):
            raise InputError(
                f"{error.filename or state_dir} can't be used: {error.strerror}. "
                "Set BEDSIDE_STATE_DIR to a folder of your own."
            ) from None
        if not stopping.is_set():  # Ctrl-C also ends the programs that make a new database
            raise InputError(str(error)) from None
    print("Stopped. No bed is watched until `bedside home` runs again.", file=sys.stderr)


def _start(
    folder: HomeFolder, options: Options, settings: ServiceSettings, stack: ExitStack
) -> Household:
    if is_full(folder.state_dir):
        raise InputError(full_message(folder.state_dir))
    stack.enter_context(folder.claim())
    options = replace(options, port=options.port or free_port())
    if not is_free(LOOPBACK, options.port):
        raise InputError(
            f"Port {options.port} is taken by another program, or is not open to this user. "
            f"Choose another, as in: bedside home --port {8081 if options.port == 8080 else 8080}"
        )
    if options.lan is not None:
        folder.remember(lan=options.lan)
    clock = ShiftedClock(settings.clock_file) if settings.clock_file else system_clock
    database = stack.enter_context(
        open_database(DatabaseSettings.from_environment(), _SMALL_DATABASE)
    )
    # Imported late, so that a start that is refused is refused at once.
    from bedside.home.household import Household
    from bedside.home.pages import extension_for

    household = stack.enter_context(closing(Household(folder, options, database, clock)))
    household.start(extension_for(household))
    return household


def _greet(household: Household) -> None:
    with household.database.transaction() as conn:
        owner = users.find_user(conn, OWNER) or users.add_user(conn, OWNER, operator=True)
        first_page = "?next=/" if list_local_gateways(conn) else "?next=/setup"
        here = sign_in_link(conn, owner, household.local_url, _LINK_LIFE) + first_page
        listener = None if household.phones_problem() else household.phones.listener
        phone = listener and sign_in_link(conn, owner, listener.url, _LINK_LIFE) + first_page
    print(f"Open Bedside on this computer: {here}", flush=True)
    if listener and phone:
        print(f"Or on a phone on the home network: {phone}", flush=True)
        if sys.stdout.isatty():
            segno.make(phone, error="L").terminal(compact=True)
        print(
            "The phone will warn that it does not know this site. Go on if the certificate's "
            f"SHA-256 fingerprint is {listener.certificate.fingerprint}",
            file=sys.stderr,
        )
    print("A link works once, within a day. Press Ctrl-C to stop.", file=sys.stderr)


def _tend(household: Household) -> None:
    state_dir = household.folder.state_dir
    if problem := disk_problem(state_dir):
        _log.warning("%s", problem)
    try:
        try:
            household.tend()
        except psycopg.OperationalError:
            # PostgreSQL ends itself on a full disk. Opening it once more starts it again.
            if not is_full(state_dir):
                with open_database(DatabaseSettings.from_environment()):
                    household.database.drop_dead_connections()
    except (OSError, InputError, psycopg.Error) as error:
        _log.warning("%s", error)
    except Exception:  # what is running must go on watching
        _log.exception("A round of upkeep failed.")
