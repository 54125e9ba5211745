import threading
from contextlib import ExitStack
from datetime import timedelta
from itertools import cycle

import httpx
import pytest
import uvicorn
from argon2 import PasswordHasher
from argon2.profiles import CHEAPEST

from bedside.local.processes import free_port
from bedside_services.portal.app import build_app
from bedside_services.portal.dependencies import ScoredFile
from bedside_services.portal.settings import PortalSettings
from bedside_services.store.users import accounts as users
from bedside_services.store.users import sessions
from tests.cloud import wait_for
from tests.nights import made_up_night
from tests.services.portal.households import MORNING, PASSWORD, add_user


class Replica:
    """A real web server, which outlives the tests and serves the app of the current one."""

    def __init__(self):
        self.app = None
        self.port = free_port()
        config = uvicorn.Config(self, port=self.port, lifespan="off", ws="none", log_config=None)
        self.server = uvicorn.Server(config)
        self.thread = threading.Thread(target=self.server.run, daemon=True)
        self.thread.start()

    async def __call__(self, scope, receive, send):
        await self.app(scope, receive, send)


@pytest.fixture(scope="session")
def replicas():
    started = [Replica(), Replica()]
    wait_for(lambda: all(replica.server.started for replica in started))
    yield started
    for replica in started:
        replica.server.should_exit = True
        replica.thread.join()


@pytest.fixture
def score_upload():
    """Stands in for the process that scores an upload. `test_uploads.py` runs the real one."""
    return lambda _: [ScoredFile([made_up_night("..AA")], [])]


@pytest.fixture
def reopen(database, clock, replicas, score_upload):
    """`reopen(**settings)` gives every replica a portal with those settings."""

    def build(**settings):
        app = build_app(PortalSettings(**settings), database, clock, score_upload=score_upload)
        for replica in replicas:
            replica.app = app

    return build


@pytest.fixture
def visit(database, clock, replicas, reopen):
    """`visit(user)` is a client signed in as that user, or as nobody. Replicas take turns."""
    clock.set(MORNING)
    reopen()
    turns = cycle(replicas)
    with ExitStack() as stack:

        def open_client(user=None, *, address="192.0.2.1"):
            """`address` is only claimed, in the header that a proxy would add."""
            client = httpx.Client(
                base_url=f"http://127.0.0.1:{next(turns).port}",
                headers={"x-forwarded-for": address},
                timeout=60,
                trust_env=False,
                verify=False,  # there is no TLS here, and loading the authorities is slow
            )
            if user:
                with database.transaction() as conn:
                    token = sessions.start_session(conn, user, timedelta(hours=1))
                client.cookies.set("bedside", token, domain="127.0.0.1")
            return stack.enter_context(client)

        yield open_client


@pytest.fixture
def operator(database, visit):
    return visit(add_user(database, "operator", operator=True))


@pytest.fixture(scope="session")
def hashed():
    """A hash names its own cost, so this one is quick to check."""
    return PasswordHasher.from_parameters(CHEAPEST).hash(PASSWORD)


@pytest.fixture
def carer(database, hashed):
    """A caregiver who has a password."""
    user = add_user(database, "carer")
    with database.transaction() as conn:
        users.set_password_hash(conn, user, hashed)
    return user
