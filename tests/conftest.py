import logging
import os
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = [
    "tests.bluetooth.fixtures",
    "tests.cloud",
    "tests.kube.fixtures",
    "tests.operating",
    "tests.pages",
]

LONGEST_FIRST = (
    "tests/deploy/",
    "tests/models/training/test_recipes.py",
    "tests/system/",
    "tests/home/",
    "tests/parity/",
    "tests/services/",
    "tests/released/",
    "tests/app/",
    "tests/models/",
)

# The tests start Bedside hundreds of times, and each process would compile it anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# On a busy machine, torch's threads wait for each other and tiny trainings take minutes.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# No test may reach this computer's own Bluetooth, which bleak finds on the system's D-Bus.
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={Path(__file__).with_name('no-such-bus')}"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    folder = os.environ.get("BEDSIDE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs real recordings: point BEDSIDE_DATA at them")
    return Path(folder).resolve()


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for the processes that they start."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker ends alone. Each file keeps its order."""

    def rank(item):
        ranks = (i for i, path in enumerate(LONGEST_FIRST) if item.nodeid.startswith(path))
        return next(ranks, len(LONGEST_FIRST))

    items.sort(key=rank)


def pytest_sessionfinish(session):
    if hasattr(session.config, "workerinput"):  # one of xdist's workers: its parent counts
        return
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, and --no-skips counts that as failure.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def _own_log_levels():
    """A command that runs in a test's process raises them, and other tests read the log."""
    yield
    for name in logging.root.manager.loggerDict:
        if name.startswith("bedside"):
            logging.getLogger(name).setLevel(logging.NOTSET)
